"""Failure under an external event, such as an earthquake."""

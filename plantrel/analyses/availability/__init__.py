"""Availability under independent repairs."""

"""Nested plants as reliability block diagrams."""

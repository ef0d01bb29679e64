"""Recorded series: one parameter against time."""

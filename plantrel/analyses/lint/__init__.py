"""Warnings for what is legal in a plant file but probably a mistake."""

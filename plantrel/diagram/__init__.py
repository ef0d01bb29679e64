"""The exact engine: a plant compiled once into a layered decision diagram."""

"""How the core of a plant is run in one case: what it delivers, and how fast each tank fills."""

"""One analysis to a module: each takes a plant and returns a frozen result."""

"""How sure a figure is, where the data behind it are uncertain."""

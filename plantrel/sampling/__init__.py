"""The sampling engine. It never uses the diagram, so that each engine checks the other."""

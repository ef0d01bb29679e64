"""Production by simulation, where items depend on each other."""

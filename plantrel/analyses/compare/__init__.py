"""What changed between two plants, and whether that made the plant worse."""

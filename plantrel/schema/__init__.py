"""What a plant file may hold, and the checks that turn its mistakes into located problems."""

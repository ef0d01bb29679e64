"""Equipment lists, pipe lists and failure data by type, as rows with the keys of a plant file."""

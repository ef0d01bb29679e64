"""Lists of equipment, pipes and types: what the columns and rows of a table mean to a plant."""

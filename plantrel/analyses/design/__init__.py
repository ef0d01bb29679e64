"""What to buy, and where to put it: each position of a design takes one of its options."""

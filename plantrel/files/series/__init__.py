"""Tables of numbers against time: recorded series and demands."""

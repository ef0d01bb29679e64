"""The event simulation. Many histories advance together, by one event each at every step."""

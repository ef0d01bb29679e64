"""How a plant is run: its calendar, and its tanks, crews, spare parts and standby."""

"""How a plant rides out a disruption, by the measures of Sun and others."""

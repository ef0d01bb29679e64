"""How things fail and are repaired, and how likely each state is."""

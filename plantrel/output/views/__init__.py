"""How each result reads: one module for each analysis."""

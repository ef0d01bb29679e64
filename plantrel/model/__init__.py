"""The plant as the engines see it: assets, random variables and the layered network."""

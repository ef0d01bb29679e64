"""Nest a register of equipment into assemblies, by its levels or its parents."""

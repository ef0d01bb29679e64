"""Bytes in and out: encodings, YAML with positions, tables and atomic writes."""

"""Readers that turn each file format into plain grids of values."""

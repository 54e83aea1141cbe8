"""Sensitivity grids: linked runs over every combination of a few values."""

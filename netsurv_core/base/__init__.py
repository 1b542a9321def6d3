"""Errors, units, limits, and numbers as words."""

"""Filters, splits, remembered curves, and the estimators by name."""

"""The exhibits of the Life tables page."""

"""The exhibits of the Registry estimates page."""

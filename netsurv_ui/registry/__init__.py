"""The tabs of the Registry estimates page."""

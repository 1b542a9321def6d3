"""The tabs of the Cause of death page."""

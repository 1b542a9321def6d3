"""The exhibits of the Cause of death page."""

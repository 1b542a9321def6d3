"""The exhibits of the Learn page."""

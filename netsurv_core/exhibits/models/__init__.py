"""The exhibits of the Models page."""

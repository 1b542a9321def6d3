"""The exhibits of the Data page."""

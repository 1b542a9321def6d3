"""The exhibits of the Sensitivity page."""

"""The two settings side by side."""

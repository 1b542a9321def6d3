"""The exhibits of a registry's report on all its sites."""

"""A registry's survival report on all its sites, in one run."""

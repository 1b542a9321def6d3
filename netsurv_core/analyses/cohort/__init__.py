"""A cohort described."""

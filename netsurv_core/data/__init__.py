"""The cohort, the life table, the settings of an analysis, and the bundled tables."""

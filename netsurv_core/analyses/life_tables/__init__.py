"""Background mortality: the type, the bundled tables, and ways to derive new ones."""

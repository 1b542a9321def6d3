"""The lessons and the laboratory, for a handout."""

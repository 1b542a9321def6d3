"""Lessons, a laboratory and a glossary. Every cohort here is simulated."""

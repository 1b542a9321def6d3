"""Flexible excess hazard models (Charvat and others 2016): fit, prediction and selection."""

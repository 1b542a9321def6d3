"""Results as sentences, figures, tables and notes, one package a topic."""

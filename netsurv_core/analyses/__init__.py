"""The numbers behind each page, one package a topic."""

"""Diagonal hinges across the panels that cannot stay rigid."""

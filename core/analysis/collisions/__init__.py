"""Whether panels pass through one another, when, and which."""

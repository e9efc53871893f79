"""Questions about a structure or a motion: why it stops, how it can move, and where it collides."""

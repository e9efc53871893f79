"""Solid panels for a thin pattern, by the offset-panel technique."""

"""Solid panels for a thin pattern, offset from its hinges or tapered."""

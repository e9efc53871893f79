"""The least move of the vertices that makes a pattern fold exactly."""

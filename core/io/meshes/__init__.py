"""Meshes to unfold, from OBJ, STL and FOLD files that need not be valid structures."""

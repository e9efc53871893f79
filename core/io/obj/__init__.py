"""Wavefront OBJ meshes."""

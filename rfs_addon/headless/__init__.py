"""Blender in a process of its own, which writes the files that the command asks for."""

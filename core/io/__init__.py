"""Readers, which make a Structure, and writers, which take a Structure or a Motion."""

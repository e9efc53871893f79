"""Flat patterns for printing and cutting: lines and labels on pages, and their DXF and PDF writers."""

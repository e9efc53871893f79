"""SVG crease patterns."""

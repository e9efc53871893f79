"""The order of the layers of a flat-folded model."""

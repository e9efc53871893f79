"""Side walls, which turn two parallel soldered facets that lie apart into a solid panel."""

import numpy as np

from ..base.arrays import Array, lengths, normalized
from ..schema.facets import Facets

_PARALLEL = 1e-3
"""The sine of the angle up to which two facets count as parallel."""


def side_walls(facets: Facets, first: int, second: int, tolerance: float) -> list[list[int]]:
    """Return outward-facing walls, as indices into the first facet's ring followed by the second's."""
    normal, other = normalized(facets.areas[[first, second]])
    height = float((facets.centers[second] - facets.centers[first]) @ normal)
    if abs(height) <= tolerance or (normal @ other) ** 2 < 1 - _PARALLEL**2:
        return []
    lower, upper = (facets.vertices[facets.ring(f)] - facets.centers[f] for f in (first, second))
    ring = np.arange(len(upper))[:: 1 if normal @ other > 0 else -1]
    if len(lower) == len(upper):
        shifts = (np.arange(len(ring))[:, None] + np.arange(len(ring))) % len(ring)
        ring = ring[shifts[np.argmin(lengths(upper[ring[shifts]] - lower).sum(axis=1))]]
        top = (ring + len(lower)).tolist()
        walls = [[i, (i + 1) % len(top), top[(i + 1) % len(top)], top[i]] for i in range(len(top))]
    else:
        ring = np.roll(ring, -int(np.argmin(lengths(upper[ring] - lower[0]))))
        walls = _stitch(lower, upper[ring], (ring + len(lower)).tolist())
    return walls if height > 0 else [wall[::-1] for wall in walls]


def _stitch(lower: Array, upper: Array, top: list[int]) -> list[list[int]]:
    """Join outlines with different numbers of vertices by triangles, taking the shorter diagonal."""
    count, other = len(lower), len(upper)
    walls: list[list[int]] = []
    i = j = 0
    while i < count or j < other:
        below = lengths(lower[(i + 1) % count] - upper[j % other])
        above = lengths(lower[i % count] - upper[(j + 1) % other])
        if j == other or (i < count and below <= above):
            walls.append([i, (i + 1) % count, top[j % other]])
            i += 1
        else:
            walls.append([i % count, top[(j + 1) % other], top[j]])
            j += 1
    return walls

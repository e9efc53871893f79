"""Values at the corners of faces from which a shader can draw each face's outline."""

import numpy as np

from ..base.arrays import Array, dots, lengths, normalized

SIDES = 6
"""The most sides of one face that are drawn."""
_WIDTH = 1e-3
"""Half a line's width over the size of the structure, and below its limit over the median side."""
_WIDEST = 0.025


def outline_ink(points: Array, corners: Array, starts: Array, hidden: Array | None = None) -> Array:
    """Return (corners, SIDES) values that, blended across a face, exceed 0 only close to its sides.

    Each is linear in the distance from one side's line, so a side whose line crosses its own face is left
    out, as is one that leaves a ``hidden`` corner. Of the others, the longest are drawn.
    """
    ink = np.full((len(corners), SIDES), -1.0)
    sizes = np.diff(starts)
    typical = np.median(lengths(points[corners[starts[:-1] + 1]] - points[corners[starts[:-1]]]))
    width = max(min(_WIDTH * np.ptp(points, axis=0).max(), _WIDEST * typical), 1e-30)
    for size in np.unique(sizes).tolist():
        ids = starts[:-1][sizes == size, None] + np.arange(size)
        rings = points[corners[ids]]
        rings = rings - rings.mean(axis=1, keepdims=True)
        sides = np.roll(rings, -1, axis=1) - rings
        inward = normalized(np.cross(np.cross(rings, sides).sum(axis=1, keepdims=True), sides))
        distances = rings @ inward.swapaxes(1, 2) - dots(rings, inward)[:, None]
        weights = (
            lengths(sides) * (distances.min(axis=1) > -width) * (True if hidden is None else ~hidden[ids])
        )
        chosen = np.argsort(-weights, axis=1)[:, :SIDES]
        values = np.where(weights[:, None] > 0, 1 - distances / width, -1)
        ink[ids, : chosen.shape[1]] = np.take_along_axis(values, chosen[:, None], axis=2)
    return ink

"""Which segments may touch."""

from collections.abc import Iterator

import numpy as np
import shapely

from ...base.arrays import Array
from ...base.errors import InputError

MAX_PAIRS = 40_000_000
"""The pairs of lines that may lie close enough to need comparing."""
PAIRS_AT_ONCE = 500_000
_SAMPLES = 32


def near_pairs(segments: Array, margins: Array, wanted: Array) -> Iterator[tuple[Array, Array]]:
    """Yield, in batches, all pairs of segments that come within the sum of their margins.

    Pairs of which neither is ``wanted`` are left out. Many pairs that lie further apart are not.
    """
    if not wanted.any():
        return
    ends = segments @ [1, 1j]
    along = ends[:, 1] - ends[:, 0]
    # Seen along the commonest direction, dense pleats at any angle have thin boxes.
    bearings = np.angle(along) % (np.pi / 2)
    bins = np.round(np.degrees(bearings)).astype(int)
    ends = ends * np.exp(-1j * np.median(bearings[bins == np.bincount(bins, np.abs(along)).argmax()]))
    x, y = np.sort(ends.real).T, np.sort(ends.imag).T
    boxes = shapely.box(x[0] - margins, y[0] - margins, x[1] + margins, y[1] + margins)
    tree, asking = shapely.STRtree(boxes), np.flatnonzero(wanted)
    sample = np.random.default_rng(0).choice(asking, _SAMPLES)
    count, total = 1 + tree.query(boxes[sample]).shape[1] * len(asking) // (_SAMPLES * PAIRS_AT_ONCE), 0
    for batch in range(count):
        rows, second = tree.query(boxes[asking[batch::count]])
        first = asking[batch::count][rows]
        once = (first < second) | ~wanted[second]
        total += int(once.sum())
        if total * count > MAX_PAIRS * (batch + 1):
            raise InputError(
                f"The drawing is too dense: more than the limit of {MAX_PAIRS:,} pairs of its lines cross or "
                "nearly touch. Remove hatching and artwork, or use a smaller tolerance."
            )
        yield first[once], second[once]

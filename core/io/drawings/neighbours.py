"""Which segments may touch, found by cutting the plane along and across the segments themselves.

A grid would do for short lines of one size. Cuts that follow the drawing also keep long lines, dense
pleats at any angle and fine detail beside large panels from being compared all with all.
"""

from collections.abc import Iterator

import numpy as np

from ...base.arrays import Array, ranges
from ...base.errors import InputError

MAX_PAIRS = 40_000_000
"""The pairs of lines that may lie close enough to need comparing."""
_MAX_PIECES = 6_000_000
_SMALL_CELL = 20
_TRIES = 6
_PAIRS_AT_ONCE = 500_000


def near_pairs(segments: Array, margins: Array, wanted: Array) -> Iterator[tuple[Array, Array]]:
    """Yield, in batches and with repeats, all pairs of segments that come within the sum of their margins.

    Pairs of which neither is ``wanted`` are left out. Many pairs that lie further apart are not.
    """
    members, sizes = _partition(segments, margins, wanted)
    later = np.repeat(np.cumsum(sizes), sizes) - np.arange(len(members)) - 1
    if later.sum() > MAX_PAIRS:
        raise _too_dense()
    low = (np.minimum(segments[:, 0], segments[:, 1]) - margins[:, None]).T.copy()
    high = (np.maximum(segments[:, 0], segments[:, 1]) + margins[:, None]).T.copy()
    for batch in batches(later):
        first, second = np.repeat(members[batch], later[batch]), members[ranges(batch + 1, later[batch])]
        for axis in (0, 1):
            keep = (low[axis][first] <= high[axis][second]) & (low[axis][second] <= high[axis][first])
            first, second = first[keep], second[keep]
        keep = wanted[first] | wanted[second]
        yield first[keep], second[keep]


def batches(counts: Array) -> list[Array]:
    """Return runs of indices whose counts add up to what fits in memory at once."""
    return np.split(np.arange(len(counts)), np.flatnonzero(np.diff(np.cumsum(counts) // _PAIRS_AT_ONCE)) + 1)


def _partition(segments: Array, margins: Array, wanted: Array) -> tuple[Array, Array]:
    """Return the segments of small cells, cell by cell, and how many each cell has."""
    random = np.random.default_rng(0)
    # Points are complex numbers: one product then gives the distances along and across a cut.
    start, end = (segments[:, side, 0] + 1j * segments[:, side, 1] for side in (0, 1))
    members, sizes, failures = np.arange(len(segments)), np.array([len(segments)]), np.zeros(1, int)
    done_members, done_sizes = [members[:0]], [sizes[:0]]
    while len(members):
        if len(members) > _MAX_PIECES:
            raise _too_dense()
        first = np.cumsum(sizes) - sizes
        sample = first + (random.random((3, len(sizes))) * sizes).astype(int)
        along = segments[members[sample[0]], 1] - segments[members[sample[0]], 0]
        turn = np.exp(-1j * np.arctan2(along[:, 1], along[:, 0]))
        origin = (start[sample] + end[sample]).mean(axis=0) / 2
        margin = margins[members]
        here, there = ((point - np.repeat(origin, sizes)) * np.repeat(turn, sizes) for point in (start, end))
        costs = [_cost(part(here), part(there), margin, first) / sizes**2 for part in (np.real, np.imag)]
        across = np.repeat(costs[0] < costs[1], sizes)
        here, there = np.where(across, here.real, here.imag), np.where(across, there.real, there.imag)

        # A cut that parts nothing, as at the middle of a fan, is not made. Its cell tries another.
        failed = np.minimum(*costs) > 0.95
        failures = np.where(failed, failures + 1, 0)
        stays = np.repeat(failed, sizes)
        here[stays] = there[stays] = np.inf
        halves = []
        for sign in (1, -1):
            a, b = sign * here + margin, sign * there + margin
            kept = (a >= 0) | (b >= 0)
            counts = np.add.reduceat(kept, first, dtype=int)
            alive = np.logical_or.reduceat(kept & wanted[members], first)
            finished = (counts <= _SMALL_CELL) | (failures >= _TRIES + 2 * np.log2(sizes / _SMALL_CELL + 1))
            done_members.append(members[kept & np.repeat(alive & finished, sizes)])
            done_sizes.append(counts[alive & finished])
            going = alive & ~finished
            at = np.flatnonzero(kept & np.repeat(going, sizes))
            pieces = _clipped(start[at], end[at], a[at], b[at])
            halves.append((members[at], *pieces, counts[going], failures[going]))
        members, start, end, sizes, failures = (np.concatenate(part) for part in zip(*halves, strict=True))
    return np.concatenate(done_members), np.concatenate(done_sizes)


def _cost(here: Array, there: Array, margin: Array, first: Array) -> Array:
    """Return how many ordered pairs would be left in the two halves of each cell."""
    sides = np.maximum(here, there) >= -margin, np.minimum(here, there) <= margin
    above, below = (np.add.reduceat(side, first, dtype=float) for side in sides)
    return above**2 + below**2


def _clipped(start: Array, end: Array, here: Array, there: Array) -> tuple[Array, Array]:
    """Return the part of each piece where a value that runs from ``here`` to ``there`` is positive."""
    for outer, inner, out, within in ((start, end, here, there), (end, start, there, here)):
        at = np.flatnonzero(out < 0)
        outer[at] += (inner[at] - outer[at]) * (out[at] / (out[at] - within[at]))
    return start, end


def _too_dense() -> InputError:
    return InputError(
        f"The drawing is too dense: more than the limit of {MAX_PAIRS:,} pairs of its lines cross or "
        "nearly touch. Remove hatching and artwork, or use a smaller tolerance."
    )

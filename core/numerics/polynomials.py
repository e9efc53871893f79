"""Polynomials through closed poses, which guess the poses between and beyond them."""

import numpy as np

from ..base.arrays import Array, dots

_MOST_NODES = 14
_REACH = 8
"""They are chosen from this many on each side, or from more on one side near an end."""
_STRAIGHT = 0.6
"""The least cosine between the chords that one polynomial spans."""
_CLOSEST = 0.02
"""Nodes nearer than this part of the interval would magnify their own errors."""
_BEFORE = np.tri(_MOST_NODES, dtype=bool)


def interpolate(nodes: Array, interval: int, fractions: Array) -> Array:
    """Return (fractions, hinges) angles along the path from ``nodes[interval]`` to the next node.

    The parameter is the distance along that chord, which is smooth however unevenly the nodes lie.
    Nodes join, nearest first, for as long as they refine the curve, so none reaches round a corner.
    """
    start = max(0, min(interval + 1 - _REACH, len(nodes) - 2 * _REACH))
    window, low = nodes[start : start + 2 * _REACH] - nodes[interval], interval - start
    chord = window[low + 1]
    if (square := chord @ chord) == 0:
        return np.tile(nodes[interval], (len(fractions), 1))
    places, steps = window @ chord / square, window[1:] - window[:-1]
    is_corner = places[1:] - places[:-1] <= np.maximum(
        _STRAIGHT * np.sqrt(dots(steps, steps) / square), _CLOSEST
    )
    sections = np.append(0, np.cumsum(is_corner))
    usable = np.flatnonzero(sections == sections[low])
    order = usable[np.argsort(np.abs(places[usable] - 0.5))[:_MOST_NODES]]
    # Newton's form, with row k of the weights making the k-th divided difference.
    places, before = places[order], _BEFORE[: len(order), : len(order)]
    products = np.cumprod(places - places[:, None] + np.eye(len(order)), axis=0)
    terms = (before / products) @ window[order]
    samples = np.append(fractions, max(fractions.max(), 0.5) if fractions.max() > 1 else 0.5)
    basis = np.cumprod(np.column_stack([np.ones(len(samples)), samples[:, None] - places[:-1]]), axis=1)
    sizes = np.sqrt(dots(terms, terms)) * np.abs(basis[-1])
    sizes[:2] = np.sqrt(square) / 2
    grows = np.append(sizes[2:] > np.maximum(sizes[1:-1], sizes[:-2]), True)
    count = 2 + int(grows.argmax())
    return nodes[interval] + basis[:-1, :count] @ terms[:count]

"""Polynomials through closed poses, which guess the poses between and beyond them."""

import numpy as np

from ..base.arrays import Array, dots, largest

_MOST_NODES = 14
_STRAIGHT = 0.6
"""The least cosine between the chords that one polynomial spans."""


def interpolate(nodes: Array, interval: int, fractions: Array) -> Array:
    """Return (fractions, hinges) angles along the path from ``nodes[interval]`` to the next node.

    The parameter is the distance along that chord, which is smooth however unevenly the nodes lie.
    Nodes join from either side for as long as they refine the curve, so none reaches round a corner.
    """
    start = max(0, interval + 2 - _MOST_NODES)
    window = nodes[start : interval + _MOST_NODES] - nodes[interval]
    low = interval - start
    high, chord = low + 1, window[low + 1]
    square = chord @ chord
    if square == 0:
        return np.tile(nodes[interval], (len(fractions), 1))
    places = window @ chord / square
    steps = np.diff(window, axis=0)
    usable = np.diff(places) > np.maximum(_STRAIGHT * np.sqrt(dots(steps, steps) / square), 0.02)

    # Newton's form, with each divided difference held as weights on the nodes from low to high.
    weights, mixture = np.array([-1.0, 1.0]), np.zeros((len(fractions), len(window)))
    mixture[:, high] = fractions
    samples = np.append(fractions, fractions.max() if fractions.max() > 1 else 0.5)
    basis, sizes = samples * (samples - 1), [largest(chord) / 2] * 2
    while high - low + 1 < _MOST_NODES and sizes[-1] > 1e-14:
        options = []
        for new, step in ((low - 1, low - 1), (high + 1, high)):
            if 0 <= step < len(usable) and usable[step]:
                apart = places[low : high + 1] - places[new]
                parts = weights / apart, [1 / np.prod(-apart)]
                wider = np.concatenate(parts[::-1] if new < low else parts)
                term = wider @ window[min(low, new) : max(high, new) + 1]
                options.append((largest(term) * abs(basis[-1]), new, wider))
        if not options:
            break
        size, new, weights = min(options, key=lambda option: option[0])
        if size > max(sizes[-2:]):
            break
        low, high = min(low, new), max(high, new)
        mixture[:, low : high + 1] += basis[:-1, None] * weights
        basis = basis * (samples - places[new])
        sizes.append(size)
    return nodes[interval] + mixture @ window

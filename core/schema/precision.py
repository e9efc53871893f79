"""How exact the coordinates are, judged from their digits."""

import numpy as np

from ..base.arrays import Array, largest

EXACT = 1e-13
"""The precision of float64 coordinates after some arithmetic, in edge lengths."""
FINE = 2e-5
"""Rounding up to this is believed. Coarser digits may just as well be round numbers meant exactly."""
COARSEST = 1e-3
"""The most rounding that is forgiven unless the user asks."""


def estimate_rounding(coordinates: Array) -> float:
    """Return how far a coordinate may lie from the value meant, as a length.

    Recognises float32, a fixed number of decimals and a fixed number of significant digits.
    """
    values = np.unique(np.abs(coordinates))
    values = values[values > 1e-12 * largest(values)]
    if not len(values):
        return 0.0
    top = float(values[-1])
    decades = 10.0 ** np.floor(np.log10(values))
    for digits in range(12):
        step = decades[-1] / 10.0**digits
        if _are_multiples(values, step) or (digits >= 3 and _are_multiples(values, decades / 10.0**digits)):
            # Seven digits or more may be a float32 written in short.
            return max(float(step) / 2, top * 2.0**-24 if digits < 9 else 0.0)
    return top * (2.0**-24 if (values == values.astype(np.float32)).all() else 2.0**-52)


def _are_multiples(values: Array, step: Array | float) -> bool:
    counts = values / step
    return bool((np.abs(counts - np.round(counts)) <= 1e-15 * counts).all())

"""Array types and the few index helpers that every stage shares."""

import math
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def frozen(array: Array) -> Array:
    """Make an array read-only and return it."""
    array.setflags(write=False)
    return array


def lengths(vectors: Array) -> Array:
    """Return the length of each vector along the last axis."""
    return np.sqrt(dots(vectors, vectors))


def dots(first: Array, second: Array) -> Array:
    """Return dot products along the last axis."""
    return np.einsum("...i,...i->...", first, second)


def normalized(vectors: Array) -> Array:
    """Return unit vectors along the last axis. Zero vectors stay zero."""
    return vectors / np.maximum(lengths(vectors), 1e-300)[..., None]


def largest(values: Array) -> float:
    """Return the largest magnitude, or 0 for an empty array."""
    return float(np.maximum.reduce(np.abs(values), axis=None, initial=0.0))


def ranges(starts: Array, counts: Array) -> Array:
    """Return ``start, start + 1, ...`` for every start and count, joined end to end."""
    return np.repeat(starts - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())


def offsets(counts: Any) -> Array:
    """Return where each run starts, followed by the total."""
    return np.concatenate([[0], np.cumsum(counts, dtype=np.int64)]).astype(np.int64)


def next_corners(starts: Array) -> Array:
    """Return the corner after each one round its face, given where the faces start and then their end."""
    following = np.arange(1, starts[-1] + 1)
    following[starts[1:] - 1] = starts[:-1]
    return following


def pair_keys(pairs: Array, count: int) -> Array:
    """Return one integer for each unordered pair of indices below ``count``."""
    first, second = pairs[..., 0].astype(np.int64), pairs[..., 1].astype(np.int64)
    return np.minimum(first, second) * count + np.maximum(first, second)


def find(keys: Array, wanted: Array) -> Array:
    """Return the index of each wanted value in the sorted ``keys``, or -1."""
    if not len(keys):
        return np.full(np.shape(wanted), -1)
    index = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    return np.where(keys[index] == wanted, index, -1)


def is_number(value: Any) -> bool:
    """Tell whether a value is a finite real number."""
    is_real = isinstance(value, Real)
    return is_real and abs(value) < 1e300 and math.isfinite(value)

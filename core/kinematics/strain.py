"""How far a motion stretches its faces, from its positions alone."""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, lengths, next_corners, pair_keys


class Strain(NamedTuple):
    """Changes in the length of edges, as parts of their length at home."""

    mean: float
    """Over the edges, in the worst frame."""
    max: float


def side_strains(home: Array, positions: Array, corners: Array, starts: Array) -> Array:
    """Return the strain of the side that leaves each corner, for one pose."""
    ends = corners[next_corners(starts)]
    return np.abs(lengths(positions[ends] - positions[corners]) / lengths(home[ends] - home[corners]) - 1)


def face_strains(home: Array, positions: Array, corners: Array, starts: Array) -> Array:
    """Return the mean strain of each face's sides, for one pose."""
    return np.add.reduceat(side_strains(home, positions, corners, starts), starts[:-1]) / np.diff(starts)


def motion_strain(home: Array, frames: Array, corners: Array, starts: Array) -> Strain:
    keys = pair_keys(np.stack([corners, corners[next_corners(starts)]], axis=1), len(home))
    edges = np.unique(keys, return_index=True)[1]
    each = [side_strains(home, positions, corners, starts)[edges] for positions in frames]
    return Strain(max(float(frame.mean()) for frame in each), max(float(frame.max()) for frame in each))

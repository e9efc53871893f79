"""Which triangles in the plane overlap. Points are complex numbers, which turn by a product."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...base.arrays import Array

_ALL_PAIRS = 30_000
"""Up to this many pairs, trying them all is quicker than building a tree."""
_PAIRS_AT_ONCE = 50_000
_EVEN = 3.0
"""The largest radius over the mean, up to which discs count as of one size."""
_NEXT = np.array([1, 2, 0])


def as_points(numbers: Array) -> Array:
    return np.stack([numbers.real, numbers.imag], axis=-1)


def near_pairs(centers: Array, radii: Array, others: Array, other_radii: Array) -> tuple[Array, Array]:
    """Return the pairs of discs, one of each set, that overlap."""
    if len(centers) * len(others) <= _ALL_PAIRS:
        first, second = np.nonzero(np.abs(centers[:, None] - others) < radii[:, None] + other_radii)
        return first, second
    reach = radii.max() + other_radii.max()
    if reach < _EVEN * (radii.mean() + other_radii.mean()):
        one, other = (KDTree(as_points(points), balanced_tree=False) for points in (centers, others))
        found = one.sparse_distance_matrix(other, reach, output_type="ndarray")
        first, second = found["i"], found["j"]
    else:
        # One reach for all would let a few large discs pair every small one with every other.
        first, second = shapely.STRtree(_boxes(others, other_radii)).query(_boxes(centers, radii))
    near = np.abs(centers[first] - others[second]) < radii[first] + other_radii[second]
    return first[near], second[near]


def overlapping(first: Array, second: Array, depth: float) -> Array:
    """Tell for (pairs, 3) anticlockwise triangles whether no side of either keeps the other out.

    A corner may reach ``depth`` past a side, so neighbours that touch do not overlap.
    """
    if len(first) > _PAIRS_AT_ONCE:
        half = len(first) // 2
        return np.append(
            overlapping(first[:half], second[:half], depth), overlapping(first[half:], second[half:], depth)
        )
    own, other = np.concatenate([first, second]).T, np.concatenate([second, first]).T
    sides = own[_NEXT] - own
    reaches = ((other[:, None] - own) * sides.conj()).imag.max(axis=0) > depth * np.abs(sides)
    return reaches.reshape(6, -1).all(axis=0)


def _boxes(centers: Array, radii: Array) -> Array:
    return shapely.box(centers.real - radii, centers.imag - radii, centers.real + radii, centers.imag + radii)

"""The narrow phase: separating axes, followed through a step.

Two convex pieces have not met during a small step if one axis separates them at both its ends, to within
the tolerance. Layers that lie on one another are separated both ways, so each pair remembers its side:
the direction from its first piece to its second. A new axis must agree with that, or show a real distance.
Arrays have the coordinate first and the pair last, which suits numpy best.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array

_PAIRS_AT_ONCE = 4096
_STEADY = 0.8
"""The cosine by which an axis must keep its direction during a step."""


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The pieces at one time."""

    time: float
    corners: Array
    """(3, 4, pieces)"""
    normals: Array
    """(3, pieces)"""

    @classmethod
    def from_corners(cls, time: float, corners: Array) -> "Snapshot":
        return cls(time, corners, _unit_cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1]))


Axes = Callable[[Array, Array], Array]
"""Takes the pairs' (3, 4, 2, pairs) corners and (3, 2, pairs) normals to (3, axes, pairs)."""


def follow(before: Snapshot, after: Snapshot, pairs: Array, sides: Array, tolerance: float) -> Array:
    """Return the pairs that may have met during a step. For the others, update the (3, pairs) ``sides``."""
    left = np.arange(pairs.shape[1])
    for axes in _AXES:
        unresolved = [left[:0]]
        for at in range(0, len(left), _PAIRS_AT_ONCE):
            part = left[at : at + _PAIRS_AT_ONCE]
            clear, onward = _carry(before, after, pairs[:, part], sides[:, part], axes, tolerance)
            sides[:, part[clear]] = onward[:, clear]
            unresolved.append(part[~clear])
        left = np.concatenate(unresolved)
    return left


def crossing(pose: Snapshot, pairs: Array, tolerance: float) -> Array:
    """Return the pairs that cut through one another in a pose."""
    return follow(pose, pose, pairs, np.zeros((3, pairs.shape[1])), tolerance)


def _carry(
    before: Snapshot, after: Snapshot, pairs: Array, sides: Array, axes: Axes, tolerance: float
) -> tuple[Array, Array]:
    (old, old_gaps), (new, new_gaps) = (_gaps(pose, pairs, axes) for pose in (before, after))
    gaps = np.minimum(old_gaps, new_gaps)
    holds = (gaps >= -tolerance) & (_dot(old, new) > _STEADY)
    agreement = _dot(old, sides[:, None])
    usable = holds & ((np.stack([agreement, -agreement]) >= 0) | (old_gaps > tolerance))
    way, axis = np.divmod(
        np.where(usable, new_gaps, -np.inf).reshape(-1, pairs.shape[1]).argmax(axis=0), new.shape[1]
    )
    each = np.arange(pairs.shape[1])
    # Layers that have lain together from the start have no side yet.
    undecided = usable[1 - way, axis, each]
    return usable[way, axis, each], new[:, axis, each] * np.where(undecided, 0, 1 - 2 * way)


def _gaps(pose: Snapshot, pairs: Array, axes: Axes) -> tuple[Array, Array]:
    """Return the axes, and (2, axes, pairs): how far the second piece lies beyond and before the first."""
    corners = pose.corners.take(pairs, axis=-1)
    directions = axes(corners, pose.normals.take(pairs, axis=-1))
    heights = np.einsum("iap,icsp->csap", directions, corners)
    return directions, (heights.min(axis=0)[::-1] - heights.max(axis=0))


def _faces(corners: Array, normals: Array) -> Array:
    return normals


def _rims(corners: Array, normals: Array) -> Array:
    return _unit_cross(_edges(corners), normals[:, None]).reshape(3, 8, -1)


def _edge_pairs(corners: Array, normals: Array) -> Array:
    edges = _edges(corners)
    return _unit_cross(edges[:, :, None, 0], edges[:, None, :, 1]).reshape(3, 16, -1)


_AXES = (_faces, _rims, _edge_pairs)


def _edges(corners: Array) -> Array:
    return corners[:, [1, 2, 3, 0]] - corners


def _dot(first: Array, second: Array) -> Array:
    return first[0] * second[0] + first[1] * second[1] + first[2] * second[2]


def _unit_cross(a: Array, b: Array) -> Array:
    cross = np.stack([a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]])
    return cross / np.maximum(np.sqrt(_dot(cross, cross)), 1e-300)

"""Triangles that lie in one plane and cover part of one another."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from ..base.arrays import Array, dots, find, lengths, normalized, pair_keys

_PARALLEL = 5e-3
"""The angle, in radians, up to which two triangles count as parallel."""
_SLIVER = 2e-3
"""How far a triangle must reach into another, over that one's height. Neighbours only touch."""
_MOST_PAIRS = 2_000_000
"""Past this many candidates in one frame, each triangle is compared with its nearest ones only."""
_PAIRS_AT_ONCE = 50_000


@dataclass(frozen=True, eq=False)
class Overlaps:
    pairs: Array
    """(pairs, 2): one pair of triangles for each pair of faces."""
    weights: Array
    """(pairs, 2, 3): a point that both cover, in the barycentric coordinates of each."""


def triangle_normals(corners: Array) -> Array:
    sides = corners[..., 1:, :] - corners[..., :1, :]
    return normalized(np.cross(sides[..., 0, :], sides[..., 1, :]))


def find_overlaps(corners: Array, faces: Array, near: float, known: Array) -> Overlaps:
    """Return the overlaps of triangles (n, 3, 3), but for the pairs of faces whose keys are ``known``."""
    corners = corners - corners.mean(axis=(0, 1))
    normals, centers = triangle_normals(corners), corners.mean(axis=1)
    candidates = _candidates(corners, centers, normals, near)
    owners = faces[candidates]
    candidates = candidates[(owners[:, 0] != owners[:, 1]) & (find(known, pair_keys(owners, len(faces))) < 0)]

    # The gradient of a barycentric coordinate points from the opposite side to its corner.
    gradients = np.cross(normals[:, None], corners[:, [2, 0, 1]] - corners[:, [1, 2, 0]])
    gradients /= np.maximum(dots(gradients[:, 0], corners[:, 0] - corners[:, 1]), 1e-300)[:, None, None]

    def coordinates(triangles: Array, points: Array) -> Array:
        return (points - centers[triangles, None]) @ gradients[triangles].swapaxes(1, 2) + 1 / 3

    kept = [candidates[:0]]
    for at in range(0, len(candidates), _PAIRS_AT_ONCE):
        pairs = candidates[at : at + _PAIRS_AT_ONCE]
        for own, other in ((0, 1), (1, 0)):
            inside = coordinates(pairs[:, own], corners[pairs[:, other]]) > _SLIVER
            pairs = pairs[inside.any(axis=1).all(axis=1)]
        kept.append(pairs[np.abs(dots(np.subtract(*centers[pairs.T]), normals[pairs[:, 0]])) < near])
    pairs = np.concatenate(kept)
    pairs = pairs[np.unique(pair_keys(faces[pairs], len(faces)), return_index=True)[1]]

    # Moving a point into each triangle in turn brings it to where they overlap.
    weights = np.empty((len(pairs), 2, 3))
    point = centers[pairs].mean(axis=1, keepdims=True)
    for own in (0, 1) * 3:
        shares = np.maximum(coordinates(pairs[:, own], point), 0.05)
        shares /= shares.sum(axis=2, keepdims=True)
        weights[:, own], point = shares[:, 0], shares @ corners[pairs[:, own]]
    return Overlaps(pairs, weights)


def _candidates(corners: Array, centers: Array, normals: Array, near: float) -> Array:
    """Return pairs of triangles that are close in place, in direction and in their plane's offset."""
    reach = 2 * lengths(corners - centers[:, None]).max()
    # Both descriptions of a plane are the same from either side of it.
    directions = normals[:, [0, 1, 2, 0, 1, 2]] * normals[:, [0, 1, 2, 1, 2, 0]]
    feet = normals * dots(normals, centers)[:, None]
    keys = np.hstack(
        [centers / reach, directions / _PARALLEL, feet / (near + _PARALLEL * lengths(centers).max())]
    )
    tree = KDTree(keys)
    probes = keys[:: max(1, len(keys) // 200)]
    if tree.query_ball_point(probes, 1, p=np.inf, return_length=True).mean() * len(keys) <= 2 * _MOST_PAIRS:
        return tree.query_pairs(1, p=np.inf, output_type="ndarray")
    nearest = tree.query(keys, max(4, _MOST_PAIRS // len(keys)), p=np.inf, distance_upper_bound=1)[1]
    own, rank = np.nonzero(nearest < len(keys))
    return np.stack([own, nearest[own, rank]], axis=1)

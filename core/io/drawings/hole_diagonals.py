"""Diagonals that divide regions with holes into simple polygons, which is all that a facet can be."""

import numpy as np

from ...base.arrays import Array, lengths
from .regions import Regions

_MOST_CORNERS = 500


def dividing_diagonals(regions: Regions, paper: Array) -> Array:
    """Return few pairs of vertices that make simple polygons of the regions that ``paper`` chooses."""
    owners = regions.sides.ravel()
    awkward = np.bincount(regions.ring_regions, minlength=len(paper)) > 1
    # A hole that touches the rim shares its ring, which then passes one vertex twice.
    visits = np.sort(owners.astype(np.int64) * len(regions.points) + regions.tails)
    awkward[visits[1:][np.diff(visits) == 0] // len(regions.points)] = True
    awkward &= paper
    if not awkward.any():
        return np.zeros((0, 2), int)
    return _needed(regions, _monotone_diagonals(regions, awkward))


def _monotone_diagonals(regions: Regions, awkward: Array) -> Array:
    """Give each vertex an edge to the left and one to the right, after which no polygon has a hole.

    Of the vertices that look down on one edge, each sees the next, so those can be joined.
    """
    owners, x = regions.sides.ravel(), regions.askew[:, 0]
    vertices = np.unique(regions.tails[awkward[owners]])
    floors = regions.floors(vertices)
    inside = (floors >= 0) & awkward[owners[floors]]
    used = np.unique(floors[inside])
    vertices = np.concatenate([vertices[inside], regions.tails[used], regions.heads[used]])
    floors = np.concatenate([floors[inside], used, used])
    order = np.lexsort((x[vertices], floors))
    vertices, floors = vertices[order], floors[order]
    rightward = x[regions.tails] < x[regions.heads]
    has_right, has_left = (
        np.bincount(ends[rightward], minlength=len(x)) > 0 for ends in (regions.tails, regions.heads)
    )
    joined = (floors[1:] == floors[:-1]) & ~(has_right[vertices[:-1]] & has_left[vertices[1:]])
    return np.stack([vertices[:-1][joined], vertices[1:][joined]], axis=1)


def _needed(regions: Regions, diagonals: Array) -> Array:
    """Take diagonals out again, the longest first, wherever the two polygons make a simple one."""
    divided = Regions(regions.points, np.concatenate([diagonals, regions.edges]))
    pairs = divided.rings[: 2 * len(diagonals)].reshape(-1, 2)
    chosen = np.isin(np.arange(divided.outside), pairs)
    corners = dict(zip(np.flatnonzero(chosen).tolist(), map(set, divided.ring_vertices(chosen)), strict=True))
    parents: dict[int, int] = {}

    def root(ring: int) -> int:
        while ring in parents:
            ring = parents[ring]
        return ring

    needed = np.ones(len(diagonals), bool)
    for index in np.argsort(-lengths(np.subtract(*regions.points[diagonals.T]))).tolist():
        small, large = sorted(map(root, pairs[index].tolist()), key=lambda ring: len(corners[ring]))
        few = len(corners[small]) + len(corners[large]) <= _MOST_CORNERS
        if few and len(corners[small] & corners[large]) == 2:
            corners[large] |= corners.pop(small)
            parents[small] = large
            needed[index] = False
    return diagonals[needed]

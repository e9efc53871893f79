"""A first net: spanning trees that seldom overlap, cut further wherever they do.

Cutting the steepest edge at every vertex opens nearly any convex mesh in one piece.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csgraph, csr_matrix

from ...base.arrays import Array, lengths, normalized, pair_keys
from ...numerics.graphs import Forest, components, first_members
from .overlap_tests import near_pairs, overlapping
from .page_fit import Room, reaches_of
from .skin import LEVEL, Skin

_UP = np.array([0.013, 0.007, 1.0])
"""Nearly +Z, so that the net of an upright model opens like a flower, and no two slopes tie."""


@dataclass(frozen=True, eq=False)
class Layout:
    """Pieces as trees of faces, each laid flat in a plane of its own."""

    kept: Array
    """Which joints fold. The others are cut."""
    points: Array
    """Each corner as a complex number."""
    pieces: Array
    """The piece of each face, numbered in the order of their first faces."""

    @property
    def count(self) -> int:
        return int(self.pieces.max()) + 1


def joint_costs(skin: Skin, random: np.random.Generator) -> Iterator[Array]:
    """Yield, without end, costs whose cheapest spanning trees are worth trying."""
    facets = skin.faces.facets
    ends = facets.sides[skin.joints[:, 0]]
    along = facets.vertices[ends[:, 1]] - facets.vertices[ends[:, 0]]
    # A cut across a flat panel would show, so such joints are the last to go.
    level = 10.0 * (np.abs(skin.angles) < LEVEL)
    up, spans = _UP, lengths(along) / lengths(along).mean()
    while True:
        slopes = normalized(along) @ normalized(up)
        lower = np.where(slopes > 0, ends[:, 0], ends[:, 1])
        order = np.argsort(-np.abs(slopes), kind="stable")
        costs = np.abs(slopes) - level
        costs[order[first_members(lower[order])]] += 2
        yield costs
        # Keeping the long edges leaves the least to glue.
        yield np.abs(slopes) / 2 - spans - level * spans.max()
        up = random.normal(size=3)


def first_layout(skin: Skin, costs: Array, room: Room | None) -> Layout:
    """Lay out the cheapest spanning forest, and begin a new piece at each face that finds no place."""
    facets, pairs = skin.faces.facets, skin.neighbours
    count = len(facets)
    order = np.argsort(costs, kind="stable")
    ranks = np.unique(pair_keys(pairs[order], count), return_index=True)[1]
    graph = csr_matrix((ranks + 1.0, np.sort(pairs[order[ranks]]).T), (count, count))
    tree = order[csgraph.minimum_spanning_tree(graph).data.astype(np.int64) - 1]
    forest = Forest.from_roots(count, pairs[tree], first_members(components(count, pairs[tree])))
    points = _laid_flat(skin, forest, tree)

    clashes = _clashes(skin, points)
    reaches = np.maximum.reduceat(reaches_of(points), facets.starts[:-1]) if room else np.zeros((count, 0))
    labels, kept = [-1] * count, np.zeros(len(pairs), bool)
    for face, parent in zip(forest.order.tolist(), forest.parents[forest.order].tolist(), strict=True):
        labels[face] = face
        if parent < 0 or any(labels[other] == labels[parent] for other in clashes[face]):
            continue
        if room:
            if room.fill(grown := np.maximum(reaches[labels[parent]], reaches[face])) > 1:
                continue
            reaches[labels[parent]] = grown
        labels[face], kept[tree[forest.edges[face]]] = labels[parent], True
    return Layout(kept, points, components(count, pairs[kept]))


def _laid_flat(skin: Skin, forest: Forest, tree: Array) -> Array:
    facets, local = skin.faces.facets, skin.faces.local
    children = np.flatnonzero(forest.parents >= 0)
    sides = skin.joints[tree[forest.edges[children]]]
    own, other = np.where((facets.corner_facets[sides[:, :1]] == children[:, None]), sides, sides[:, ::-1]).T
    turns, shifts = np.ones(len(facets), complex), np.zeros(len(facets), complex)
    ahead = facets.next_corners
    turns[children] = (local[other] - local[ahead[other]]) / (local[ahead[own]] - local[own])
    turns /= np.abs(turns)
    shifts[children] = local[ahead[other]] - turns[children] * local[own]
    # Each round doubles how far up the tree a face's motion reaches.
    above = np.where(forest.parents < 0, np.arange(len(facets)), forest.parents)
    while (above != above[above]).any():
        turns, shifts, above = turns[above] * turns, turns[above] * shifts + shifts[above], above[above]
    return turns[facets.corner_facets] * local + shifts[facets.corner_facets]


def _clashes(skin: Skin, points: Array) -> list[list[int]]:
    """Return the faces that each face overlaps."""
    triangles, owners = skin.faces.triangles
    corners = points[triangles]
    centers = corners.mean(axis=1)
    radii = np.abs(corners - centers[:, None]).max(axis=1)
    first, second = near_pairs(centers, radii, centers, radii)
    first, second = (ends[owners[first] < owners[second]] for ends in (first, second))
    met = overlapping(corners[first], corners[second], skin.noise)
    clashes: list[list[int]] = [[] for _ in range(len(skin.faces.facets))]
    for one, other in zip(owners[first[met]].tolist(), owners[second[met]].tolist(), strict=True):
        clashes[one].append(other)
        clashes[other].append(one)
    return clashes

"""Sheets whose targets are read off known poses, so that the targets close exactly.

``poses`` is always (poses, vertices, 3): the home pose, the target pose last, and between them
enough others to tell which way round a crease reaches 180°.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from ..base.arrays import Array, dots, next_corners, normalized, offsets, pair_keys
from ..schema.structure import Connection, Sheet

STEPS = np.linspace(0, 1, 3)
"""The parts of the way to the target at which poses are taken."""


@dataclass(frozen=True, eq=False)
class Sides:
    """The sides of some facets. A corner also stands for the side that leaves it."""

    corners: Array
    following: Array
    """The next corner of the same facet."""
    starts: Array
    shared: Array
    """(creases, 2): the two sides that make each crease."""

    @classmethod
    def from_facets(cls, facets: Any) -> "Sides":
        facets = facets.tolist() if isinstance(facets, np.ndarray) else facets
        corners = np.fromiter(chain.from_iterable(facets), np.int64)
        starts = offsets([len(facet) for facet in facets])
        following = next_corners(starts)
        keys = pair_keys(np.stack([corners, corners[following]], axis=1), int(corners.max()) + 1)
        order = np.argsort(keys, kind="stable")
        at = np.flatnonzero(np.diff(keys[order]) == 0)
        return cls(corners, following, starts, np.stack([order[at], order[at + 1]], axis=1))

    @property
    def edges(self) -> Array:
        """(creases, 2): the vertices of each crease, as its first facet winds."""
        return self.corners[np.stack([self.shared[:, 0], self.following[self.shared[:, 0]]], axis=1)]

    @property
    def pairs(self) -> Array:
        """(creases, 2): the facets of each crease."""
        return np.searchsorted(self.starts, self.shared, side="right") - 1


@dataclass(frozen=True, eq=False)
class PosedSheet:
    """Flat facets, wound alike, in several poses."""

    poses: Array
    facets: Any

    @cached_property
    def sides(self) -> Sides:
        return Sides.from_facets(self.facets)

    @cached_property
    def normals(self) -> Array:
        """(poses, facets, 3). The second corner of every facet must be convex."""
        first, second, third = (
            self.poses[:, self.sides.corners[self.sides.starts[:-1] + corner]] for corner in range(3)
        )
        return normalized(np.cross(second - first, third - second))

    def turns(self, edges: Array, own: Array, other_normals: Array) -> Array:
        """Return how far facets turn about ``edges``, directed as the ``own`` facets wind."""
        axes = normalized(self.poses[:, edges[:, 1]] - self.poses[:, edges[:, 0]])
        normals = self.normals[:, own]
        angles = np.arctan2(dots(np.cross(normals, other_normals), axes), dots(normals, other_normals))
        return np.unwrap(angles, axis=0)[-1] - angles[0]

    @cached_property
    def targets(self) -> Array:
        first, second = self.sides.pairs.T
        return self.turns(self.sides.edges, first, self.normals[:, second])

    def sheet(self, name: str = "", seed: int = 0) -> Sheet:
        return Sheet(self.poses[0], self.facets, self.sides.edges, self.targets, name=name, seed=seed)


def hinges_between(
    sheets: Sequence[PosedSheet], first: int, second: int, pairs: Array, sides: Any
) -> list[Connection]:
    """Hinge (hinges, 2) ``pairs`` of facets of two sheets, along the given sides of the first facets."""
    sheet = sheets[first]
    corners = sheet.sides.starts[pairs[:, 0]] + sides
    edges = sheet.sides.corners[np.stack([corners, sheet.sides.following[corners]], axis=1)]
    targets = sheet.turns(edges, pairs[:, 0], sheets[second].normals[:, pairs[:, 1]])
    return [
        Connection((first, own), (second, other), "hinge", target, 1.0, (start, end))
        for (own, other), target, (start, end) in zip(
            pairs.tolist(), targets.tolist(), edges.tolist(), strict=True
        )
    ]


def where_it_reaches(rising: Callable[[float], float], value: float, highest: float) -> float:
    """Return the argument, from 0 to ``highest``, at which a rising function has a value."""
    low, high = 0.0, highest
    for _ in range(55):
        middle = (low + high) / 2
        low, high = (middle, high) if rising(middle) < value else (low, middle)
    return high

"""The regions that the edges of a plane graph enclose."""

from functools import cached_property

import numpy as np

from ...base.arrays import Array, lengths, offsets, ranges
from ...numerics.graphs import components, first_members
from ..common.oriented_surface import face_lists
from .lines import cross
from .neighbours import PAIRS_AT_ONCE

_ASKEW = np.array([[np.cos(0.4321), np.sin(0.4321)], [-np.sin(0.4321), np.cos(0.4321)]])
"""A turn after which no edge of a real drawing is upright and no vertex is straight above another."""


class Regions:
    """Edge ``e`` has the sides ``2e`` and ``2e + 1``. Each runs with its region on the left.

    Sides link up into rings. A region is numbered as its outer ring is, and the plane outside
    everything has the number ``outside``, one past the last ring.
    """

    def __init__(self, points: Array, edges: Array) -> None:
        self.points, self.edges = points, edges
        self.tails, self.heads = edges.ravel(), edges[:, ::-1].ravel()
        along = points[self.heads] - points[self.tails]
        bearings = np.arctan2(along[:, 1], along[:, 0])
        order = np.lexsort((bearings, self.tails))
        self.degrees = np.bincount(self.tails, minlength=len(points))
        starts, used = offsets(self.degrees), self.degrees > 0
        before = np.arange(len(order)) - 1
        before[starts[:-1][used]] = starts[1:][used] - 1
        self.following = np.empty_like(order)
        self.following[order ^ 1] = order[before]
        self.corner_angles = np.empty(len(order))
        """The angle that each side's region has at the side's tail."""
        self.corner_angles[order[before]] = 2 * np.pi - (bearings[order[before]] - bearings[order]) % (
            2 * np.pi
        )
        self.rings = components(len(order), np.stack([np.arange(len(order)), self.following], axis=1))
        self.outside = int(self.rings.max(initial=-1)) + 1
        origins = points[self.tails[first_members(self.rings)]][self.rings]
        self.ring_areas = np.bincount(self.rings, cross(points[self.tails] - origins, along)) / 2
        self.side_lengths = lengths(along)

    @cached_property
    def askew(self) -> Array:
        return (self.points - self.points[:1]) @ _ASKEW

    @cached_property
    def ring_regions(self) -> Array:
        """The region of each ring: its own, or, for the rim of an island, the one that it lies in."""
        islands = components(len(self.points), self.edges)[self.tails]
        by_area = np.lexsort((self.ring_areas[self.rings], islands))
        rims = self.rings[by_area[first_members(islands[by_area])]]
        regions = np.arange(self.outside + 1)
        regions[rims] = self.outside
        if len(rims) > 1:
            by_x = np.lexsort((self.askew[self.tails, 0], islands))
            floors = self.floors(self.tails[by_x[first_members(islands[by_x])]])
            regions[rims] = np.append(self.rings, self.outside)[floors]
            for _ in range(len(rims).bit_length()):
                regions = regions[regions]
        return regions[:-1]

    @cached_property
    def sides(self) -> Array:
        """(edges, 2): the region on the left and on the right of each edge."""
        return self.ring_regions[self.rings].reshape(-1, 2)

    @cached_property
    def areas(self) -> Array:
        """The area of each region. It is 0 for the outside and for numbers that name no region."""
        return np.append(np.bincount(self.ring_regions, self.ring_areas, self.outside + 1)[:-1], 0.0)

    @cached_property
    def perimeters(self) -> Array:
        return np.bincount(self.sides.ravel(), self.side_lengths, self.outside + 1)

    @property
    def bridges(self) -> Array:
        """Whether each edge has the same region on both sides."""
        return self.rings[::2] == self.rings[1::2]

    def floors(self, vertices: Array) -> Array:
        """Return the upper side of the first edge below each vertex, seen askew, or -1."""
        x, y = self.askew.T
        sides = np.flatnonzero(x[self.tails] < x[self.heads])
        left, right = self.tails[sides], self.heads[sides]
        order = np.argsort(x[vertices])
        starts = np.searchsorted(x[vertices[order]], x[left], side="right")
        counts = np.searchsorted(x[vertices[order]], x[right], side="left") - starts
        slopes = (y[right] - y[left]) / (x[right] - x[left])
        floors, depths = np.full(len(vertices), -1), np.full(len(vertices), np.inf)
        breaks = np.flatnonzero(np.diff(np.cumsum(counts) // PAIRS_AT_ONCE)) + 1
        for batch in np.split(np.arange(len(counts)), breaks):
            edge, ray = np.repeat(batch, counts[batch]), order[ranges(starts[batch], counts[batch])]
            vertex, corner = vertices[ray], left[edge]
            depth = y[vertex] - y[corner] - slopes[edge] * (x[vertex] - x[corner])
            hits = np.flatnonzero((depth > 0) & (depth < depths[ray]))
            np.minimum.at(depths, ray[hits], depth[hits])
            hits = hits[depth[hits] == depths[ray[hits]]]
            floors[ray[hits]] = sides[edge[hits]]
        return floors

    def ring_vertices(self, chosen: Array) -> list[list[int]]:
        """Return the vertices, in order, of the rings that a mask chooses."""
        # Count the steps to each ring's first side by doubling them.
        first = first_members(self.rings)
        target, steps = self.following.copy(), np.ones(len(self.rings), int)
        target[first], steps[first] = first, 0
        sizes = np.bincount(self.rings)
        for _ in range(int(sizes[chosen].max(initial=0)).bit_length()):
            steps, target = steps + steps[target], target[target]
        sides = np.flatnonzero(chosen[self.rings])
        ring, starts = self.rings[sides], offsets(sizes * chosen)
        corners = np.empty(len(sides), int)
        corners[starts[ring] + -steps[sides] % sizes[ring]] = self.tails[sides]
        return face_lists(corners, offsets(sizes[chosen]))

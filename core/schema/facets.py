"""The facets of all sheets in one numbering, as flat arrays of corners."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np

from ..base.arrays import Array, dots, lengths, next_corners, offsets
from ..base.errors import InputError
from ..base.messages import Place
from .structure import Structure

_THINNEST = 1e-9
"""A facet's width or side, over its size, at which it counts as degenerate."""
_PAIRS_AT_ONCE = 200_000


@dataclass(frozen=True, eq=False)
class Facets:
    """Facets and vertices numbered sheet by sheet. A corner also stands for the side that leaves it."""

    structure: Structure
    vertices: Array
    corners: Array
    """The vertex at each corner, facet by facet."""
    starts: Array
    """The first corner of each facet, then the number of corners."""
    first_vertex: Array
    """The first vertex of each sheet, then the number of vertices."""
    first_facet: Array
    """The first facet of each sheet, then the number of facets."""

    @classmethod
    def from_structure(cls, structure: Structure) -> "Facets":
        sheets = structure.sheets
        first_vertex = offsets([len(sheet.vertices) for sheet in sheets])
        corners = [np.fromiter(chain.from_iterable(sheet.facets), np.int64) for sheet in sheets]
        return cls(
            structure,
            np.concatenate([sheet.vertices for sheet in sheets]),
            np.concatenate([local + first for local, first in zip(corners, first_vertex, strict=False)]),
            offsets([len(facet) for sheet in sheets for facet in sheet.facets]),
            first_vertex,
            offsets([len(sheet.facets) for sheet in sheets]),
        )

    def __len__(self) -> int:
        return len(self.starts) - 1

    @cached_property
    def sizes(self) -> Array:
        return np.diff(self.starts)

    @cached_property
    def corner_facets(self) -> Array:
        return np.repeat(np.arange(len(self)), self.sizes)

    @cached_property
    def next_corners(self) -> Array:
        return next_corners(self.starts)

    @cached_property
    def sides(self) -> Array:
        """(corners, 2): the vertices of each side, as its facet winds."""
        return np.stack([self.corners, self.corners[self.next_corners]], axis=1)

    @cached_property
    def side_lengths(self) -> Array:
        return lengths(self.vertices[self.sides[:, 1]] - self.vertices[self.sides[:, 0]])

    @cached_property
    def centers(self) -> Array:
        """(facets, 3): the mean of each facet's vertices."""
        return np.add.reduceat(self.vertices[self.corners], self.starts[:-1]) / self.sizes[:, None]

    @cached_property
    def areas(self) -> Array:
        """(facets, 3): each facet's normal times its area."""
        arms = self.vertices[self.corners] - self.centers[self.corner_facets]
        return np.add.reduceat(np.cross(arms, arms[self.next_corners]), self.starts[:-1]) / 2

    @cached_property
    def seeds(self) -> Array:
        return self.first_facet[:-1] + [sheet.seed for sheet in self.structure.sheets]

    def ring(self, facet: int) -> Array:
        """Return the vertices of a facet in order."""
        return self.corners[self.starts[facet] : self.starts[facet + 1]]

    def number(self, facet: tuple[int, int]) -> int:
        """Return the overall number of a (sheet, facet)."""
        return int(self.first_facet[facet[0]] + facet[1])

    def local_facet(self, facet: int) -> tuple[int, int]:
        sheet = int(np.searchsorted(self.first_facet, facet, side="right")) - 1
        return sheet, int(facet - self.first_facet[sheet])

    def local_vertex(self, vertex: int) -> tuple[int, int]:
        sheet = int(np.searchsorted(self.first_vertex, vertex, side="right")) - 1
        return sheet, int(vertex - self.first_vertex[sheet])

    def local_edge(self, ends: Array) -> tuple[int, int, int]:
        return (*self.local_vertex(ends[0]), self.local_vertex(ends[1])[1])

    def label(self, facet: int) -> str:
        """Return the words by which messages name a facet."""
        sheet, index = self.local_facet(facet)
        return f"facet {index} of {self.structure.sheet_label(sheet)}"

    def vertex_label(self, vertex: int) -> str:
        sheet, index = self.local_vertex(vertex)
        return f"vertex {index} of {self.structure.sheet_label(sheet)}"

    def edge_label(self, ends: Array) -> str:
        """Return the words by which messages name the edge between two vertices."""
        sheet, start, end = self.local_edge(np.sort(ends))
        return f"edge {start}-{end} of {self.structure.sheet_label(sheet)}"

    def place(self, *facets: int) -> Place:
        return Place(facets=tuple(self.local_facet(facet) for facet in facets))


def check_shapes(facets: Facets) -> None:
    """Raise an InputError for a facet that is degenerate or crosses itself.

    A facet need not be flat: a twisted one is a rigid body like any other.
    """

    def refuse(wrong: Array, fault: str) -> None:
        for facet in wrong[:1]:
            raise InputError(f"F{facets.label(facet)[1:]} {fault}.", facets.place(facet))

    size = np.maximum.reduceat(facets.side_lengths, facets.starts[:-1])
    short = facets.side_lengths <= _THINNEST * size[facets.corner_facets]
    refuse(facets.corner_facets[short], "is degenerate: two of its vertices coincide. Merge them")
    for first, second in _side_pairs(facets):
        refuse(
            facets.corner_facets[first[_sides_cross(facets, first, second)]],
            "crosses itself. List its vertices in order around its outline",
        )
    refuse(
        np.flatnonzero(lengths(facets.areas) <= _THINNEST * size**2),
        "is degenerate: it has no area. Remove it, or move its vertices off their line",
    )


def _side_pairs(facets: Facets) -> Iterator[tuple[Array, Array]]:
    """Yield, in batches, every pair of sides of one facet that are not neighbours."""
    for size in np.unique(facets.sizes[facets.sizes > 3]).tolist():
        starts = facets.starts[:-1][facets.sizes == size][:, None, None]
        own = np.arange(size)
        skips = np.arange(2, size // 2 + 1)[:, None]
        batch = max(1, _PAIRS_AT_ONCE // (size * len(starts)))
        for at in range(0, len(skips), batch):
            first, second = np.broadcast_arrays(starts + own, starts + (own + skips[at : at + batch]) % size)
            once = (first < second) | (2 * skips[at : at + batch] < size)
            yield first[once], second[once]


def _sides_cross(facets: Facets, first: Array, second: Array) -> Array:
    start, end = facets.vertices[facets.sides[first].T]
    other_start, other_end = facets.vertices[facets.sides[second].T]
    along, other, apart = end - start, other_end - other_start, other_start - start
    normal = np.cross(along, other)
    square = dots(normal, normal)
    reach = facets.side_lengths[first] * facets.side_lengths[second]
    here, there = dots(np.cross(apart, other), normal), dots(np.cross(apart, along), normal)
    margin = 1e-7 * square
    return (
        (square > 1e-10 * reach**2)
        & (np.minimum(here, there) > margin)
        & (np.maximum(here, there) < square - margin)
        & (dots(apart, normal) ** 2 < 1e-6 * square * reach)
    )

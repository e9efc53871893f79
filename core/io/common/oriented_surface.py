"""A structure's facets wound to agree with their seeds, and the fold angle at which each edge lies."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, pairwise

import numpy as np

from ...base.arrays import Array, dots, next_corners, normalized, offsets
from ...schema.facets import Facets, check_shapes
from ...schema.hinge_settings import Columns, edge_columns, picked_columns
from ...schema.orientation import SharedEdges, orient
from ...schema.structure import EdgeKind, Structure
from ...schema.validation import check_structure

FLAT = np.radians(0.1)
"""An edge within this of 0 is flat, and within this of 180° it is shut: the rest is rounding."""


@dataclass(frozen=True, eq=False)
class Surface:
    """The first steps of a Mechanism, without its connections and loops."""

    facets: Facets
    shared: SharedEdges
    flipped: Array

    @classmethod
    def from_structure(cls, structure: Structure) -> "Surface":
        """Raises an InputError for a sheet that breaks a rule of the schema."""
        check_structure(structure)
        facets = Facets.from_structure(structure)
        check_shapes(facets)
        return cls(*orient(facets, SharedEdges.from_facets(facets)))

    @cached_property
    def edges(self) -> Array:
        """(shared edges, 2): their vertices, numbered sheet by sheet."""
        return self.facets.sides[self.shared.corners[:, 0]]

    @cached_property
    def angles(self) -> Array:
        """The fold angle of each shared edge from flat, mountain positive. When shut, its sign is noise."""
        start, end = self.facets.vertices[self.edges.T]
        first, second = normalized(self.facets.areas)[self.facets.corner_facets[self.shared.corners.T]]
        return np.arctan2(dots(np.cross(first, second), normalized(end - start)), dots(first, second))

    @cached_property
    def is_flat(self) -> bool:
        """Whether no hinge is folded."""
        turning = ~np.isin(self.shared.kinds, (EdgeKind.CUT, EdgeKind.RIGID))
        return bool((np.abs(self.angles[turning]) <= FLAT).all())

    @cached_property
    def settings(self) -> Columns:
        """The hinge settings of each shared edge."""
        return picked_columns(edge_columns(*self.facets.structure.sheets), self.shared.listed)

    @cached_property
    def driven(self) -> Array:
        return (self.shared.kinds == EdgeKind.CREASE) & (self.settings["stiffness"] > 0)


def face_lists(corners: Array, starts: Array) -> list[list[int]]:
    """Return flat corners as one list for each face."""
    flat = corners.tolist()
    return [flat[start:end] for start, end in pairwise(starts.tolist())]


def face_sides(faces: Sequence[Sequence[int]]) -> tuple[Array, Array]:
    """Return the (corners, 2) vertices of the side that leaves each corner, and where each face starts."""
    corners, starts = np.fromiter(chain.from_iterable(faces), np.int64), offsets(list(map(len, faces)))
    return np.stack([corners, corners[next_corners(starts)]], axis=1), starts

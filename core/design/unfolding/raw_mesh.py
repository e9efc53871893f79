"""A polygon mesh as a file or a scene gives it, with whatever faults it has."""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ...base.errors import InputError
from ...base.input_limits import check_mesh
from ...base.messages import Notice
from ...schema.facets import Facets
from ...schema.structure import EdgeKind, Structure
from ...schema.validation import LARGEST_COORDINATE


@dataclass(frozen=True, eq=False)
class RawMesh:
    vertices: Array
    faces: list[list[int]]
    seams: Array
    """(edges, 2): the vertices of the edges that must be cut."""
    name: str = ""
    unit: str = "unit"
    rounding: float | None = None
    """How far a coordinate may have been rounded, as a length. None estimates it from the digits."""
    colors: Array | None = None
    notices: tuple[Notice, ...] = ()

    @classmethod
    def from_structure(cls, structure: Structure) -> "RawMesh":
        """Take the home pose of all sheets, with their cuts as seams."""
        facets, sheets = Facets.from_structure(structure), structure.sheets
        firsts = facets.first_vertex.tolist()
        is_colored = all(sheet.colors is not None for sheet in sheets)
        return cls(
            facets.vertices,
            [facets.ring(facet).tolist() for facet in range(len(facets))],
            np.concatenate(
                [s.edges[s.kinds == EdgeKind.CUT] + at for s, at in zip(sheets, firsts, strict=False)]
            ),
            structure.name,
            structure.unit,
            structure.rounding,
            np.concatenate([np.asarray(sheet.colors) for sheet in sheets]) if is_colored else None,
        )


def check_raw_mesh(mesh: RawMesh) -> None:
    """Raise an InputError for the faults that no cut can mend."""
    name, count = mesh.name or "the mesh", len(mesh.vertices)
    if not mesh.faces:
        raise InputError(f"There are no faces in {name}. Give it faces to unfold.")
    check_mesh(count, mesh.faces, name)
    for vertex in np.flatnonzero(~(np.abs(mesh.vertices) < LARGEST_COORDINATE).all(axis=1))[:1]:
        raise InputError(f"Vertex {vertex} of {name} is not finite. Give it ordinary numbers (no NaN).")
    for kind, rows, least in (("Face", mesh.faces, 3), ("Seam", mesh.seams.tolist(), 2)):
        for number, row in enumerate(rows):
            if len(row) < least or min(row) < 0 or max(row) >= count:
                raise InputError(
                    f"{kind} {number} of {name} has the vertices {row!s:.60}. "
                    f"Give it {least} or more, from 0 to {count - 1}."
                )

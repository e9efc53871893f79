"""One pose as an OBJ or STL mesh, in the structure's own axes and unit."""

from itertools import groupby
from pathlib import Path

import numpy as np

from ..base.arrays import Array, dots, normalized
from ..kinematics.mechanism import Mechanism
from ..kinematics.motion import Motion
from ..numerics.triangulation import triangulate
from ..schema.structure import Structure
from .text import one_line

_STL_TRIANGLE = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])


def write_obj(subject: Structure | Motion, path: Path, *, frame: int = 0) -> None:
    """Faces stay polygons and keep their order. Each sheet is a group, and so are the side walls."""
    mechanism, vertices = _pose(subject, frame)
    structure, mesh = mechanism.structure, mechanism.mesh
    lines = [f"# Rigid Fold, unit: {_word(structure.unit)}", f"o {_word(structure.name) or 'structure'}"]
    lines += [f"v {x!r} {y!r} {z!r}" for x, y, z in vertices.tolist()]
    groups = [_word(sheet.name) or f"sheet_{index}" for index, sheet in enumerate(structure.sheets)] + [
        "walls"
    ]
    sheets = np.searchsorted(mechanism.facets.first_facet, np.arange(len(mesh.faces)), side="right") - 1
    for sheet, members in groupby(zip(sheets.tolist(), mesh.faces, strict=True), lambda pair: pair[0]):
        lines.append(f"g {groups[sheet]}")
        lines += ["f " + " ".join([str(vertex + 1) for vertex in face]) for _, face in members]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")


def write_stl(subject: Structure | Motion, path: Path, *, frame: int = 0) -> None:
    """Binary STL. Thick panels are closed solids whose normals point out."""
    mechanism, vertices = _pose(subject, frame)
    mesh = mechanism.mesh
    triangles, faces = triangulate(mesh.vertices, mesh.corners, mesh.starts)
    corners = vertices[
        np.where(np.isin(faces, _inward_facets(mechanism))[:, None], triangles[:, ::-1], triangles)
    ]
    records = np.zeros(len(corners), _STL_TRIANGLE)
    records["corners"] = corners
    records["normal"] = normalized(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]))
    # Readers take a header that starts with "solid" for text, so the user's name never comes first.
    header = f"Rigid Fold: {one_line(mechanism.structure.name)}".encode("ascii", "replace")[:80].ljust(80)
    path.write_bytes(header + len(records).to_bytes(4, "little") + records.tobytes())


def _pose(subject: Structure | Motion, frame: int) -> tuple[Mechanism, Array]:
    if isinstance(subject, Motion):
        return subject.mechanism, subject.positions[frame]
    mechanism = Mechanism(subject)
    return mechanism, mechanism.mesh.vertices


def _inward_facets(mechanism: Mechanism) -> Array:
    """Return the facets of thick panels whose top side faces the facet that they are soldered to."""
    facets, mesh, solders = mechanism.facets, mechanism.mesh, mechanism.graph.solders
    panels = solders[np.isin(solders[:, 0], mesh.face_sources[mesh.facet_count :])]
    heights = dots(facets.centers[panels[:, ::-1]] - facets.centers[panels], normalized(facets.areas[panels]))
    return panels[heights > 1e-5 * mechanism.edge_length]


def _word(name: str) -> str:
    """In OBJ a space starts another name, # a comment, and a backslash joins the next line."""
    return "_".join(one_line(name).replace("#", " ").replace("\\", " ").split())

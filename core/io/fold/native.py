"""FOLD files that Rigid Fold wrote: the structure of their record, with what was edited since."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...base.arrays import Array, find, offsets, pair_keys
from ...base.errors import InputError
from ...base.messages import Notice, Place
from ...base.phrases import counted
from ...schema.hinge_settings import (
    HINGE_SETTINGS,
    Columns,
    connection_columns,
    connection_fields,
    edge_columns,
    picked_columns,
    sheet_fields,
)
from ...schema.structure import Sheet, Structure
from ..common import values
from ..common.angle_styles import FOLD_DEGREES
from ..common.marked_mesh import MarkedMesh, sheet_from_mesh
from ..common.oriented_surface import Surface, face_sides
from ..record.record_reader import read_record
from ..record.record_writer import checksum
from .edge_table import EdgeTable

_FROM_MESH = tuple(s.name for s in HINGE_SETTINGS if s.name == "stiffness" or (s.is_angle and s.valid[0] < 0))
"""The settings that a mesh decides: which hinges are driven, and every angle from the home pose."""


def record_fits(document: dict[str, Any], mesh: MarkedMesh) -> bool:
    """Tell whether the faces and edges are those that the record was written for."""
    current = checksum(len(mesh.vertices), mesh.faces, mesh.edges.tolist())
    return bool(mesh.faces) and document.get("rfs:checksum", current) == current


def restore(document: dict[str, Any], mesh: MarkedMesh, name: str) -> tuple[Structure, Array]:
    """Return the record's structure, and which of its vertices each vertex of the mesh is or copies."""
    copies = values.as_indices(document.get("rfs:copies") or [], "rfs:copies")
    own = len(mesh.vertices) - len(copies)
    if not all(0 <= vertex < own for vertex in copies):
        values.refuse("rfs:copies", copies, "vertices of the sheets")
    sources = [*range(own), *copies]
    faces = mesh.faces
    if copies:
        if not all(0 <= vertex < len(sources) for face in faces for vertex in face):
            raise InputError(f"A face uses a vertex that is out of range. Use 0 to {len(sources) - 1}.")
        faces = [[sources[vertex] for vertex in face] for face in faces]
    return read_record(document, mesh.vertices[:own], faces, FOLD_DEGREES, name), np.array(sources)


def follow_edits(structure: Structure, mesh: MarkedMesh, sources: Array) -> Structure:
    """Let assignments and fold angles that someone changed in the file overrule the record."""
    surface = Surface.from_structure(structure)
    if any(len(face) < 3 for face in mesh.faces):
        return structure
    sides, starts = face_sides(mesh.faces)
    table = EdgeTable.from_mesh(surface, sides[:, 0], starts)
    if not np.array_equal(table.vertices, mesh.edges):
        return structure
    moved = surface.is_flat & (np.abs(mesh.angles - table.angles) > 1e-4)
    relettered = mesh.letters != table.letters
    edited = (table.shared >= 0) & (moved | relettered)
    if not edited.any():
        return structure
    # Whichever of the two was changed decides. A mountain that became a valley keeps the size of its angle.
    sides = (mesh.letters == "M") * 1.0 - (mesh.letters == "V")
    kept = np.where(sides * table.angles == 0, np.nan, sides * np.abs(table.angles))
    angles = np.where(relettered & ~moved, kept if surface.is_flat else np.nan, mesh.angles)
    plain = _plain_sheets(structure, replace(mesh, edges=sources[mesh.edges], angles=angles), None, False)[0]
    changed = sources[mesh.edges[edited]]
    sheets = [
        _with_edges_of(sheet, other, changed - first)
        for sheet, other, first in zip(structure.sheets, plain, surface.facets.first_vertex, strict=False)
    ]
    message = (
        f"Changed since Rigid Fold wrote the file, and read as changed: {counted(len(changed), 'edge')}."
    )
    notice = Notice("edited-edges", message, Place(edges=tuple(map(surface.facets.local_edge, changed))))
    return replace(structure, sheets=tuple(sheets), notices=(*structure.notices, notice))


def as_folded_form(structure: Structure, mesh: MarkedMesh, sources: Array, unfold: bool) -> Structure:
    """Return the structure with the mesh's pose as its home. Targets and stages count from the old one."""
    Surface.from_structure(structure)
    sheets, notices = _plain_sheets(structure, mesh, sources, unfold)
    kept = {k: v for k, v in connection_columns(structure.connections).items() if k not in _FROM_MESH}
    connections = [
        replace(connection, **connection_fields({name: column[at] for name, column in kept.items()}))
        for at, connection in enumerate(structure.connections)
    ]
    message = "The targets, limits and stages of the file are replaced by those of a folded form."
    notices.append(Notice("new-home", message))
    return replace(
        structure, sheets=tuple(sheets), connections=tuple(connections), stages=(), notices=tuple(notices)
    )


def _plain_sheets(
    structure: Structure, mesh: MarkedMesh, sources: Array | None, unfold: bool
) -> tuple[list[Sheet], list[Notice]]:
    """Read each sheet as an ordinary FOLD mesh: opened at its cuts, or without ``sources`` as it was."""
    first_vertex = offsets([len(sheet.vertices) for sheet in structure.sheets])
    first_facet = offsets([len(sheet.facets) for sheet in structure.sheets])
    sheets, notices = [], []
    for index, sheet in enumerate(structure.sheets):
        used = np.arange(first_vertex[index], first_vertex[index + 1])
        faces: Any = sheet.facets
        if sources is not None:
            faces = mesh.faces[first_facet[index] : first_facet[index + 1]]
            used = np.union1d(used, np.concatenate(faces))
            faces = [np.searchsorted(used, face).tolist() for face in faces]
        own = np.isin(mesh.edges, used).all(axis=1)
        if sources is None:
            own &= mesh.letters != "B"
        part = MarkedMesh(
            mesh.vertices[used],
            faces,
            np.searchsorted(used, mesh.edges[own]),
            mesh.letters[own],
            mesh.angles[own],
        )
        plain, found = sheet_from_mesh(part, index=index, name=sheet.name, seed=sheet.seed, unfold=unfold)
        own_edges = (used if sources is None else sources[used])[plain.edges] - first_vertex[index]
        columns = _columns_at(sheet, own_edges) | {
            k: v for k, v in edge_columns(plain).items() if k in _FROM_MESH
        }
        sheets.append(replace(plain, colors=sheet.colors, **sheet_fields(columns)))
        notices += found
    return sheets, notices


def _with_edges_of(sheet: Sheet, other: Sheet, edges: Array) -> Sheet:
    count = len(sheet.vertices)
    keys = pair_keys(edges[((edges >= 0) & (edges < count)).all(axis=1)], count)
    kept, taken = ~np.isin(pair_keys(sheet.edges, count), keys), np.isin(pair_keys(other.edges, count), keys)
    rows = np.flatnonzero(np.append(kept, taken))
    return replace(
        sheet,
        edges=np.concatenate([sheet.edges, other.edges])[rows],
        kinds=np.append(sheet.kinds, other.kinds)[rows],
        **sheet_fields(picked_columns(edge_columns(sheet, other), rows)),
    )


def _columns_at(sheet: Sheet, edges: Array) -> Columns:
    keys, rows = np.unique(pair_keys(sheet.edges, len(sheet.vertices)), return_index=True)
    rows = np.append(rows, -1)[find(keys, pair_keys(edges, len(sheet.vertices)))]
    return picked_columns(edge_columns(sheet), rows)

"""Facets for a mesh file that has only edges, which must lie in one plane."""

from dataclasses import replace

import numpy as np

from ...base.arrays import Array, largest
from ...base.errors import InputError
from ...schema.structure import Structure
from ..common.marked_mesh import NOTHING_TO_UNFOLD, MarkedMesh

_THICKEST = 1e-4
"""How far points may lie off their plane, over the size of the pattern."""


def plane_of(mesh: MarkedMesh) -> tuple[Array, Array] | None:
    """Return a point of the edges' plane and its (2, 3) axes, or None if they have no plane."""
    points = mesh.vertices[np.unique(mesh.edges)]
    for vertex in np.unique(mesh.edges)[~(np.abs(points) < 1e30).all(axis=1)][:1].tolist():
        raise InputError(
            f"Vertex {vertex} is at {mesh.vertices[vertex].tolist()}. Give it finite coordinates."
        )
    spans = np.ptp(points, axis=0)
    # Along the coordinate axes, no digit changes.
    for normal in (2, 1, 0):
        if spans[normal] <= 1e-9 * spans.max():
            return np.eye(3)[normal] * points[0], np.eye(3)[[(normal + 1) % 3, (normal + 2) % 3]]
    center = points.mean(axis=0)
    axes = np.linalg.eigh((points - center).T @ (points - center))[1].T[::-1]
    if largest((points - center) @ axes[2]) > _THICKEST * spans.max():
        return None
    top = np.cross(axes[0], axes[1])
    return center, axes[:2] if top[np.argmax(np.abs(top))] > 0 else axes[1::-1]


def structure_from_edges(mesh: MarkedMesh, name: str, tolerance: float | None, unfold: bool) -> Structure:
    """Return the facets that the edges enclose, in the file's own coordinates."""
    from .line_sheet import structure_from_lines

    plane = plane_of(mesh)
    if plane is None:
        raise InputError(
            f"{name} has no faces, and its edges do not lie in one plane, so the faces cannot be found. "
            "Export it with faces, or export its flat crease pattern."
        )
    if unfold:
        raise InputError(NOTHING_TO_UNFOLD)
    origin, axes = plane
    segments = (mesh.vertices[mesh.edges] - origin) @ axes.T
    structure = structure_from_lines(segments, mesh.letters, mesh.angles, name=name, tolerance=tolerance)
    sheets = [replace(sheet, vertices=sheet.vertices[:, :2] @ axes + origin) for sheet in structure.sheets]
    return replace(structure, sheets=tuple(sheets))

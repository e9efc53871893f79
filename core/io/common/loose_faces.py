"""Faces that each have vertices of their own, joined up where those coincide."""

import numpy as np
from scipy.spatial import KDTree

from ...base.arrays import Array, pair_keys
from ...base.messages import Notice
from ...base.phrases import counted
from ...numerics.graphs import components, first_members
from .marked_mesh import MarkedMesh
from .oriented_surface import face_sides

_WELD = 1e-6
"""How near the corners of loose faces must be to count as one, over the size of the mesh."""


def joined_up(mesh: MarkedMesh, tolerance: float | None, notices: list[Notice]) -> MarkedMesh:
    """Merge vertices if no two faces share an edge, or if a ``tolerance`` is given, and say so."""
    return _welded(mesh, tolerance, notices) if tolerance is not None or not _shares_edges(mesh) else mesh


def _shares_edges(mesh: MarkedMesh) -> bool:
    sides = face_sides(mesh.faces)[0]
    return len(np.unique(pair_keys(sides, len(mesh.vertices)))) < len(sides)


def _welded(mesh: MarkedMesh, tolerance: float | None, notices: list[Notice]) -> MarkedMesh:
    reach = _WELD * np.ptp(mesh.vertices, axis=0).max() if tolerance is None else tolerance
    points, same = np.unique(mesh.vertices, axis=0, return_inverse=True)
    # A few neighbours each are enough to link a cluster, however many points it has.
    _, near = KDTree(points).query(points, k=8, distance_upper_bound=np.nextafter(reach, np.inf))
    pairs = np.column_stack([np.nonzero(near < len(points))[0], near[near < len(points)]])
    clusters = components(len(points), pairs)[same.ravel()]
    kept, numbers = np.unique(first_members(clusters)[clusters], return_inverse=True)
    if len(kept) == len(numbers):
        return mesh
    merged = counted(len(numbers) - len(kept), "vertex", "vertices")
    notices.append(Notice("merged-vertices", f"Merged {merged} that lay within {reach:.3g} of another."))
    return renumbered(mesh, kept, numbers, mesh.faces)


def renumbered(mesh: MarkedMesh, kept: Array, numbers: Array, faces: list[list[int]]) -> MarkedMesh:
    edges = numbers[mesh.edges]
    own = (edges >= 0).all(axis=1)
    faces = [numbers[face].tolist() for face in faces]
    return MarkedMesh(mesh.vertices[kept], faces, edges[own], mesh.letters[own], mesh.angles[own])

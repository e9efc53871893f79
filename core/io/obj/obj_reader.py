"""A structure from an OBJ mesh. Its objects are sheets, and its shape tells mountain from valley."""

import re
from dataclasses import replace
from itertools import chain, pairwise
from pathlib import PurePath

import numpy as np
from scipy.spatial import KDTree

from ...base.arrays import Array, pair_keys
from ...base.errors import InputError
from ...base.input_limits import MAX_SHEETS, check_limit
from ...base.messages import Notice
from ...base.phrases import counted
from ...base.units import METRES
from ...numerics.graphs import components, first_members
from ...schema.structure import Structure
from ..common.marked_mesh import MarkedMesh, check_unfoldable, sheet_from_mesh
from ..common.oriented_surface import face_sides
from ..common.text import decode, encoding_notices
from ..drawings.wireframes import structure_from_edges
from .obj_parser import parse_obj

_WELD = 1e-6
"""How near the corners of loose faces must be to count as one, over the size of the mesh."""
_OWN_HEADER = re.compile(r"# Rigid Fold, unit: (\w+)\n")


def read_obj(data: bytes, name: str, *, tolerance: float | None = None, unfold: bool = False) -> Structure:
    """Vertices are merged only if no two faces share an edge, or if a ``tolerance`` is given."""
    text = decode(data, name)
    file = parse_obj(text, name)
    notices = list(encoding_notices(data))
    if not file.faces and not file.edges:
        fault = (
            "only curves or curved surfaces" if "cstype" in file.ignored else "no faces (f) and no lines (l)"
        )
        raise InputError(f"{name} has {fault}. Export it as a polygon mesh.")
    if file.ignored:
        kinds = ", ".join(repr(keyword) for keyword, _ in file.ignored.most_common(4))
        notices.append(
            Notice("ignored-statements", f"Ignored {counted(file.ignored.total(), 'line')} such as {kinds}.")
        )
    edges = np.array(list(file.edges), np.int64).reshape(-1, 2)
    letters = np.array(list(file.edges.values()), "U1")
    mesh = MarkedMesh(np.array(file.vertices), file.faces, edges, letters, np.full(len(edges), np.nan))
    if not file.faces:
        structure = structure_from_edges(mesh, name, tolerance, unfold)
    else:
        if tolerance is not None or not _shares_edges(mesh):
            mesh = _welded(mesh, tolerance, notices)
        structure = _sheets(mesh, file.objects, name, unfold)
    if unfold:
        check_unfoldable(structure)
    header = _OWN_HEADER.match(text)
    unit = header[1] if header and header[1] in METRES else "unit"
    return replace(structure, name=PurePath(name).stem, unit=unit, notices=(*notices, *structure.notices))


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
    return _renumbered(mesh, kept, numbers, mesh.faces)


def _renumbered(mesh: MarkedMesh, kept: Array, numbers: Array, faces: list[list[int]]) -> MarkedMesh:
    edges = numbers[mesh.edges]
    own = (edges >= 0).all(axis=1)
    faces = [numbers[face].tolist() for face in faces]
    return MarkedMesh(mesh.vertices[kept], faces, edges[own], mesh.letters[own], mesh.angles[own])


def _sheets(mesh: MarkedMesh, objects: dict[int, str], name: str, unfold: bool) -> Structure:
    starts = sorted({0, len(mesh.faces), *objects})
    check_limit(len(starts) - 1, MAX_SHEETS, "objects", name)
    groups = [mesh.faces[start:end] for start, end in pairwise(starts)]
    used = [np.unique(list(chain.from_iterable(faces))) for faces in groups]
    if len(groups) == 1 or np.bincount(np.concatenate(used)).max() > 1:
        sheet, notices = sheet_from_mesh(
            mesh, name=objects.get(0, "") if len(groups) == 1 else "", unfold=unfold
        )
        return Structure((sheet,), notices=tuple(notices))
    message = f"The {len(groups)} objects are separate sheets. Connect them, or merge them with a tolerance."
    sheets, notices = [], [Notice("separate-objects", message)]
    numbers = np.full(len(mesh.vertices), -1)
    for index, (faces, kept) in enumerate(zip(groups, used, strict=True)):
        numbers[kept] = np.arange(len(kept))
        part = _renumbered(mesh, kept, numbers, faces)
        numbers[kept] = -1
        sheet, found = sheet_from_mesh(part, index=index, name=objects.get(starts[index], ""), unfold=unfold)
        sheets.append(sheet)
        notices += found
    return Structure(tuple(sheets), notices=tuple(notices))

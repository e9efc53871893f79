"""A mesh from each format, with its seams."""

from dataclasses import replace
from pathlib import PurePath

import numpy as np

from ...base.arrays import Array
from ...base.messages import Notice
from ...base.units import METRES
from ...design.unfolding.raw_mesh import RawMesh, check_raw_mesh
from ..common.json_document import read_json
from ..common.loose_faces import joined_up
from ..common.marked_mesh import MarkedMesh
from ..common.text import decode
from ..fold.frame_mesh import read_mesh
from ..fold.frames import choose_frame, list_frames, resolve_frame
from ..obj.obj_reader import read_obj_mesh
from .stl_reader import read_triangles


def obj_mesh(data: bytes, name: str, tolerance: float | None, frame: int | None) -> RawMesh:
    """OBJ has no seams, so lines (l) along edges stand for them."""
    mesh, _, unit, notices = read_obj_mesh(data, name)
    return _joined(mesh, mesh.letters == "U", name, unit, tolerance, notices)


def stl_mesh(data: bytes, name: str, tolerance: float | None, frame: int | None) -> RawMesh:
    corners = read_triangles(data, name).reshape(-1, 3)
    faces, none = np.arange(len(corners)).reshape(-1, 3).tolist(), np.zeros(0)
    mesh = MarkedMesh(corners, faces, np.zeros((0, 2), np.int64), none, none)
    # That corners were merged is no news of an STL file.
    return replace(_joined(mesh, none > 0, name, "unit", tolerance, []), notices=())


def fold_mesh(data: bytes, name: str, tolerance: float | None, frame: int | None) -> RawMesh:
    """Cuts (C) and boundaries (B) are the seams."""
    document = read_json(decode(data, name), name)
    frames = list_frames(document, name)
    keys = resolve_frame(frames, choose_frame(frames, frame))
    mesh = read_mesh(keys, name)[0]
    unit = str(keys.get("frame_unit") or document.get("frame_unit")).lower()
    seams = np.isin(mesh.letters, ("B", "C"))
    return _joined(mesh, seams, name, unit if unit in METRES else "unit", tolerance, [])


MESH_READERS = {".obj": obj_mesh, ".stl": stl_mesh, ".fold": fold_mesh}


def _joined(
    mesh: MarkedMesh, seams: Array, name: str, unit: str, tolerance: float | None, notices: list[Notice]
) -> RawMesh:
    check_raw_mesh(RawMesh(mesh.vertices, mesh.faces, mesh.edges, name))
    marked = replace(mesh, edges=mesh.edges[seams], letters=mesh.letters[seams], angles=mesh.angles[seams])
    mesh = joined_up(marked, tolerance, notices)
    return RawMesh(mesh.vertices, mesh.faces, mesh.edges, PurePath(name).stem, unit, notices=tuple(notices))

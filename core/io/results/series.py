"""A motion as a VTK time series: a .pvd index, and beside it a folder with a .vtp for each frame."""

import base64
import re
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

import numpy as np

from ...base.arrays import Array, offsets, ranges
from ...base.errors import InputError
from ...kinematics.mesh import Mesh
from ...kinematics.motion import Motion, Simulation
from ...numerics.triangulation import triangulate
from ..common.completeness import check_complete
from ..common.text import one_line

_OWN_FILE = re.compile(r"frame_\d+\.vtp|\.DS_Store|Thumbs\.db")


def write_series(motion: Motion, path: Path) -> None:
    """``path`` comes from ``atomic_path``: the frames are written beside it, then moved up a folder."""
    staged = path.with_name(f"{one_line(path.stem)}_frames")
    folder = path.parent.parent / staged.name
    if folder.exists() and not (
        folder.is_dir() and all(_OWN_FILE.fullmatch(f.name) for f in folder.iterdir())
    ):
        raise InputError(f"Cannot write {path.name}: {folder} is in the way and holds other files. Move it.")
    staged.mkdir()
    cells = _cells(motion.mesh)
    index = _document("Collection")
    moments = motion.seconds.tolist() if isinstance(motion, Simulation) else range(len(motion.positions))
    for frame, moment in enumerate(moments):
        name = f"frame_{frame:05}.vtp"
        _write(_frame(motion, frame, *cells), staged / name)
        SubElement(index[0], "DataSet", timestep=str(moment), part="0", file=f"{staged.name}/{name}")
    _write(index, path)
    if folder.exists():
        folder.rename(path.parent / "replaced")
    try:
        staged.rename(folder)
    except OSError:
        if (path.parent / "replaced").exists():
            (path.parent / "replaced").rename(folder)
        raise


def _cells(mesh: Mesh) -> tuple[Array, Array, Array]:
    """Return corners, sizes and faces. VTK draws a polygon as a fan, so any other becomes triangles."""
    triangles, faces = triangulate(mesh.vertices, mesh.corners, mesh.starts)
    split = np.isin(faces, faces[triangles[:, 0] != mesh.corners[mesh.starts[faces]]])
    whole = np.unique(faces[~split])
    sizes = np.diff(mesh.starts)[whole]
    return (
        np.append(mesh.corners[ranges(mesh.starts[whole], sizes)], triangles[split]),
        np.append(sizes, np.full(split.sum(), 3)),
        np.append(whole, faces[split]),
    )


def _frame(motion: Motion, frame: int, corners: Array, sizes: Array, faces: Array) -> Element:
    mechanism, mesh = motion.mechanism, motion.mesh
    points, facets = motion.positions[frame], mesh.face_sources[faces]
    angles = np.zeros(mechanism.graph.body_count)
    np.maximum.at(angles, mechanism.graph.pairs, np.degrees(np.abs(motion.angles[frame]))[:, None])
    document = _document("PolyData")
    _add(document[0], "FieldData", gap=motion.gaps[[frame]], energy=motion.energies[[frame]])
    piece = SubElement(document[0], "Piece", NumberOfPoints=str(len(points)), NumberOfPolys=str(len(sizes)))
    _add(piece, "PointData", displacement=points - mesh.vertices)
    sheets = np.searchsorted(mechanism.facets.first_facet, facets, side="right") - 1
    bodies = mesh.face_bodies[faces]
    _add(piece, "CellData", facet=facets, sheet=sheets, body=bodies, largest_angle_deg=angles[bodies])
    _add(piece, "Points", points=points)
    _add(piece, "Polys", connectivity=corners, offsets=offsets(sizes)[1:])
    return document


def _document(kind: str) -> Element:
    root = Element("VTKFile", type=kind, version="1.0", byte_order="LittleEndian", header_type="UInt64")
    SubElement(root, kind)
    return root


def _add(parent: Element, tag: str, **arrays: Array) -> None:
    section = SubElement(parent, tag)
    for name, array in arrays.items():
        kind, dtype = ("Float64", "<f8") if array.dtype.kind == "f" else ("Int32", "<i4")
        data = array.astype(dtype).tobytes()
        shape = {"NumberOfTuples": str(len(array)), "NumberOfComponents": str(array[0].size)}
        element = SubElement(section, "DataArray", shape, type=kind, Name=name, format="binary")
        element.text = base64.b64encode(len(data).to_bytes(8, "little") + data).decode()


def _write(root: Element, path: Path) -> None:
    indent(root)
    ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)
    check_complete(path)

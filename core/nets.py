"""Unfold a mesh to a net that folds back to it, or write that net for printing and cutting."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from .base.arrays import is_number, pair_keys
from .base.errors import InputError
from .base.monitor import Cancel, Monitor, Progress
from .design.unfolding.piece_search import exact_pieces
from .design.unfolding.posed_net import PosedNet, posed_net
from .design.unfolding.raw_mesh import RawMesh, check_raw_mesh
from .design.unfolding.skin import Skin
from .files import check_output, load, read_bytes
from .io.common.atomic import atomic_path
from .io.common.completeness import check_complete
from .io.common.oriented_surface import face_sides
from .io.common.text import encodable
from .io.formats import function_at
from .io.meshes.mesh_readers import MESH_READERS
from .io.pages.line_art import LineArt
from .io.pages.net_art import PrintedNet, net_art
from .io.pages.print_options import PAGE_WRITERS, TAB_HEIGHT, PrintOptions
from .schema.structure import Sheet, Structure
from .schema.validation import check_structure


def unfold_mesh(
    mesh: Any,
    faces: Any = None,
    *,
    seams: Any = (),
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Structure:
    """Return a sheet for each flat piece of a mesh. Folded to its targets, it is the mesh in its place.

    ``mesh`` is an .obj, .stl or .fold file, a pattern, a Structure, or vertices with their ``faces``.
    ``seams`` lists, as pairs of vertices, edges that must be cut. What was split or cut is in ``notices``.
    """
    return unfolded(as_mesh(mesh, faces, seams), progress=progress, cancel=cancel).structure


def save_net(
    mesh: Any,
    path: str | os.PathLike[str],
    *,
    faces: Any = None,
    seams: Any = (),
    paper: str | None = None,
    size: float | None = None,
    tabs: float = TAB_HEIGHT,
    numbers: bool = True,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> PrintedNet:
    """Write the net of a mesh, given as to ``unfold_mesh``, as .svg, .pdf or .dxf pages.

    ``paper`` is a name such as "A3", or "300x600". ``size`` is the finished model's longest extent, by
    default its true one, and ``tabs`` the height of the glue tabs. All three are in millimetres.
    """
    check_output(path, PAGE_WRITERS)
    options = PrintOptions(paper, size, tabs, numbers)
    art, printed = drawn(as_mesh(mesh, faces, seams), options, progress=progress, cancel=cancel)
    write_pages(art, path)
    return printed


def drawn(
    mesh: RawMesh, options: PrintOptions, *, progress: Progress | None = None, cancel: Cancel | None = None
) -> tuple[LineArt, PrintedNet]:
    check_raw_mesh(mesh)
    return net_art(Skin.from_mesh(mesh), options, Monitor(progress, cancel))


def write_pages(art: LineArt, path: str | os.PathLike[str]) -> None:
    suffix = check_output(path, PAGE_WRITERS)
    with atomic_path(path) as temporary:
        function_at(PAGE_WRITERS[suffix])(art, temporary)
        check_complete(temporary)


def unfolded(mesh: RawMesh, *, progress: Progress | None = None, cancel: Cancel | None = None) -> PosedNet:
    """Return the net with what each of its parts was in the mesh."""
    check_raw_mesh(mesh)
    skin, monitor = Skin.from_mesh(mesh), Monitor(progress, cancel)
    net = posed_net(skin, exact_pieces(skin, monitor.part(0.0, 0.95)))
    monitor.advance(1.0)
    return net


def load_mesh(
    source: str | os.PathLike[str], *, tolerance: float | None = None, frame: int | None = None
) -> RawMesh:
    """Read a mesh, or take the home pose of a pattern."""
    path = Path(os.path.expanduser(source))  # noqa: PTH111 (Path.expanduser raises for a file named ~x)
    suffix, name = path.suffix.lower(), encodable(path.name)
    if suffix not in MESH_READERS and not path.exists():
        return RawMesh.from_structure(load(source, tolerance=tolerance, frame=frame))
    if tolerance is not None and not (is_number(tolerance) and tolerance >= 0):
        raise InputError(f"The tolerance is {tolerance!r}. Use a distance of 0 or more.")
    if frame is not None and suffix != ".fold":
        raise InputError(f'The option "frame" does not apply to a {suffix} file. It is for .fold.')
    data = read_bytes(path, suffix, frame, MESH_READERS)
    try:
        return MESH_READERS[suffix](data, name, tolerance, frame)
    except InputError as error:
        raise (error if name in str(error) else InputError(error.notice.within(name))) from None


def as_mesh(source: Any, faces: Any, seams: Any) -> RawMesh:
    if faces is not None:
        sheet = Sheet(source, faces)
        mesh = RawMesh(sheet.vertices, list(map(list, sheet.facets)), sheet.edges)
    elif isinstance(source, str | os.PathLike):
        mesh = load_mesh(source)
    elif isinstance(source, Structure):
        check_structure(source)
        mesh = RawMesh.from_structure(source)
    elif isinstance(source, RawMesh):
        mesh = source
    else:
        raise InputError(
            f"Cannot unfold a {type(source).__name__}. Give a path, a Structure, or vertices and then faces."
        )
    added = Sheet((), (), seams).edges
    check_raw_mesh(mesh := replace(mesh, seams=np.concatenate([added, mesh.seams])))
    sides, count = face_sides(mesh.faces)[0], len(mesh.vertices)
    for start, end in added[~np.isin(pair_keys(added, count), pair_keys(sides, count))][:1].tolist():
        raise InputError(f"The seam {start}-{end} is no edge of the mesh. Name the two vertices of an edge.")
    return mesh

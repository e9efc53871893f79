"""A structure from an OBJ mesh. Its objects are sheets, and its shape tells mountain from valley."""

import re
from dataclasses import replace
from itertools import chain, pairwise
from pathlib import PurePath

import numpy as np

from ...base.errors import InputError
from ...base.input_limits import MAX_SHEETS, check_limit
from ...base.messages import Notice
from ...base.phrases import counted
from ...base.units import METRES
from ...schema.structure import Structure
from ..common.loose_faces import joined_up, renumbered
from ..common.marked_mesh import MarkedMesh, check_unfoldable, sheet_from_mesh
from ..common.text import decode, encoding_notices
from ..drawings.wireframes import structure_from_edges
from .obj_parser import parse_obj

_OWN_HEADER = re.compile(r"# Rigid Fold, unit: (\w+)\n")


def read_obj(data: bytes, name: str, *, tolerance: float | None = None, unfold: bool = False) -> Structure:
    """Vertices are merged only if no two faces share an edge, or if a ``tolerance`` is given."""
    mesh, objects, unit, notices = read_obj_mesh(data, name)
    if mesh.faces:
        structure = _sheets(joined_up(mesh, tolerance, notices), objects, name, unfold)
    else:
        structure = structure_from_edges(mesh, name, tolerance, unfold)
    if unfold:
        check_unfoldable(structure)
    return replace(structure, name=PurePath(name).stem, unit=unit, notices=(*notices, *structure.notices))


def read_obj_mesh(data: bytes, name: str) -> tuple[MarkedMesh, dict[int, str], str, list[Notice]]:
    """Return the mesh, the first face and the name of each object, the unit, and what was ignored."""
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
    header = _OWN_HEADER.match(text)
    return mesh, file.objects, header[1] if header and header[1] in METRES else "unit", notices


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
        part = renumbered(mesh, kept, numbers, faces)
        numbers[kept] = -1
        sheet, found = sheet_from_mesh(part, index=index, name=objects.get(starts[index], ""), unfold=unfold)
        sheets.append(sheet)
        notices += found
    return Structure(tuple(sheets), notices=tuple(notices))

"""One pose as an OBJ mesh, in the structure's own axes and unit."""

from itertools import groupby
from pathlib import Path

import numpy as np

from ...kinematics.motion import Motion
from ...schema.structure import Structure
from ..common.single_pose import pose_of
from ..common.text import one_line


def write_obj(subject: Structure | Motion, path: Path, *, frame: int = 0) -> None:
    """Faces stay polygons and keep their order. Each sheet is a group, and so are the side walls."""
    mechanism, vertices, _ = pose_of(subject, frame)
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


def _word(name: str) -> str:
    """In OBJ a space starts another name, # a comment, and a backslash joins the next line."""
    return "_".join(one_line(name).replace("#", " ").replace("\\", " ").split())

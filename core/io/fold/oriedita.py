"""The FOLD files of Oriedita, in which y points down and auxiliary lines are marked F."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...base.messages import Notice
from ...base.phrases import counted
from ..common.marked_mesh import MarkedMesh
from .odd_faces import windings


def is_from_oriedita(document: dict[str, Any]) -> bool:
    creator = document.get("file_creator")
    return isinstance(creator, str) and creator.lower().startswith(("oriedita", "orihime"))


def as_on_screen(mesh: MarkedMesh) -> tuple[MarkedMesh, list[Notice]]:
    """Return a crease pattern whose top side looks as it did in the editor."""
    if mesh.posed or mesh.vertices[:, 2].any():
        return mesh, []
    notices, auxiliary = [], mesh.letters == "F"
    # Faces that wind clockwise have their top side towards -Z, and from there y points down already.
    if not mesh.faces or (windings(mesh) > 0).any():
        faces = [face[::-1] for face in mesh.faces]
        mesh = replace(mesh, vertices=mesh.vertices * [1, -1, 1] + 0.0, faces=faces)
        notices.append(
            Notice("turned-y", "The file is Oriedita's, where y points down, so y is turned over.")
        )
    if auxiliary.any():
        notices.append(Notice("ignored-lines", f"Ignored {counted(int(auxiliary.sum()), 'auxiliary line')}."))
    if mesh.faces:
        return replace(mesh, letters=np.where(auxiliary, "J", mesh.letters)), notices
    kept = ~auxiliary
    return replace(
        mesh, edges=mesh.edges[kept], letters=mesh.letters[kept], angles=mesh.angles[kept]
    ), notices

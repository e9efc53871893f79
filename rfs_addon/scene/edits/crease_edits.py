"""Mark the selected edges, and select edges by their marks."""

import numpy as np

from ....core.base.arrays import Array
from ....core.base.errors import InputError
from ....core.base.messages import Notice, Place
from ....core.schema.stages import HingeKey
from ....core.schema.structure import EdgeKind
from ..crease_attributes import Creases, inner_edges
from ..evaluation import has_shaping
from ..selection import selected_parts
from ..sheets import Sheets
from ..stage_records import edge_keys
from .stage_edits import follow_marks


def check_limits(values: dict[str, float]) -> dict[str, float]:
    if values.get("lower", np.nan) > values.get("upper", np.nan):
        raise InputError("The lower limit is above the upper limit. Swap them.")
    return values


def mark_selected(sheets: Sheets, kind: EdgeKind, **values: float) -> tuple[int, list[Notice]]:
    """Give the selected edges between faces a kind and hinge settings. Stages follow the new marks.

    Returns how many edges there are, and what the user should know.
    """
    check_limits(values)
    before: dict[HingeKey, float] = {}
    for sheet, (data, edges) in enumerate(zip(sheets.meshes, selected_inner_edges(sheets), strict=True)):
        if len(edges):
            creases = Creases.from_mesh(data)
            before.update(
                zip(edge_keys(sheet, data.edges[edges]), creases.columns["target"][edges], strict=True)
            )
            creases.kinds[edges] = kind
            for name, value in values.items():
                creases.columns[name][edges] = value
            creases.write(data)
    sheets.claim()
    target = values.get("target") if kind == EdgeKind.CREASE and values.get("stiffness") else None
    return len(before), follow_marks(
        sheets, before, target, is_hinge=kind not in (EdgeKind.RIGID, EdgeKind.CUT)
    )


def similar_edges(sheets: Sheets, by: str) -> Place:
    """Return the edges that are like a selected one in their "KIND", "ANGLE" or "STIFFNESS"."""
    traits = [_traits(Creases.from_mesh(data), by) for data in sheets.meshes]
    wanted = np.concatenate([t[edges] for t, edges in zip(traits, selected_inner_edges(sheets), strict=True)])
    keys = []
    for sheet, data in enumerate(sheets.meshes):
        if data.edited is not None:
            keys += edge_keys(sheet, data.edges[np.isin(traits[sheet], wanted) & inner_edges(data)])
    return Place(edges=tuple(keys))


def _traits(creases: Creases, by: str) -> Array:
    """Return one complex number for each edge, equal where edges are alike."""
    targets, stiffness = creases.columns["target"], creases.columns["stiffness"]
    pulled = (creases.kinds == EdgeKind.CREASE) & (stiffness > 0)
    detail = {"KIND": np.sign(targets), "ANGLE": np.degrees(targets).round(2), "STIFFNESS": stiffness}[by]
    return 2 * creases.kinds + pulled + 1j * np.where(pulled, detail, 0.0)


def selected_inner_edges(sheets: Sheets) -> list[Array]:
    parts = np.array(selected_parts(sheets, "EDGE"), int).reshape(-1, 2)
    chosen = [parts[parts[:, 0] == sheet, 1] for sheet in range(len(sheets.objects))]
    # A modifier may join a border to another face.
    if not has_shaping(sheets):
        chosen = [edges[inner_edges(data)[edges]] for data, edges in zip(sheets.meshes, chosen, strict=True)]
    if not any(map(len, chosen)):
        raise InputError(
            "No edge between two faces is selected. A border is no crease; a hinge to another sheet is set "
            "under Connections."
        )
    return chosen

"""Mark creases, and select them by their marks."""

import math
from typing import Any

import bpy
from bpy.props import EnumProperty

from ...core.schema.structure import EdgeKind
from ..scene.edits.crease_edits import mark_selected, similar_edges
from ..scene.selection import select_place
from .base_operators import SelectionOperator
from .fields import CreaseFields, draw_limits, hinge_values, radians

_MARKS = {
    "MOUNTAIN": (EdgeKind.CREASE, 1, "Fold into a ridge, as seen from the seed's normal"),
    "VALLEY": (EdgeKind.CREASE, -1, "Fold into a trough, as seen from the seed's normal"),
    "FREE": (EdgeKind.CREASE, 0, "A hinge without a target, which goes wherever the others take it"),
    "RIGID": (EdgeKind.RIGID, 0, "No hinge: the two faces stay one panel"),
    "CUT": (EdgeKind.CUT, 0, "No hinge: the two faces part"),
    "UNMARKED": (EdgeKind.UNMARKED, 0, "Stay flat, unless the marked creases need this edge to move"),
}
"""Each mark's kind, the sign of its target and its tooltip."""


class RFS_OT_mark_creases(SelectionOperator, CreaseFields):
    """Mark the selected edges"""

    kind: EnumProperty(name="Kind", items=[(key, key.title(), mark[2]) for key, mark in _MARKS.items()])

    @classmethod
    def description(cls, context: bpy.types.Context, properties: Any) -> str:
        return f"Mark the selected edges. {_MARKS[properties.kind][2]}"

    def draw(self, context: bpy.types.Context) -> None:
        kind, sign, _ = _MARKS[self.kind]
        self.layout.use_property_split = True
        self.layout.prop(self, "kind")
        if sign:
            self.layout.prop(self, "angle")
            self.layout.prop(self, "stiffness")
        if kind == EdgeKind.CREASE:
            draw_limits(self.layout, self, further=True)

    def run(self, context: bpy.types.Context) -> None:
        kind, sign, _ = _MARKS[self.kind]
        values = hinge_values(self) | {
            "target": sign * radians(self.angle),
            "stiffness": abs(sign) * self.stiffness,
        }
        if kind != EdgeKind.CREASE:
            values.update(lower=math.nan, upper=math.nan)
        count, notices = mark_selected(self.sheets(context), kind, **values)
        self.report({"INFO"}, f"Marked {count} edge(s) as {self.kind.lower()}")
        self.warn(notices)


class RFS_OT_select_similar_creases(SelectionOperator):
    """Select all edges that are marked like the selected ones"""

    by: EnumProperty(
        name="By",
        items=[
            ("KIND", "Kind", "All mountains, all valleys, all cuts and so on"),
            ("ANGLE", "Angle", "Creases with the same target"),
            ("STIFFNESS", "Stiffness", "Creases with the same stiffness"),
        ],
    )

    def run(self, context: bpy.types.Context) -> None:
        sheets = self.sheets(context)
        select_place(sheets, similar_edges(sheets, self.by))

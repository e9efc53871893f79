"""Mark creases, and select them by their marks."""

import math
from typing import Any

import bpy
from bpy.props import EnumProperty

from ...core.schema.structure import EdgeKind
from ..editing.marking import mark_selected, similar_edges
from ..scene.selecting import select_place
from .base import SelectionOperator
from .fields import LimitFields, angle_field, draw_limits, radians, stiffness_field

_MARKS = {
    "MOUNTAIN": (EdgeKind.CREASE, 1, "Fold into a ridge, as seen from the seed's normal"),
    "VALLEY": (EdgeKind.CREASE, -1, "Fold into a trough, as seen from the seed's normal"),
    "FREE": (EdgeKind.CREASE, 0, "A hinge without a target, which goes wherever the others take it"),
    "RIGID": (EdgeKind.RIGID, 0, "No hinge: the two faces stay one panel"),
    "CUT": (EdgeKind.CUT, 0, "No hinge: the two faces part"),
    "UNMARKED": (EdgeKind.UNMARKED, 0, "Stay flat, unless the marked creases need this edge to move"),
}
"""Each mark's kind, the sign of its target and its tooltip."""


class CreaseFields(LimitFields):
    angle: angle_field("Angle", "How far to fold from the home pose. From flat, 180° folds shut", 90.0, 0.0)
    stiffness: stiffness_field()


class RFS_OT_mark_creases(SelectionOperator, CreaseFields):
    """Mark the selected edges"""

    bl_idname = "rfs.mark_creases"
    bl_label = "Mark Creases"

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
            draw_limits(self.layout, self)

    def run(self, context: bpy.types.Context) -> None:
        kind, sign, _ = _MARKS[self.kind]
        limited = self.use_limits and kind == EdgeKind.CREASE
        limits = (radians(self.lower), radians(self.upper)) if limited else (math.nan, math.nan)
        target, stiffness = sign * radians(self.angle), abs(sign) * self.stiffness
        count = mark_selected(self.sheets(context), kind, target, stiffness, limits)
        self.report({"INFO"}, f"Marked {count} edge(s) as {self.kind.lower()}")


class RFS_OT_select_similar_creases(SelectionOperator):
    """Select all edges that are marked like the selected ones"""

    bl_idname = "rfs.select_similar_creases"
    bl_label = "Select Similar Creases"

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


CLASSES = (RFS_OT_mark_creases, RFS_OT_select_similar_creases)

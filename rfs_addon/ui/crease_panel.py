"""The panel Creases."""

from typing import Any

import bpy  # noqa: F401  # isort: skip  (the bpy wheel provides bmesh only once it is loaded)
import bmesh

from ..operators.fields import draw_limits
from ..scene.crease_attributes import describe_edge
from .sidebar_options import options_of
from .widgets import FoldPanel, draw_button, draw_text

_SHOWN = ("angle", "stiffness", "use_limits", "lower", "upper")


class RFS_PT_creases(FoldPanel):
    bl_label = "Creases"
    bl_order = 20

    def draw(self, context: Any) -> None:
        layout, options = self.layout, options_of(context)
        if context.mode != "EDIT_MESH":
            draw_text(layout, context, "Press Tab and select edges to mark them.", "INFO")
            return
        fields = layout.column()
        fields.use_property_split, fields.use_property_decorate = True, False
        fields.prop(options, "angle")
        fields.prop(options, "stiffness")
        draw_limits(fields, options)
        column = layout.column(align=True)
        for kinds in (("MOUNTAIN", "VALLEY"), ("FREE", "UNMARKED"), ("RIGID", "CUT")):
            row = column.row(align=True)
            for kind in kinds:
                draw_button(row, "rfs.mark_creases", options, _SHOWN, text=kind.title()).kind = kind
        layout.operator_menu_enum("rfs.select_similar_creases", "by", text="Select Similar")
        edited = bmesh.from_edit_mesh(context.edit_object.data)
        if isinstance(edge := edited.select_history.active, bmesh.types.BMEdge):
            layout.label(text=f"Active edge: {describe_edge(edited, edge)}")


class RFS_PT_crease_sources(FoldPanel):
    bl_label = "From the Mesh"
    bl_parent_id = "RFS_PT_creases"

    def draw(self, context: Any) -> None:
        layout, settings = self.layout, self.sheets(context).settings
        layout.use_property_split, layout.use_property_decorate = True, False
        for name in ("mountains_from", "valleys_from", "source_angle", "use_modifiers"):
            layout.prop(settings, name)

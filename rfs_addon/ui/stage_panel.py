"""The panel Stages."""

from typing import Any

import bpy

from ..operators.fields import draw_option
from ..scene.edits.stage_edits import active_stage
from .sidebar_options import options_of
from .widgets import FoldPanel, draw_text


class RFS_UL_stages(bpy.types.UIList):
    def draw_item(self, context: Any, layout: Any, data: Any, item: Any, _: int, __: Any, ___: str) -> None:
        row = layout.split(factor=0.7)
        row.prop(item, "name", text="", emboss=False)
        row.prop(item, "share", text="", emboss=False)


class RFS_PT_stages(FoldPanel):
    bl_label = "Stages"
    bl_order = 30

    def draw(self, context: bpy.types.Context) -> None:
        layout, sheets = self.layout, self.sheets(context)
        settings, stage = sheets.settings, active_stage(sheets)
        if not settings.stages:
            draw_text(layout, context, "All creases fold at once. Add stages to fold them in order.", "INFO")
            layout.operator("rfs.add_stage", icon="ADD")
            return
        row = layout.row()
        row.template_list("RFS_UL_stages", "", settings, "stages", settings, "active_stage", rows=3)
        buttons = row.column(align=True)
        buttons.operator("rfs.add_stage", text="", icon="ADD")
        buttons.operator("rfs.remove_stage", text="", icon="REMOVE")
        buttons.operator("rfs.move_stage", text="", icon="TRIA_UP").direction = "UP"
        buttons.operator("rfs.move_stage", text="", icon="TRIA_DOWN").direction = "DOWN"
        if stage is not None:
            layout.prop(stage, "use_own_targets")
            _draw_roles(layout, options_of(context))
            layout.operator("rfs.add_steer", icon="EMPTY_SINGLE_ARROW")
            for index, steer in enumerate(stage.steers):
                _draw_steer(layout.box().column(), steer, index)


def _draw_roles(layout: Any, options: Any) -> None:
    fields = layout.column()
    fields.use_property_split, fields.use_property_decorate = True, False
    draw_option(fields, options, "stage_angle", "Angle")
    draw_option(fields, options, "stage_stiffness", "Stiffness")
    column = layout.column(align=True)
    for role, text in (("TARGET", "Target"), ("DRIVE", "Drive"), ("HOLD", "Hold"), ("NONE", "Clear")):
        row = column.row(align=True)
        button = row.operator("rfs.assign_to_stage", text=text)
        button.role = role
        button.use_angle, button.angle = options.use_stage_angle, options.stage_angle
        button.use_stiffness, button.stiffness = options.use_stage_stiffness, options.stage_stiffness
        if role != "NONE":
            row.operator("rfs.select_in_stage", text="", icon="RESTRICT_SELECT_OFF").role = role


def _draw_steer(layout: Any, steer: Any, index: int) -> None:
    row = layout.row()
    row.label(text=f"Face {steer.facet.index} of sheet {steer.facet.sheet}")
    row.operator("rfs.remove_steer", text="", icon="X", emboss=False).index = index
    layout.prop(steer, "goal", text="")
    row = layout.row(align=True)
    row.prop(steer, "use_position", toggle=True)
    row.prop(steer, "use_tilt", toggle=True)
    layout.prop(steer, "weight")

"""The panels Stages, Timing and Pose by Hand."""

import math
from typing import Any

import bpy

from ..operators.fields import draw_option
from ..preview.hand_preview import shown_handle
from ..scene.edits.stage_edits import active_stage
from ..scene.sheets import active_sheets
from .sidebar_options import options_of
from .widgets import FoldPanel, draw_text, draw_timing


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
            layout.operator("rfs.find_fold_order", icon="SORTSIZE")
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


class RFS_PT_timing(FoldPanel):
    bl_label = "Timing"
    bl_parent_id = "RFS_PT_stages"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return (sheets := active_sheets(context)) is not None and active_stage(sheets) is not None

    def draw(self, context: bpy.types.Context) -> None:
        sheets = self.sheets(context)
        draw_timing(self.layout, active_stage(sheets), can_overlap=sheets.settings.active_stage > 0)


class RFS_PT_pose(FoldPanel):
    bl_label = "Pose by Hand"
    bl_parent_id = "RFS_PT_stages"

    def draw(self, context: bpy.types.Context) -> None:
        layout, handle = self.layout, shown_handle(self.sheets(context))
        layout.operator("rfs.pose_crease", icon="DRIVER_ROTATIONAL_DIFFERENCE")
        if handle is None:
            draw_text(layout, context, "In edit mode, select the crease to turn.", "INFO")
            return
        layout.prop(options_of(context), "pose_angle", slider=True)
        layout.label(text="It turns from {:.0f}° to {:.0f}°".format(*map(math.degrees, handle.reach)))
        row = layout.row(align=True)
        row.operator("rfs.keep_pose", icon="KEY_HLT")
        row.operator("rfs.clear_pose", text="", icon="X")

"""The panels Bake Options, and Render and Export."""

import bpy

from ..bake.fold_value import is_retimed
from ..operators.bake_tools import active_bakes
from ..scene.bake_records import FOLD, FOLD_PATH, bakes
from .sidebar_options import options_of
from .widgets import FoldPanel, draw_text, draw_timing, draw_tool


class RFS_PT_bake(FoldPanel):
    bl_label = "Bake Options"
    bl_order = 70

    def draw(self, context: bpy.types.Context) -> None:
        layout, stored = self.layout, self.sheets(context).settings
        settings = context.window_manager.operator_properties_last("rfs.bake")
        bake = next(iter(active_bakes(context)), None)
        fields = layout.column()
        fields.use_property_split, fields.use_property_decorate = True, False
        for name in ("mode", "frames", "amount", "stop_at_contact"):
            fields.prop(settings, name)
        if stored.material != "RIGID":
            fields.prop(stored, "paper_thickness", text="Thickness")
        if bake is not None and settings.mode == "SHAPE_KEYS" and is_retimed(bake):
            fields.prop(options_of(context), "keep_timing")
        if not stored.stages:
            draw_timing(layout, stored)
        if bake is None:
            return
        if FOLD in bake.root:
            layout.prop(bake.root, FOLD_PATH, text="Baked Fold", slider=True)
        draw_text(layout, context, bake.summary(), "ERROR" if bake.bend else "INFO")
        if context.mode == "OBJECT" and bake.is_stale:
            draw_text(layout, context, "The structure has changed since this bake.", "ERROR")


class RFS_PT_output(FoldPanel):
    bl_label = "Render and Export"
    bl_order = 80
    bl_options = set()

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return bool(bakes(context.scene))

    def draw(self, context: bpy.types.Context) -> None:
        draw_tool(self.layout, context, "rfs.set_up_shot", "replace", "CAMERA_DATA")
        self.layout.operator("rfs.export_animation", icon="EXPORT")

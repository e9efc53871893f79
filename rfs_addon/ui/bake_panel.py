"""The panel that bakes a structure and sets up its shot."""

import bpy

from ..operators.bake_tools import active_bakes
from ..scene.bake_records import FOLD, FOLD_PATH
from .widgets import FoldPanel, draw_button, draw_text


class RFS_PT_bake(FoldPanel):
    bl_label = "Bake"
    bl_order = 70
    bl_options = set()

    def draw(self, context: bpy.types.Context) -> None:
        layout = self.layout
        # The operator's remembered settings are shown, so that the panel and the redo panel agree.
        settings = context.window_manager.operator_properties_last("rfs.bake")
        found = active_bakes(context)
        root = found[0].root if found else None
        has_fold = root is not None and FOLD in root

        layout.row().prop(settings, "mode", expand=True)
        column = layout.column(align=True)
        column.prop(settings, "frames")
        column.prop(settings, "amount")
        layout.prop(settings, "stop_at_contact")
        if has_fold and settings.mode == "SHAPE_KEYS":
            layout.prop(settings, "keep_timing")
        row = layout.row(align=True)
        row.scale_y = 1.3
        names = ("mode", "frames", "amount", "stop_at_contact", "keep_timing")
        draw_button(row, "rfs.bake", settings, names, text="Bake Again" if root else "Bake", icon="ACTION")
        row.operator("rfs.clear_bake", text="", icon="TRASH")

        if has_fold:
            layout.prop(root, FOLD_PATH, text="Baked Fold", slider=True)
        if root is not None:
            draw_text(layout, context, found[0].summary(), "ERROR" if found[0].bend else "INFO")
            if context.mode == "OBJECT" and found[0].is_stale:
                draw_text(layout, context, "The structure has changed since this bake.", "ERROR")
        layout.operator("rfs.set_up_shot", icon="CAMERA_DATA")

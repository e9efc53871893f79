"""The panel Collisions."""

import bpy

from ..preview.analyses import last_analysis
from .widgets import FoldPanel, draw_text


class RFS_PT_collisions(FoldPanel):
    bl_label = "Collisions"
    bl_parent_id = "RFS_PT_analyse"
    bl_order = 1

    def draw(self, context: bpy.types.Context) -> None:
        layout, analysis = self.layout, last_analysis(self.sheets(context))
        row = layout.row(align=True)
        baking = context.window_manager.operator_properties_last("rfs.bake")
        row.operator("rfs.find_collision", icon="MOD_PHYSICS").frames = baking.frames
        row.operator("rfs.clear_collision", text="", icon="X")
        if analysis is None or analysis.is_outdated:
            return
        if analysis.is_clear:
            draw_text(layout, context, "No panels collide.", "CHECKMARK")
        elif analysis.collision is not None:
            box = layout.box()
            draw_text(box, context, analysis.collision.message, "ERROR")
            box.operator("rfs.select_collision", text="Select", icon="RESTRICT_SELECT_OFF")

"""The panel Solid Panels."""

import bpy

from .widgets import FoldPanel, draw_button

_SETTINGS = ("thickness", "taper", "amount")


class RFS_PT_thicken(FoldPanel):
    bl_label = "Solid Panels"
    bl_parent_id = "RFS_PT_set_up"

    def draw(self, context: bpy.types.Context) -> None:
        column = self.layout.column(align=True)
        settings = context.window_manager.operator_properties_last("rfs.thicken")
        draw_button(column, "rfs.thicken", settings, _SETTINGS, icon="MOD_SOLIDIFY")
        for name in _SETTINGS:
            column.prop(settings, name)
        self.layout.operator("rfs.export_part", text="Export Part to Print…", icon="EXPORT")

"""The panel Net."""

import bpy

from ..scene.net_objects import model_of
from ..scene.sheets import active_sheet
from .widgets import FoldPanel, draw_tool


class RFS_PT_net(FoldPanel):
    bl_label = "Net"
    bl_order = 34

    def draw(self, context: bpy.types.Context) -> None:
        layout, obj = self.layout, active_sheet(context)
        if (model := model_of(obj)) != obj:
            layout.label(text=f"Of {model.name}", icon="MESH_DATA", translate=False)
        draw_tool(layout, context, "rfs.unfold_to_net", "use_seams", "MOD_EXPLODE")
        layout.operator("rfs.export_net", text="Export Pages…", icon="EXPORT")

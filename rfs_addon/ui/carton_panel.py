"""The panel Carton: its artwork, its board and its glue."""

import bpy

from ..scene.sheet_artwork import images_of
from .widgets import FoldPanel


class RFS_PT_carton(FoldPanel):
    bl_label = "Carton"
    bl_order = 32

    def draw(self, context: bpy.types.Context) -> None:
        layout, sheets = self.layout, self.sheets(context)
        for side, image in zip(("Outside", "Inside"), images_of(sheets.objects[0]), strict=True):
            row = layout.row(align=True)
            text = f"{side}: {image.name}" if image else f"Artwork {side}"
            row.operator("rfs.set_artwork", text=text, icon="IMAGE_DATA").side = side.upper()
            if image:
                row.operator("rfs.remove_artwork", text="", icon="X").side = side.upper()
        fields = layout.column()
        fields.use_property_split, fields.use_property_decorate = True, False
        fields.prop(sheets.settings, "card")
        fields.prop(sheets.settings, "board")
        column = layout.column(align=True)
        column.operator("rfs.find_fold_order", icon="SORTSIZE")
        column.operator("rfs.swap_flaps", icon="UV_SYNC_SELECT")
        column.operator("rfs.glue", icon="LINKED")

"""The panels Set Up and Connections."""

from typing import Any

import bpy

from ...core.base.errors import InputError
from ..scene.connections import Link, read_links
from ..scene.sheets import Sheets, active_sheet, active_sheets, find_sheets, is_sheet
from .sidebar_options import options_of
from .widgets import FoldPanel, draw_pages, draw_text


class RFS_PT_set_up(FoldPanel):
    bl_label = "Set Up"
    bl_order = 10

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return active_sheet(context) is not None

    def draw(self, context: bpy.types.Context) -> None:
        layout, obj = self.layout, active_sheet(context)
        try:
            sheets = find_sheets(obj)
        except InputError as error:
            draw_text(layout.box(), context, error.notice, "ERROR")
            layout.operator("rfs.make_structure", icon="OUTLINER_COLLECTION")
            return
        count = len(sheets.objects)
        summary = f"{sheets.name}: {count} sheets" if count > 1 else sheets.name
        layout.label(
            text=summary, icon="OUTLINER_COLLECTION" if is_sheet(obj) else "MESH_DATA", translate=False
        )
        row = layout.row(align=True)
        row.operator("rfs.make_structure")
        row.operator("rfs.release_sheet", text="", icon="X")
        for name, part in (("rfs.set_seed", "SEEDS"), ("rfs.hold_selected", "HELD")):
            row = layout.row(align=True)
            row.operator(name)
            row.operator("rfs.select_anchor", text="", icon="RESTRICT_SELECT_OFF").part = part
        column = layout.column()
        column.use_property_split, column.use_property_decorate = True, False
        column.prop(sheets.settings, "anchor")
        column.prop(sheets.settings, "precision", text="Precision")


class RFS_PT_connections(FoldPanel):
    bl_label = "Connections"
    bl_parent_id = "RFS_PT_set_up"
    bl_options = set()

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        sheets = active_sheets(context)
        return sheets is not None and (len(sheets.objects) > 1 or bool(sheets.owner.get("rfs_connections")))

    def draw(self, context: bpy.types.Context) -> None:
        layout, sheets = self.layout, self.sheets(context)
        row = layout.row(align=True)
        row.operator("rfs.connect", text="Hinge").type = "HINGE"
        row.operator("rfs.connect", text="Solder").type = "SOLDER"
        row = layout.row(align=True)
        row.operator("rfs.find_connections", icon="VIEWZOOM")
        row.operator("rfs.clear_connections", text="", icon="TRASH")
        try:
            links = read_links(sheets)
        except InputError as error:
            draw_text(layout.box(), context, error.notice, "ERROR")
            return
        column = layout.column(align=True)
        for number in draw_pages(layout, options_of(context), "connection_page", len(links), 6):
            _draw_link(column.row(align=True), sheets, links[number], number)


def _draw_link(row: Any, sheets: Sheets, link: Link, number: int) -> None:
    entry = link.entry
    ends = (
        f"{sheets.numbers[link.sheet]}:{entry.get('face')} – {entry.get('sheet')}:{entry.get('other_face')}"
    )
    row.operator("rfs.select_connection", text=f"{number}. {entry.get('type')}  {ends}").index = number
    if entry.get("type") == "hinge":
        icon = "DRIVER_ROTATIONAL_DIFFERENCE" if "target" in entry else "PREFERENCES"
        row.operator("rfs.drive_connection", text="", icon=icon).index = number
    row.operator("rfs.remove_connection", text="", icon="X").index = number

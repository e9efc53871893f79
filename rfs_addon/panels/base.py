"""What the panels of the sidebar tab "Fold" share."""

import textwrap
from typing import Any

import bpy

from ...core.base.errors import InputError
from ..scene.sheets import Sheets, active_sheet, find_sheets
from ..wording import in_blender_words


class FoldPanel(bpy.types.Panel):
    """Shows while the active object belongs to a structure. Set ``bl_label`` and ``bl_order``."""

    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Fold"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return active_sheets(context) is not None


def active_sheets(context: bpy.types.Context) -> Sheets | None:
    """Return the active structure's objects, or None. It is cheap enough for drawing."""
    try:
        return find_sheets(active_sheet(context))
    except InputError:
        return None


def draw_text(
    layout: bpy.types.UILayout | None, context: bpy.types.Context, text: str, icon: Any = "NONE"
) -> None:
    """Draw sentences, wrapped to the width of the sidebar."""
    scale = context.preferences.system.ui_scale or 1.0
    room = (context.region.width if context.region else 280) / scale - (70 if icon == "NONE" else 92)
    column = layout.column(align=True)
    column.scale_y = 0.8
    for number, line in enumerate(textwrap.wrap(in_blender_words(text), max(12, int(room / 5.9)))):
        column.label(text=line, icon=icon if number == 0 or icon == "NONE" else "BLANK1", translate=False)


def draw_pages(layout: bpy.types.UILayout | None, options: Any, name: str, count: int, size: int) -> range:
    """Draw a page number if a list needs one, and return the items on that page."""
    pages = -(-count // size)
    if pages > 1:
        row = layout.row()
        row.prop(options, name)
        row.label(text=f"of {pages}")
    start = (min(getattr(options, name), max(pages, 1)) - 1) * size
    return range(start, min(start + size, count))


def draw_tool(layout: Any, context: bpy.types.Context, operator: str, setting: str, icon: str) -> Any:
    """Draw an operator above its remembered setting, so that the panel and the redo panel agree."""
    column, settings = layout.column(align=True), context.window_manager.operator_properties_last(operator)
    setattr(column.operator(operator, icon=icon), setting, getattr(settings, setting))
    column.prop(settings, setting)
    return column

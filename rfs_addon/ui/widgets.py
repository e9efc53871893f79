"""What the panels of the sidebar tab "Fold" share."""

import textwrap
from collections.abc import Iterable
from typing import Any

import bpy

from ...core.base.messages import Notice
from ..scene.sheets import Sheets, active_sheet, active_sheets, find_sheets
from ..sidebar_wording import WORDING


class FoldPanel(bpy.types.Panel):
    """Shows while the active object belongs to a structure. Set ``bl_label`` and ``bl_order``."""

    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Fold"
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return active_sheets(context) is not None

    @staticmethod
    def sheets(context: bpy.types.Context) -> Sheets:
        return find_sheets(active_sheet(context))


def draw_text(layout: Any, context: bpy.types.Context, text: Notice | str, icon: Any = "NONE") -> None:
    """Draw sentences, wrapped to the width of the sidebar."""
    scale = context.preferences.system.ui_scale or 1.0
    room = (context.region.width if context.region else 280) / scale - (70 if icon == "NONE" else 92)
    column = layout.column(align=True)
    column.scale_y = 0.8
    text = text if isinstance(text, str) else text.worded(WORDING)
    for number, line in enumerate(textwrap.wrap(text, max(12, int(room / 5.9)))):
        column.label(text=line, icon=icon if number == 0 or icon == "NONE" else "BLANK1", translate=False)


def draw_pages(layout: Any, options: Any, name: str, count: int, size: int) -> range:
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
    draw_button(column, operator, settings, [setting], icon=icon)
    column.prop(settings, setting)
    return column


def draw_button(layout: Any, operator: str, settings: Any, names: Iterable[str], **look: Any) -> Any:
    """Draw a button that runs an operator with some of the given settings, and return its properties."""
    button = layout.operator(operator, **look)
    for name in names:
        setattr(button, name, getattr(settings, name))
    return button


def draw_timing(layout: Any, stored: Any, *, can_overlap: bool = False) -> None:
    """Draw how a stage, or a fold without stages, plays in a bake."""
    fields = layout.column()
    fields.use_property_split, fields.use_property_decorate = True, False
    for name in (
        "easing",
        "pause",
        *["overlap"] * can_overlap,
        "stagger",
        *["direction"] * bool(stored.stagger),
    ):
        fields.prop(stored, name)

"""The import dialog's list of a drawing's pens.

The operator's ``lines`` text holds the user's choices, and is what a preset saves. The list only shows what
the reader makes of the file with them, and writes each edit back.
"""

import math
import textwrap
from pathlib import Path
from typing import Any

import bpy

from ...core.base.errors import InputError
from ...core.files import load
from ...core.io.drawings.legend import ROLES, Choice, Legend
from ...core.io.formats import load_options

ROLE_ITEMS = tuple((role.upper(), role.capitalize(), meaning.summary) for role, meaning in ROLES.items())
_LARGEST_PREVIEW = 5_000_000
"""Bytes. A larger drawing would stall the file browser."""
_MOST_ROWS, _MOST_LINES = 40, 6
_ICONS: dict[str, Any] = {"guess": "QUESTION", "user": "USER"}


def keep_edits(operator: Any) -> None:
    """Add to ``lines`` the rows that were edited since they were filled in."""
    edited = [row for row in operator.pens if row.role != row.read_role or row.angle != row.read_angle]
    if not edited:
        return
    choices = Legend(operator.lines).choices
    for row in edited:
        role, degrees = row.role.lower(), math.degrees(row.angle)
        has_angle = row.angle != row.read_angle and ROLES[role].degrees != 0
        least = 0.0 if role in ("mountain", "valley") else -180.0
        choices.pop(row.name, None)
        choices[row.name] = Choice(role, max(least, min(degrees, 180.0)) if has_angle else None)
        row.read_role, row.read_angle = row.role, row.angle
    operator.lines = ",".join(f"{pen}={choice}" for pen, choice in choices.items())


def refresh(operator: Any, path: Path | None) -> bool:
    """Read the drawing again if it or the choices have changed, and tell whether that was so."""
    legend, fault = Legend(), ""
    try:
        keep_edits(operator)
        if operator.listed == _state(operator, path):
            return False
        legend = Legend(operator.lines, strict=False)
        if path is not None and path.stat().st_size > _LARGEST_PREVIEW:
            fault = "This drawing is too large to preview. Type roles below, as in red=valley:90."
        elif path is not None:
            page = operator.page if "page" in load_options(path) else 0
            load(path, tolerance=operator.tolerance or None, lines=legend, page=page or None)
    except (InputError, OSError) as error:
        fault = str(error)
    fill(operator, path, legend, fault)
    return True


def fill(operator: Any, path: Path | None, legend: Legend, fault: str = "") -> None:
    operator.listed, operator.fault = _state(operator, path), fault
    # Rows are kept where they can be, since a field that is being dragged points into one.
    rows = legend.rows[:_MOST_ROWS]
    if len(operator.pens) != len(rows):
        operator.pens.clear()
        for _ in rows:
            operator.pens.add()
    for item, row in zip(operator.pens, rows, strict=True):
        item.name, item.count, item.source = row.pen.name, row.count, row.source
        item.color = [part / 255 for part in row.pen.color]
        item.role = item.read_role = row.role.upper()
        item.angle = item.read_angle = math.radians(row.degrees or 0.0)


def draw_pens(operator: Any, layout: bpy.types.UILayout, width: int) -> None:
    """``width`` is the room for text, in characters."""
    layout.use_property_split = False
    for item in operator.pens:
        column = layout.column(align=True)
        title = column.row(align=True)
        swatch = title.row()
        swatch.ui_units_x = 1
        swatch.prop(item, "color", text="")
        title.label(text=" " + item.name.removesuffix(" solid"), translate=False)
        count = title.row()
        count.alignment, count.active = "RIGHT", False
        count.label(text=f"{item.count:,}", icon=_ICONS.get(item.source, "NONE"))
        fields = column.row(align=True)
        fields.prop(item, "role", text="")
        if ROLES[item.role.lower()].degrees:
            fields.prop(item, "angle", text="")
    if operator.fault:
        column = layout.column(align=True)
        column.alert = True
        for line in textwrap.wrap(operator.fault, width, max_lines=_MOST_LINES):
            column.label(text=line, translate=False)
    elif not operator.pens:
        layout.label(text="Select a drawing to see its pens")
    if operator.lines or operator.fault:
        layout.prop(operator, "lines", text="")


def _state(operator: Any, path: Path | None) -> str:
    return f"{path} {operator.tolerance} {operator.page} {operator.lines}"

"""Oriedita's own .ori files: JSON, with each line's ends as text and its type as a colour."""

import math
from dataclasses import replace
from typing import Any

from ..base.errors import InputError
from ..base.input_limits import MAX_LINES, check_limit
from ..schema.structure import Structure
from .common import values
from .common.json_document import read_json
from .common.text import decode, encoding_notices
from .drawings.legend import Legend
from .drawings.typed_lines import structure_from_types

_COLORS = {"BLACK_0": 0, "RED_1": 1, "BLUE_2": 2}
_TYPES = {0: "outline", 1: "mountain", 2: "valley"}
_AUXILIARY = -1
_UNTITLED = ("", "_")


def read_ori(
    data: bytes, name: str, *, tolerance: float | None = None, lines: Legend | None = None
) -> Structure:
    """Return the structure of an .ori file."""
    text = decode(data, name)
    check_limit(text.count('"a"'), MAX_LINES, "lines", name)
    document = read_json(text, name, "Oriedita")
    if not document.get("lineSegments"):
        raise InputError(f"{name} holds no Oriedita lines (lineSegments). Save it again from Oriedita.")
    rows = []
    for key in ("lineSegments", "auxLineSegments"):
        for at, entry in enumerate(values.as_list(document.get(key) or [], key)):
            line = values.as_object(entry, where := f"{key}[{at}]")
            color = values.as_text(line.get("color", "BLACK_0"), f"{where}.color")
            kind = _COLORS.get(color, _AUXILIARY) if key == "lineSegments" else _AUXILIARY
            rows.append([kind, *_point(line.get("a"), f"{where}.a"), *_point(line.get("b"), f"{where}.b")])
    structure = structure_from_types(rows, _TYPES, name, tolerance, lines)
    title = (
        values.as_text(document["title"], "title").strip() if isinstance(document.get("title"), str) else ""
    )
    metadata = {} if title in _UNTITLED else {"title": title}
    return replace(structure, metadata=metadata, notices=(*encoding_notices(data), *structure.notices))


def _point(value: Any, where: str) -> tuple[float, float]:
    try:
        x, y = map(float, value.split(","))
    except (AttributeError, ValueError):
        x = y = math.nan
    if not math.isfinite(x + y):
        values.refuse(where, value, 'two finite numbers as text, "x,y"')
    return x, y

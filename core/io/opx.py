"""ORIPA's .opx files: Java beans as XML. They are read as data, and nothing that they name is run."""

import math
from dataclasses import replace

from ..base.errors import InputError
from ..base.input_limits import MAX_LINES, check_limit
from ..schema.structure import Structure
from .common.xml_tree import Element, parse_xml
from .drawings.legend import Legend
from .drawings.typed_lines import structure_from_types

_TYPES = {1: "outline", 2: "mountain", 3: "valley", 4: "free"}
_COLUMNS = ("type", "x0", "y0", "x1", "y1")
_METADATA = {
    "title": "title",
    "editorName": "author",
    "originalAuthorName": "designer",
    "memo": "description",
}


def read_opx(
    data: bytes, name: str, *, tolerance: float | None = None, lines: Legend | None = None
) -> Structure:
    """Return the structure of an .opx file."""
    root = parse_xml(
        data, name, lambda text: check_limit(text.count("OriLineProxy") - 1, MAX_LINES, "lines", name)
    )
    beans = [
        element for element in root.walk() if element.attributes.get("class", "").endswith("OriLineProxy")
    ]
    rows = [_row(bean, name) for bean in beans if bean.tag == "object"]
    if not rows:
        raise InputError(f"{name} holds no ORIPA lines (oripa.OriLineProxy). Save it again from ORIPA.")
    structure = structure_from_types(rows, _TYPES, name, tolerance, lines)
    fields = _fields(root.children[0]).items()
    texts = {_METADATA[key]: value.text.strip() for key, value in fields if key in _METADATA}
    return replace(structure, metadata={key: text for key, text in texts.items() if text})


def _fields(bean: Element) -> dict[str, Element]:
    """Return the element that holds each value, whether it is written as a property or as a field."""
    fields = {}
    for member in bean.children:
        if "property" in member.attributes and member.children:
            fields[member.attributes["property"]] = member.children[0]
        elif member.attributes.get("method") == "getField" and len(member.children) == 2:
            key, setter = member.children
            fields[key.text.strip()] = (setter.children or [setter])[-1]
    return fields


def _row(bean: Element, name: str) -> list[float]:
    # A value that is zero is left out.
    row = dict.fromkeys(_COLUMNS, 0.0)
    for key, element in _fields(bean).items():
        if key in row:
            try:
                row[key] = float(element.text)
            except ValueError:
                row[key] = math.nan
            if not math.isfinite(row[key]):
                raise InputError(
                    f"Line {element.line} of {name} gives {key} as {element.text.strip()[:40]!r}, "
                    "but it must be a finite number. Correct it, or save the file again."
                )
    return list(row.values())

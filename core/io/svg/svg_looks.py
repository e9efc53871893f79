"""How an SVG shape is painted and what its layer is called, which together make its pen."""

import re
from collections.abc import Callable
from typing import NamedTuple

from ..common.xml_tree import Element
from ..drawings.legend import Pen
from ..drawings.vocabulary import layer_role, names_tabs
from .svg_shapes import NUMBER, Affine, Size
from .svg_styles import fraction, parse_color

_GROUP_NAMES = ("inkscape:label", "data-name", "serif:id", "id", "class")
_SHAPE_NAMES = tuple(key for key in _GROUP_NAMES if key != "id")
"""The ids of single shapes are made up by programs; their classes and labels are not."""
_MADE_UP = re.compile(r"g[\d-]+")
_UNPAINTED = ("none", "transparent", "")


class Context(NamedTuple):
    """What an element takes from those around it."""

    matrix: Affine
    viewport: Size
    style: dict[str, str]
    opacity: float = 1.0
    layer: str = ""
    hidden: bool = False


class Look(NamedTuple):
    """How a shape is painted."""

    context: Context
    pen: Pen | None
    opacity: float
    is_filled: bool
    shade: tuple[tuple[int, int, int], float] | None
    """The colour and alpha of its fill, if nothing else shows it."""
    fault: str


def look_of(context: Context, paint: Callable[[str], str]) -> Look:
    """``paint`` gives the plain colour of a link to a gradient."""
    style = context.style
    stroke, fill = (_color_text(style, *which, paint) for which in (("stroke", "none"), ("fill", "black")))
    hidden = context.hidden or style.get("visibility") in ("hidden", "collapse")
    has_stroke, color, shade = stroke.lower() not in _UNPAINTED, parse_color(stroke), parse_color(fill)
    opacity = context.opacity * (color[1] if color else 1) * fraction(style.get("stroke-opacity", "1"))
    painted = has_stroke and opacity > 0 and not _is_zero(style.get("stroke-width", "1"))
    if painted or hidden or not (shade and shade[1] * context.opacity > 0):
        shade = None
    pen, fault = None, ""
    if has_stroke and color:
        dashes = _dashes(style.get("stroke-dasharray", ""))
        pen = Pen(context.layer, color[0], dashes, hidden=hidden or not painted)
    elif not (hidden or shade):
        fault = "unreadable stroke colour" if has_stroke else "unstroked shape"
    is_filled = "fill" in style and fill.lower() not in _UNPAINTED
    return Look(context, pen, opacity or 1.0, is_filled, shade, fault)


def layer_of(path: list[Element], outer: str) -> str:
    """Return the innermost name that says what its lines are, or else that of their layer."""
    element = path[-1]
    keys = _GROUP_NAMES if element.tag == "g" else _SHAPE_NAMES
    names = [name for key in keys if len(name := element.attributes.get(key, "")) > 1]
    for name in filter(layer_role, names):
        return name
    if not names or layer_role(outer):
        return outer
    for name in filter(names_tabs, names):
        return name
    is_layer = element.attributes.get("inkscape:groupmode") == "layer" or (
        len(path) == 2 and element.tag == "g"
    )
    return names[0] if is_layer and not (_MADE_UP.fullmatch(names[0]) or names_tabs(outer)) else outer


def look_key(element: Element, style: dict[str, str]) -> tuple[object, ...]:
    return *style.items(), *map(element.attributes.get, _SHAPE_NAMES)


def _is_zero(width: str) -> bool:
    number = NUMBER.match(width)
    return number is not None and float(number[0]) == 0


def _dashes(text: str) -> str:
    sizes = [float(number) for number in NUMBER.findall(text)] if text else []
    if not any(sizes[1::2] if len(sizes) % 2 == 0 else sizes):
        return ""
    return "dash-dotted" if len(sizes) > 3 and len(set(sizes[::2])) > 1 else "dashed"


def _color_text(style: dict[str, str], key: str, default: str, paint: Callable[[str], str]) -> str:
    text = style.get(key, default)
    if text.lower() == "currentcolor":
        return style.get("color", "black")
    return paint(text) if text.startswith("url(") else text

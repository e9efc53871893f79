"""SVG drawings, in the colours that Origami Simulator established.

svgelements parses paths, transforms and colours. The document is walked here, because the walk must be
bounded, must multiply opacities, and must count what it leaves out.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...base.errors import InputError
from ...base.input_limits import MAX_NESTING, check_limit
from ...base.units import METRES
from ...schema.precision import estimate_rounding
from ...schema.structure import Structure
from ..common.xml_tree import MAX_ELEMENTS, Element, parse_xml
from ..drawings.pens import Pen
from ..drawings.shapes import Shape
from ..drawings.strokes import Strokes
from ..drawings.vocabulary import layer_role
from .svg_shapes import (
    GEOMETRY,
    IDENTITY,
    NUMBER,
    PIXELS,
    Affine,
    BadValue,
    Size,
    compose,
    fit_view,
    length,
    parse_transform,
    read_shape,
    split_length,
    view_box,
)
from .svg_styles import INHERITED, StyleSheet, fraction, parse_color

UNIT_ATTRIBUTE = "data-rfs-unit"
"""On the root, the unit of an exported structure where SVG has no name for it."""
_GROUPS = ("svg", "g", "a", "switch")
_NOT_LINES = {"text": "text element", "flowRoot": "text element", "image": "image"}
_DRAWN = frozenset((*_GROUPS, *GEOMETRY, *_NOT_LINES, "use"))
_LAYER_NAMES = ("inkscape:label", "data-name", "serif:id", "id")


class _Context(NamedTuple):
    """What an element takes from those around it."""

    matrix: Affine
    viewport: Size
    style: dict[str, str]
    opacity: float = 1.0
    layer: str = ""


def read_svg(data: bytes, name: str, *, tolerance: float | None = None) -> Structure:
    """Return the structure of an SVG file, in the file's physical unit if it has one."""
    root = parse_xml(data, name)
    prefix, _, tag = root.tag.rpartition(":")
    if tag != "svg":
        raise InputError(f"{name} is not an SVG drawing: it starts with <{root.tag[:40]}>. Export it as SVG.")
    for element in root.walk():
        element.tag = element.tag.removeprefix(f"{prefix or 'svg'}:")
    document = _Document(root, name)
    try:
        unit, scale, viewport = _page(root)
        document.draw([root], _Context(scale, viewport, {}))
    except BadValue as error:
        key, text = error.args
        raise InputError(
            f"The <{document.current.tag}> at line {document.current.line} of {name} has "
            f'{key}="{text[:60]}{"…" * (len(text) > 60)}", which is not valid SVG. '
            "Correct it, or export the file again."
        ) from None
    structure = document.strokes.structure(
        cad=False, unit=unit, tolerance=tolerance, rounding=document.rounding()
    )
    titles = [child.text.strip() for child in root.children if child.tag == "title"]
    return replace(structure, metadata={"title": titles[0]}) if any(titles[:1]) else structure


def _page(root: Element) -> tuple[str, Affine, Size]:
    """Return the drawing's unit, the scale from user units to it, and the page's size in user units."""
    texts = {key: root.attributes.get(key, "").strip() for key in ("width", "height")}
    given = {key: split_length(text, key) for key, text in texts.items() if text not in ("", "auto")}
    given = {key: size for key, size in given.items() if size[1] != "%" and 0 < size[0] < math.inf}
    written = next(
        (unit.replace("pc", "pt") for _, unit in given.values() if unit not in ("", "px", "em")), ""
    )
    unit = root.attributes.get(UNIT_ATTRIBUTE, "")
    unit = unit if written and unit in METRES else written
    pixels = PIXELS["in"] * METRES[unit] / METRES["in"] if unit else 1.0
    sizes = {key: number * PIXELS[suffix] for key, (number, suffix) in given.items()}
    x_scale = y_scale = 1.0
    viewport = sizes.get("width", 300.0), sizes.get("height", 150.0)
    if box := view_box(root):
        viewport = box[2], box[3]
        if len(sizes) == 2:
            x_scale, _, _, y_scale, _, _ = fit_view(root, box, (sizes["width"], sizes["height"]))
        elif sizes:
            x_scale = y_scale = sum(sizes.values()) / viewport["height" in sizes]
    # The page's origin is left out, and a scale of one kept exact, so that coordinates stay as written.
    x_scale, y_scale = (
        1.0 if math.isclose(s, pixels, rel_tol=1e-12) else s / pixels for s in (x_scale, y_scale)
    )
    return unit or "unit", (x_scale, 0.0, 0.0, y_scale, 0.0, 0.0), viewport


class _Document:
    """Draws the elements of a file into strokes."""

    def __init__(self, root: Element, name: str) -> None:
        self.name, self.current = name, root
        elements = list(root.walk())
        self.by_id = {e.attributes["id"]: e for e in reversed(elements) if "id" in e.attributes}
        self.styles = StyleSheet("\n".join(e.text for e in elements if e.tag == "style"), name)
        self.strokes = Strokes(name)
        if self.styles.unread:
            self.strokes.skipped["unsupported style selector"] = self.styles.unread
        self.shapes: dict[tuple[Element, Size], Shape] = {}
        self._sizes: dict[Element, int] = {}
        self._measure(root, 0)

    def _target(self, element: Element) -> Element | None:
        """Return the element that another one links to, if it is in this file."""
        links = [value.strip() for key, value in element.attributes.items() if key.split(":")[-1] == "href"]
        return self.by_id.get(links[0][1:]) if links and links[0].startswith("#") else None

    def _measure(self, element: Element, depth: int) -> int:
        """Count the elements that clones would make, and refuse too many before any is drawn."""
        if element not in self._sizes:
            check_limit(depth, MAX_NESTING, "or more levels of groups and clones", self.name)
            self._sizes[element] = 0
            inner = [self._target(element)] if element.tag == "use" else element.children
            size = 1 + sum(self._measure(part, depth + 1) for part in inner if part and part.tag != "defs")
            check_limit(size, MAX_ELEMENTS, "or more elements once its clones are expanded", self.name)
            self._sizes[element] = size
        elif not self._sizes[element]:
            raise InputError(
                f"The <{element.tag}> at line {element.line} of {self.name} contains a clone of itself. "
                "Remove the <use> that refers back to it."
            )
        return self._sizes[element]

    def draw(self, path: list[Element], outer: _Context) -> None:
        """Draw the last element of a path from the root."""
        self.current = element = path[-1]
        check_limit(len(path), MAX_NESTING, "or more levels of groups and clones", self.name)
        own, skipped = self.styles.style(path), self.strokes.skipped
        if own.get("display") == "none":
            skipped["hidden element"] += self._sizes[element] - (element.tag in _GROUPS) or 1
            return
        if element.tag in _NOT_LINES:
            skipped[_NOT_LINES[element.tag]] += 1
            return
        if own.get("clip-path", "none") != "none" or own.get("mask", "none") != "none":
            skipped["clipping path"] += 1
        matrix = outer.matrix
        if "transform" in own:
            matrix = compose(matrix, parse_transform(own["transform"]))
        style = outer.style | {key: own[key] for key in INHERITED if own.get(key, "inherit") != "inherit"}
        opacity = outer.opacity * fraction(own["opacity"]) if "opacity" in own else outer.opacity
        layer = (len(path) > 1 and _layer(element)) or outer.layer
        context = _Context(matrix, outer.viewport, style, opacity, layer)
        if element.tag in GEOMETRY:
            self._draw_shape(element, context)
            return
        if len(path) > 1 and element.tag in ("svg", "symbol", "use"):
            context = _placed(element, path[-2], context)
        if element.tag != "use":
            children = [child for child in element.children if child.tag in _DRAWN]
            for child in children[:1] if element.tag == "switch" else children:
                self.draw([*path, child], context)
        elif (target := self._target(element)) and (target.tag in _DRAWN or target.tag == "symbol"):
            self.draw([*path, target], context)
        else:
            skipped["outside or broken link"] += 1

    def _draw_shape(self, element: Element, context: _Context) -> None:
        style, skipped = context.style, self.strokes.skipped
        stroke = self._paint(style)
        color = parse_color(stroke)
        if stroke.lower() in ("none", "transparent", ""):
            skipped["unstroked shape"] += 1
        elif color is None:
            skipped["unreadable stroke colour"] += 1
        elif style.get("visibility") in ("hidden", "collapse"):
            skipped["hidden element"] += 1
        else:
            opacity = context.opacity * color[1] * fraction(style.get("stroke-opacity", "1"))
            pen = Pen(context.layer, color[0], _dashes(style.get("stroke-dasharray", "")), opacity)
            key = element, context.viewport
            if key not in self.shapes:
                self.shapes[key] = read_shape(*key)
            self.strokes.add(self.shapes[key], pen, context.matrix)

    def _paint(self, style: dict[str, str]) -> str:
        stroke = style.get("stroke", "none")
        if stroke.lower() == "currentcolor":
            return style.get("color", "black")
        if stroke.startswith("url("):
            # Inkscape's swatches are gradients of one stop, reached through a second gradient.
            link, _, fallback = stroke[4:].partition(")")
            gradient = self.by_id.get(link.strip("'\" #"))
            if gradient and not gradient.children:
                gradient = self._target(gradient)
            if gradient and gradient.children:
                return self.styles.style([gradient, gradient.children[0]]).get("stop-color", stroke)
            return fallback.strip() or stroke
        return stroke

    def rounding(self) -> float:
        """Return how far the numbers of the drawn shapes may have been rounded."""
        drawn = {element for element, _ in self.shapes}
        text = " ".join(element.attributes.get(key, "") for element in drawn for key in GEOMETRY[element.tag])
        values = np.array(list(set(NUMBER.findall(text))), float)
        return estimate_rounding(values[np.isfinite(values)])


def _layer(element: Element) -> str:
    """Return the element's name if it says what its lines are."""
    # The ids of single shapes are made up by programs; their classes and labels are not.
    keys = _LAYER_NAMES if element.tag == "g" else _LAYER_NAMES[:-1]
    names = [element.attributes[key] for key in (*keys, "class") if key in element.attributes]
    return next((name for name in names if len(name) > 1 and layer_role(name)), "")


def _dashes(text: str) -> str:
    sizes = [float(number) for number in NUMBER.findall(text)] if text else []
    if not any(sizes[1::2] if len(sizes) % 2 == 0 else sizes):
        return ""
    return "dash-dotted" if len(sizes) > 3 and len(set(sizes[::2])) > 1 else "dashed"


def _placed(element: Element, parent: Element, context: _Context) -> _Context:
    """Return the context within a clone, a symbol or a nested <svg>."""
    x, y = (length(element, key, context.viewport) for key in "xy")
    matrix = compose(context.matrix, (*IDENTITY[:4], x, y))
    if element.tag == "use":
        return context._replace(matrix=matrix)
    width, height = (
        length(
            parent if parent.tag == "use" and key in parent.attributes else element,
            key,
            context.viewport,
            "100%",
        )
        for key in ("width", "height")
    )
    if box := view_box(element):
        matrix = compose(matrix, fit_view(element, box, (width, height)))
        width, height = box[2:]
    return context._replace(matrix=matrix, viewport=(width, height))

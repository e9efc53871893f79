"""The walk through an SVG document that gathers its strokes.

svgelements parses paths, transforms and colours. The document is walked here, because the walk must be
bounded, must multiply opacities, and must count what it leaves out.
"""

from collections import Counter
from contextlib import suppress
from functools import partial

import numpy as np

from ...base.errors import InputError
from ...base.input_limits import MAX_LINES, MAX_NESTING, check_limit
from ...schema.precision import estimate_rounding
from ..common.xml_tree import MAX_ELEMENTS, Element
from ..drawings.legend import Pen
from ..drawings.shapes import Shape
from ..drawings.strokes import Mark, Strokes
from ..drawings.vocabulary import note_angle
from .svg_counts import lines_in_element
from .svg_looks import Context, Look, layer_of, look_key, look_of
from .svg_shapes import (
    GEOMETRY,
    IDENTITY,
    NUMBER,
    Affine,
    BadValue,
    Size,
    about_origin,
    compose,
    fit_view,
    length,
    parse_transform,
    read_shape,
    split_length,
    view_box,
)
from .svg_styles import INHERITED, StyleSheet, fraction, with_variables

_GROUPS = ("svg", "g", "a", "switch")
_NOT_LINES = {"text": "text element", "flowRoot": "text element", "image": "image"}
_DRAWN = frozenset((*_GROUPS, *GEOMETRY, *_NOT_LINES, "use"))
_PARTICULAR = frozenset(
    ("transform-box", "clip-path", "mask", "x", "y", "width", "height", "cx", "cy", "r", "rx", "ry")
)
"""Properties by which shapes of one style still need work of their own."""


class Document:
    """Draws the elements of a file into strokes."""

    def __init__(self, root: Element, name: str) -> None:
        self.name, self.root, self.current = name, root, root
        elements = list(root.walk())
        self.by_id = {e.attributes["id"]: e for e in reversed(elements) if "id" in e.attributes}
        self.styles = StyleSheet("\n".join(e.text for e in elements if e.tag == "style"), name)
        self.strokes = Strokes(name, cad=False)
        if self.styles.unread:
            self.strokes.skipped["unsupported style selector"] = self.styles.unread
        self._shapes: dict[tuple[Element, Size], Shape] = {}
        self._stroked: set[Element] = set()
        self._sizes: dict[Element, int] = {}
        self._lines: dict[Element, int] = {}
        self._outer: Context | None = None
        self._looks: dict[tuple[object, ...], Look] = {}
        self._has_clones = any(element.tag == "use" for element in elements)
        if self._has_clones:
            self._measure(root, 0)

    def draw(self, scale: Affine, viewport: Size) -> None:
        self._draw([self.root], Context(scale, viewport, {}))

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
            parts = [part for part in inner if part and part.tag != "defs"]
            size = 1 + sum(self._measure(part, depth + 1) for part in parts)
            check_limit(size, MAX_ELEMENTS, "or more elements once its clones are expanded", self.name)
            self._sizes[element] = size
            if self._has_clones:
                lines = self._lines[element] = lines_in_element(element) + sum(
                    map(self._lines.__getitem__, parts)
                )
                check_limit(lines, MAX_LINES, "or more lines once its clones are expanded", self.name)
        elif not self._sizes[element]:
            raise InputError(
                f"The <{element.tag}> at line {element.line} of {self.name} contains a clone of itself. "
                "Remove the <use> that refers back to it."
            )
        return self._sizes[element]

    def _draw(self, path: list[Element], outer: Context) -> None:
        """Draw the last element of a path from the root."""
        self.current = element = path[-1]
        check_limit(len(path), MAX_NESTING, "or more levels of groups and clones", self.name)
        own = self.styles.style(path)
        # Most shapes look just as one of their siblings does.
        if (
            element.tag in GEOMETRY
            and outer is self._outer
            and (look := self._looks.get(look_key(element, own)))
        ):
            self._draw_shape(element, look)
            return
        key, own = look_key(element, own), with_variables(own, outer.style)
        if own.get("display") == "none" and not outer.hidden:
            self.strokes.hidden["hidden element"] += self._measure(element, 0) - (element.tag in _GROUPS) or 1
            outer = outer._replace(hidden=True)
        try:
            look = self._draw_styled(path, own, outer)
            if look and not outer.hidden and _PARTICULAR.isdisjoint(own):
                if outer is not self._outer:
                    self._outer, self._looks = outer, {}
                self._looks[key] = look
        except BadValue:
            # What is not shown need not be sound.
            if not outer.hidden:
                raise

    def _draw_styled(self, path: list[Element], own: dict[str, str], outer: Context) -> Look | None:
        """Draw an element, and return its look if it is a shape."""
        element, skipped = path[-1], Counter[str]() if outer.hidden else self.strokes.skipped
        if element.tag in _NOT_LINES:
            if not self._add_text(element, own, outer):
                skipped[_NOT_LINES[element.tag]] += 1
            return None
        if own.get("clip-path", "none") != "none" or own.get("mask", "none") != "none":
            skipped["clipping path"] += 1
        element = _resized(element, own)
        passed = {k: v for k, v in own.items() if (k in INHERITED or k.startswith("--")) and v != "inherit"}
        context = outer._replace(
            matrix=self._matrix(element, own, outer),
            style=outer.style | passed,
            opacity=outer.opacity * fraction(own["opacity"]) if "opacity" in own else outer.opacity,
            layer=layer_of(path, outer.layer) if len(path) > 1 else "",
        )
        if element.tag in GEOMETRY:
            self._draw_shape(element, look := look_of(context, self._swatch))
            return look
        if len(path) > 1 and element.tag in ("svg", "symbol", "use"):
            context = _placed(element, path[-2], context)
        if element.tag != "use":
            children = [child for child in element.children if child.tag in _DRAWN]
            for child in children[:1] if element.tag == "switch" else children:
                self._draw([*path, child], context)
        elif (target := self._target(element)) and (target.tag in _DRAWN or target.tag == "symbol"):
            self._draw([*path, target], context)
        else:
            skipped["outside or broken link"] += 1
        return None

    def _matrix(self, element: Element, own: dict[str, str], outer: Context) -> Affine:
        if "transform" not in own:
            return outer.matrix
        matrix, box = parse_transform(own["transform"]), (0.0, 0.0, *outer.viewport)
        if own.get("transform-box", "view-box") != "view-box" and (
            points := self._points(element, outer.viewport)
        ):
            x, y = np.real(points), np.imag(points)
            box = x.min(), y.min(), np.ptp(x), np.ptp(y)
        elif "transform-origin" not in own:
            return compose(outer.matrix, matrix)
        return compose(outer.matrix, about_origin(matrix, own.get("transform-origin", "0 0"), box))

    def _points(self, element: Element, viewport: Size) -> list[complex]:
        """Return the corners of what an element draws, in its own coordinates."""
        if element.tag in GEOMETRY:
            controls = self._shape(element, viewport, lenient=True).controls
            return controls[::4] + controls[1::4]
        points = []
        for child in element.children:
            if child.tag in _DRAWN:
                a, b, c, d, e, f = parse_transform(child.attributes.get("transform", ""))
                inner = self._points(child, viewport)
                points += [complex(a * p.real + c * p.imag + e, b * p.real + d * p.imag + f) for p in inner]
        return points

    def _add_text(self, element: Element, own: dict[str, str], outer: Context) -> bool:
        parts = list(element.walk())
        text = " ".join(part.text for part in parts)
        if note_angle(text) is not None:
            x, y = (
                NUMBER.findall(" ".join(part.attributes.get(key, "") for part in parts) + " 0")
                for key in "xy"
            )
            with suppress(BadValue):
                place = complex(float(x[0]), float(y[0]))
                return self.strokes.add_text(text, place, 1, self._matrix(element, own, outer))
        return False

    def _draw_shape(self, element: Element, look: Look) -> None:
        context, pen, opacity, is_filled, shade, fault = look
        if fault:
            self.strokes.skipped[fault] += 1
        if shade:
            self.strokes.fills.append(partial(self._filled_mark, element, context, *shade))
        if pen:
            if not pen.hidden:
                self._stroked.add(element)
            elif not context.hidden:
                self.strokes.hidden["hidden element"] += 1
            shape = self._shape(element, context.viewport, lenient=pen.hidden)
            self.strokes.add(Mark(shape, pen, context.matrix, opacity, is_filled))

    def _filled_mark(
        self, element: Element, context: Context, color: tuple[int, int, int], alpha: float
    ) -> Mark:
        opacity = context.opacity * alpha * fraction(context.style.get("fill-opacity", "1"))
        try:
            shape = read_shape(element, context.viewport, closed=True)
        except BadValue:
            shape = Shape()
        return Mark(shape, Pen(context.layer, color, form="filled"), context.matrix, opacity)

    def _shape(self, element: Element, viewport: Size, *, lenient: bool) -> Shape:
        try:
            if not self._has_clones:
                return read_shape(element, viewport)
            if (element, viewport) not in self._shapes:
                self._shapes[element, viewport] = read_shape(element, viewport)
        except BadValue:
            if lenient:
                return Shape()
            raise
        return self._shapes[element, viewport]

    def _swatch(self, paint: str) -> str:
        """Inkscape's swatches are gradients of one stop, reached through a second gradient."""
        link, _, fallback = paint[4:].partition(")")
        gradient = self.by_id.get(link.strip("'\" #"))
        if gradient and not gradient.children:
            gradient = self._target(gradient)
        if gradient and gradient.children:
            return self.styles.style([gradient, gradient.children[0]]).get("stop-color", paint)
        return fallback.strip() or paint

    def rounding(self) -> float:
        """Return how far the numbers of the drawn shapes may have been rounded."""
        drawn = self._stroked or {element for element in self.root.walk() if element.tag in GEOMETRY}
        text = " ".join(
            {element.attributes.get(key, "") for element in drawn for key in GEOMETRY[element.tag]}
        )
        values = np.array(list(set(NUMBER.findall(text))), float)
        return estimate_rounding(values[np.isfinite(values)])


def _resized(element: Element, style: dict[str, str]) -> Element:
    """Return a shape with the sizes that its style gives in place of its attributes."""
    sizes = {}
    for key in GEOMETRY.get(element.tag, ()):
        if key in style:
            with suppress(BadValue):
                split_length(style[key], key)
                sizes[key] = style[key]
    return Element(element.tag, element.attributes | sizes, element.line) if sizes else element


def _placed(element: Element, parent: Element, context: Context) -> Context:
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

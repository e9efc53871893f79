"""SVG drawings, in the colours that Origami Simulator established or on named layers."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...base.errors import InputError
from ...base.input_limits import MAX_LINES, check_limit
from ...base.units import METRES
from ...schema.structure import Structure
from ..common.xml_tree import Element, parse_xml
from ..drawings.drawn_sheet import structure_from_strokes
from ..drawings.legend import Legend, Pen
from ..drawings.strokes import Mark
from .svg_counts import lines_in_text
from .svg_document import Document
from .svg_shapes import PIXELS, Affine, BadValue, Size, fit_view, read_shape, split_length, view_box

UNIT_ATTRIBUTE = "data-rfs-unit"
"""On the root, the unit of an exported structure where SVG has no name for it."""
_PHYSICAL = {"mm": "mm", "cm": "cm", "q": "mm", "in": "in", "pt": "pt", "pc": "pt"}
"""The unit in which a page of each CSS unit is read."""


def read_svg(
    data: bytes, name: str, *, tolerance: float | None = None, lines: Legend | None = None
) -> Structure:
    """Return the structure of an SVG file, in the file's physical unit if it has one."""
    root = parse_xml(
        data, name, lambda text: check_limit(lines_in_text(text), MAX_LINES, "lines or more", name)
    )
    prefix, _, tag = root.tag.rpartition(":")
    if tag != "svg":
        raise InputError(f"{name} is not an SVG drawing: it starts with <{root.tag[:40]}>. Export it as SVG.")
    for element in root.walk():
        element.tag = element.tag.removeprefix(f"{prefix or 'svg'}:")
    document = Document(root, name)
    try:
        unit, scale, viewport = _page(root, document.styles.style([root]))
        document.draw(scale, viewport)
        document.strokes.page = _page_mark(root, scale, viewport)
    except BadValue as error:
        key, text = error.args
        raise InputError(
            f"The <{document.current.tag}> at line {document.current.line} of {name} has "
            f'{key}="{text[:60]}{"…" * (len(text) > 60)}", which is not valid SVG. '
            "Correct it, or export the file again."
        ) from None
    legend, page = lines or Legend(), document.strokes.placed([document.strokes.page]).segments
    if len(page) and (view_box(root) or len(_page_sizes(root, document.styles.style([root]))) == 2):
        (left, bottom), (width, height) = page.min(axis=(0, 1)).tolist(), np.ptp(page, axis=(0, 1)).tolist()
        legend.page = left, bottom, width, height
    structure = structure_from_strokes(
        document.strokes, legend, unit=unit, tolerance=tolerance, rounding=document.rounding()
    )
    titles = [child.text.strip() for child in root.children if child.tag == "title"]
    return replace(structure, metadata={"title": titles[0]}) if any(titles[:1]) else structure


def _page_mark(root: Element, scale: Affine, viewport: Size) -> Mark:
    box = view_box(root) or [0.0, 0.0, *viewport]
    page = Element("rect", dict(zip(("x", "y", "width", "height"), map(repr, box), strict=True)), root.line)
    return Mark(read_shape(page, viewport), Pen("", (255, 255, 255), form="page"), scale)


def _page_sizes(root: Element, style: dict[str, str]) -> dict[str, tuple[float, str]]:
    """Return the width and height that do not depend on the window. A style outranks an attribute."""
    given = {}
    for key in ("width", "height"):
        text = root.attributes.get(key, "").strip()
        sizes = [] if text in ("", "auto") else [split_length(text, key)]
        with suppress(BadValue):
            sizes.append(split_length(style.get(key, ""), key))
        for number, unit in sizes:
            if unit in PIXELS and 0 < number < math.inf:
                given[key] = number, unit
    return given


def _page(root: Element, style: dict[str, str]) -> tuple[str, Affine, Size]:
    """Return the drawing's unit, the scale from user units to it, and the page's size in user units."""
    given = _page_sizes(root, style)
    written = next((_PHYSICAL[unit] for _, unit in given.values() if unit in _PHYSICAL), "")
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

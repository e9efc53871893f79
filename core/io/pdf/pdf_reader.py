"""PDF dielines and crease patterns. Pens are named by spot colour or layer, and lengths are millimetres."""

from collections import Counter
from dataclasses import replace
from functools import partial

import numpy as np

from ...base.errors import InputError
from ...base.messages import Notice
from ...numerics.graphs import components
from ...schema.precision import estimate_rounding
from ...schema.structure import Structure
from ..drawings.die_lines import find_die_pens, is_die_name
from ..drawings.drawn_sheet import structure_from_strokes
from ..drawings.legend import Legend, Pen
from ..drawings.shapes import Shape
from ..drawings.strokes import Mark, Strokes
from .pdf_content import Content, Painted, Path
from .pdf_document import no_pdf_content, open_page, reading

_MOST_ARTWORK_STEPS = 20_000
"""Unnamed strokes beside a named die are listed as pens up to this many pieces, and else only counted."""
_PLACEHOLDER = b"saved without PDF"
"""On the page that Illustrator writes in place of the drawing."""


def read_pdf(
    data: bytes,
    name: str,
    *,
    tolerance: float | None = None,
    lines: Legend | None = None,
    page: int | None = None,
) -> Structure:
    """Return the structure on one page, counted from 1, with its origin at the page's lower left corner."""
    with reading(name):
        content = Content(name, open_page(data, name, page))
    strokes, legend, shown = page_strokes(content), lines or Legend(), content.page
    legend.page = (0.0, 0.0, *shown.size)
    if not strokes.marks and (not strokes.fills or _PLACEHOLDER in content.data):
        raise _nothing_drawn(content)
    used = {mark.pen for mark in strokes.marks}
    numbers = [v for item in content.painted if item.pen in used for _, values in item.path for v in values]
    rounding = estimate_rounding(np.array([v for v in numbers if abs(v) < 1e100]))
    structure = structure_from_strokes(strokes, legend, unit="mm", tolerance=tolerance, rounding=rounding)
    if page is None and shown.count > 1:
        notice = Notice("first-page", f"Read page 1 of {shown.count:,}. Choose the page to read another.")
        structure = replace(structure, notices=(notice, *structure.notices))
    return structure


def page_strokes(content: Content) -> Strokes:
    """Return what the page draws. Strokes that are no part of the die have the form "artwork"."""
    strokes = Strokes(content.name, cad=True, printed=True)
    drawn = [item for item in content.painted if item.kind == "stroke"]
    fills = [item for item in content.painted if item.kind == "fill"]
    strokes.skipped.update(item.kind for item in content.painted if item.kind in ("text", "image"))
    is_named = any(is_die_name(item.pen.layer) for item in (*drawn, *fills))
    others = [item for item in drawn if not is_die_name(item.pen.layer)]
    if is_named and sum(len(item.path) for item in others) > _MOST_ARTWORK_STEPS:
        strokes.skipped["stroke of the artwork"] = len(others)
        drawn = [item for item in drawn if is_die_name(item.pen.layer)]
    for item in drawn:
        strokes.add(_mark(item))
    _drop_off_page(strokes, content.page.size)
    die = find_die_pens(strokes.placed(strokes.marks), [mark.pen for mark in strokes.marks])
    if die is not None:
        strokes.marks = [m if m.pen in die else m._replace(pen=_as_artwork(m.pen)) for m in strokes.marks]
    kept = [item for item in fills if is_die_name(item.pen.layer) or not (is_named or die)]
    strokes.fills = [partial(_mark, item) for item in kept]
    strokes.skipped += Counter({"unstroked shape": len(fills) - len(kept)})
    strokes.hidden += Counter({"hidden line": sum(mark.pen.hidden for mark in strokes.marks)})
    return strokes


def _as_artwork(pen: Pen) -> Pen:
    return pen._replace(form="artwork", hidden=False, dashes="")


def _drop_off_page(strokes: Strokes, size: tuple[float, float]) -> None:
    """Illustrator writes what lies on other artboards too. A die that overhangs its page stays whole."""
    lines = strokes.placed(strokes.marks)
    if not len(lines):
        return
    ends = np.unique(lines.segments.reshape(-1, 2).round(2), axis=0, return_inverse=True)[1].ravel()
    count = len(strokes.marks)
    groups = components(count + ends.max() + 1, np.stack([np.repeat(lines.pens, 2), count + ends], axis=1))
    on_page = ((lines.segments.max(axis=1) >= 0) & (lines.segments.min(axis=1) <= size)).all(axis=1)
    reached = lines.segments[np.isin(groups[lines.pens], groups[lines.pens[on_page]])].reshape(-1, 2)
    if not len(reached):
        return
    low, high = reached.min(axis=0), reached.max(axis=0)
    within = ((lines.segments.max(axis=1) >= low) & (lines.segments.min(axis=1) <= high)).all(axis=1)
    kept = np.unique(lines.pens[within]).tolist()
    strokes.skipped += Counter({"line off the page": count - len(kept)})
    strokes.marks = [strokes.marks[at] for at in kept]


def _mark(item: Painted) -> Mark:
    return Mark(
        _shape(item.path, closed=item.kind == "fill"), item.pen, item.matrix, 1.0, item.kind == "fill"
    )


def _shape(path: Path, *, closed: bool) -> Shape:
    shape, start, here = Shape(), 0j, 0j

    def close() -> None:
        if here != start:
            shape.line(here, start)

    for word, values in path:
        points = [complex(x, y) for x, y in zip(values[::2], values[1::2], strict=True)]
        if word == b"h" or (closed and word in (b"m", b"re")):
            close()
            here = start
        if word in (b"m", b"re"):
            start = here = points[0]
        if word == b"re":
            ring = [here, here + points[1].real, here + points[1], here + 1j * points[1].imag]
            for at in range(4):
                shape.line(ring[at], ring[(at + 1) % 4])
        elif word == b"l":
            shape.line(here, here := points[0])
        elif word in (b"c", b"v", b"y"):
            shape.bezier([here, *[here] * (word == b"v"), *points, *points[-1:] * (word == b"y")])
            here = points[-1]
    if closed:
        close()
    return shape


def _nothing_drawn(content: Content) -> InputError:
    page, kinds = content.page, {item.kind for item in content.painted}
    if _PLACEHOLDER in content.data or (content.name.lower().endswith(".ai") and kinds <= {"text"}):
        return no_pdf_content(content.name)
    where = content.name if page.count == 1 else f"Page {page.number} of {content.name}"
    other = f", or choose another of its {page.count:,} pages" * (page.count > 1)
    if "image" in kinds:
        return InputError(
            f"{where} is a scan or a picture, and has no lines to read. Export the dieline as vectors from "
            f"the program that drew it{other}."
        )
    return InputError(f"{where} has no lines. Draw the outline and the creases as strokes{other}.")

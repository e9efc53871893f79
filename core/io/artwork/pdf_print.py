"""A page of a PDF as it is printed: without its die lines, bleed marks and dimensions."""

import io
from collections import defaultdict
from contextlib import closing
from typing import Any

import numpy as np
import pypdf
import pypdfium2
import shapely

from ...animation.printing import Picture
from ...base.arrays import Array
from ...base.units import METRES
from ...schema.structure import Sheet
from ..drawings.die_lines import is_die_name
from ..drawings.vocabulary import layer_role, names_artwork
from ..pdf.pdf_content import Content, Painted
from ..pdf.pdf_document import entry, open_page, reading
from ..pdf.pdf_reader import page_strokes
from .png_writer import png_bytes

_DOTS_A_MILLIMETRE = 300 * METRES["mm"] / METRES["in"]
_MOST_PIXELS = 4096
"""Along the longer side. Every player on the web takes a texture of this size."""
_GLANCE = 400
"""Pixels along the longer side, to see whether anything is printed."""
_WHITE = 250


class PdfPrint:
    def __init__(self, data: bytes, name: str, page: int | None, *, is_dieline: bool) -> None:
        """Die lines are told by their names. In the dieline itself, they are also those that were read."""
        self._name, written = name, io.BytesIO()
        with reading(name):
            self._page = open_page(data, name, page)
            content = Content(name, self._page)
            _erase(content, {mark.pen for mark in page_strokes(content).marks} if is_dieline else set())
            pypdf.PdfWriter(clone_from=self._page.page.pdf).write(written)
        self._data = written.getvalue()

    def picture(self) -> Picture:
        pixels = self._rendered(min(max(_DOTS_A_MILLIMETRE * max(self._page.size), _GLANCE), _MOST_PIXELS))
        return Picture(self._name, png_bytes(pixels), (pixels.shape[1], pixels.shape[0]))

    def has_ink_on(self, blank: Sheet) -> bool:
        pixels = self._rendered(_GLANCE)[::-1]
        rows, columns = np.nonzero(pixels.min(axis=2) < _WHITE)
        spots = (np.column_stack([columns, rows]) + 0.5) / pixels.shape[1::-1] * self._page.size
        facets = [shapely.Polygon(blank.vertices[list(facet), :2]) for facet in blank.facets]
        return bool(shapely.STRtree(shapely.points(spots)).query(facets, "contains").size)

    def _rendered(self, longest: float) -> Array:
        with reading(self._name), closing(pypdfium2.PdfDocument(self._data)) as document:
            page = document[self._page.number - 1]
            scale = (longest - 0.5) / max(page.get_size())
            bitmap = page.render(scale, draw_annots=False, may_draw_forms=False, rev_byteorder=True)
            return np.array(bitmap.to_numpy()[..., :3])


def _erase(content: Content, die_pens: set[Any]) -> None:
    """Change the operators that paint what is not printed into ones that paint less, or nothing."""

    def is_printed(item: Painted) -> bool:
        name = item.pen.layer
        if item.kind == "image" or (layer_role(name) == "ignored" and names_artwork(name)):
            return True
        is_read = item.kind == "stroke" and item.pen in die_pens
        return not (is_read or is_die_name(name) or layer_role(name) == "ignored")

    streams, changes = {}, defaultdict[int, dict[tuple[int, int], set[str]]](dict)
    for item in (item for item in content.painted if not is_printed(item)):
        streams[id(item.stream)] = item.stream
        changes[id(item.stream)].setdefault(item.span, set()).add(item.kind)
    for key, form in streams.items():
        data = bytearray(content.data if form is None else form.get_data())
        for (start, end), erased in changes[key].items():
            data[start:end] = _lesser(bytes(data[start:end]), erased).ljust(end - start)
        parts = form if form is not None else entry(content.page.page, "/Contents")
        first, *others = [part.get_object() for part in parts] if isinstance(parts, list) else [parts]
        for stream, new in (*((other, b"") for other in others), (first, bytes(data))):
            for setting in ("/Filter", "/DecodeParms"):
                stream.pop(setting, None)
            # A stream's own method would pack the data by the filter that it was read with.
            pypdf.generic.StreamObject.set_data(stream, new)


def _lesser(word: bytes, erased: set[str]) -> bytes:
    if word[:1] not in b"Bb" or len(erased) > 1:
        return b"n"
    return b"f" + word[1:] if "stroke" in erased else b"S" if word[:1] == b"B" else b"s"

"""DXF line drawings: carton dielines, laser-cutter files and the flat patterns of sheet metal."""

import cmath
import math
import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from ezdxf import colors, decode_dxf_unicode, units
from ezdxf.document import Drawing
from ezdxf.lldxf.encoding import decode_mif_to_unicode
from ezdxf.math import Matrix44, Vec3

from ...base.errors import InputError
from ...base.input_limits import MAX_LINES, MAX_NESTING, check_limit
from ...base.messages import Notice
from ...schema.precision import estimate_rounding
from ...schema.structure import Structure
from ..drawings.drawn_sheet import structure_from_strokes
from ..drawings.legend import Legend, Pen
from ..drawings.shapes import Shape
from ..drawings.strokes import Mark, Strokes
from ..drawings.vocabulary import layer_role
from .dxf_document import MAX_ENTITIES, as_input_error, load_document
from .dxf_shapes import SHAPES, ShapeReader

_UNITS = {1: "in", 4: "mm", 5: "cm", 6: "m", 12: "nm", 13: "um"}
_IMPERIAL = {2: 12.0, 8: 1e-6, 9: 1e-3, 10: 36.0}
"""Feet, microinches, mils and yards, in inches."""
_BY_BLOCK, _WHITE, _BY_LAYER = 0, 7, 256


def read_dxf(
    data: bytes, name: str, *, tolerance: float | None = None, lines: Legend | None = None
) -> Structure:
    """Return the structure that the model space of a DXF file draws, seen from above."""
    document, code = load_document(data, name)
    with as_input_error(name), np.errstate(all="ignore"):
        unit, scale = _unit(code)
        plotter = _Plotter(document, name)
        plotter.measure(document.modelspace(), ())
        plotter.draw(document.modelspace(), Matrix44.scale(scale), Pen("0", (0, 0, 0)))
    message = "The file names no unit of length, so its numbers are kept as they are."
    notices = [Notice("no-unit", message)] if unit == "unit" else []
    written = np.array(plotter.reader.written)
    rounding = estimate_rounding(written[np.isfinite(written)])
    structure = structure_from_strokes(
        plotter.strokes, lines or Legend(), unit=unit, tolerance=tolerance, rounding=rounding
    )
    return replace(structure, notices=(*notices, *structure.notices))


def _unit(code: int) -> tuple[str, float]:
    if code in _IMPERIAL:
        return "in", _IMPERIAL[code]
    if code in (7, 14, 15, 16):
        return "m", units.conversion_factor(units.InsertUnits(code), units.InsertUnits.Meters)
    return _UNITS.get(code, "unit"), 1.0


def _plain(text: str) -> str:
    """Undo the escapes by which old files write what their code page lacks."""
    return decode_mif_to_unicode(decode_dxf_unicode(text))


class _Plotter:
    """Draws entities, and the blocks that they insert, into strokes."""

    def __init__(self, document: Drawing, name: str) -> None:
        self.document, self.name = document, name
        self.strokes = Strokes(name, cad=True)
        self.reader = ShapeReader(name)
        self._layers = {layer.dxf.name.lower(): layer for layer in document.layers}
        self._sizes: dict[str, tuple[int, int]] = {}
        self._shapes: dict[int, Shape | None] = {}
        self._pens: dict[tuple[Any, ...], Pen] = {}

    def _block(self, insert: Any) -> Any:
        """Return the block of an insert, or None if it is missing or is another file."""
        block = self.document.blocks.get(insert.dxf.get("name", ""))
        return None if block is None or block.block is None or block.block.is_xref else block

    def measure(self, entities: Iterable[Any], around: tuple[str, ...]) -> tuple[int, int]:
        """Count the entities and lines that blocks would make, and refuse too many before any is drawn."""
        check_limit(len(around), MAX_NESTING, "or more levels of blocks", self.name)
        size = lines = 0
        for entity in entities:
            size, kind = size + 1, entity.dxftype()
            if kind in SHAPES:
                lines += len(entity) - 1 + entity.is_closed if kind.endswith("POLYLINE") else 1
            elif kind == "INSERT" and (block := self._block(entity)) is not None:
                if block.name in around:
                    raise InputError(
                        f'The block "{block.name[:40]}" of {self.name} inserts itself. Remove that insert.'
                    )
                if block.name not in self._sizes:
                    self._sizes[block.name] = self.measure(block, (*around, block.name))
                copies = max(1, entity.dxf.row_count) * max(1, entity.dxf.column_count)
                size += copies * (1 + self._sizes[block.name][0])
                lines += copies * self._sizes[block.name][1]
        check_limit(size, MAX_ENTITIES, "or more entities once its blocks are expanded", self.name)
        check_limit(lines, MAX_LINES, "or more lines once its blocks are expanded", self.name)
        return size, lines

    def draw(self, entities: Iterable[Any], matrix: Matrix44, outer: Pen, depth: int = 0) -> None:
        """Draw entities. ``outer`` is the pen of the insert that they are in."""
        check_limit(depth, MAX_NESTING, "or more levels of blocks", self.name)
        skipped = Counter[str]() if outer.hidden else self.strokes.skipped
        affine = (*matrix.get_row(0)[:2], *matrix.get_row(1)[:2], *matrix.get_row(3)[:2])
        for entity in entities:
            kind = entity.dxftype()
            if kind != "INSERT" and kind not in SHAPES:
                if not (kind in ("TEXT", "MTEXT") and self._add_text(entity, affine)):
                    skipped[f"{kind[:20]} object"] += 1
                continue
            pen = self._pen(entity, outer)
            self.strokes.hidden["hidden object"] += pen.hidden and not outer.hidden
            if kind != "INSERT":
                if (shape := self._shape(entity, pen.hidden)) is None:
                    skipped["mesh"] += 1
                else:
                    self.strokes.add(Mark(shape, pen, affine))
            elif (block := self._block(entity)) is None:
                skipped["missing or external block"] += 1
            else:
                for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                    placing = copy.matrix44()
                    # A grid's copies belong to no document, and so do not know their block's base point.
                    if copy.doc is None:
                        placing = Matrix44.translate(*-Vec3(block.base_point)) @ placing
                    self.draw(block, placing @ matrix, pen, depth + 1)

    def _shape(self, entity: Any, hidden: bool) -> Shape | None:
        if hidden:
            # What is not shown need not be sound, and says nothing of how exact the file is.
            with suppress(Exception):
                return ShapeReader(self.name).read(entity)
            return Shape()
        if id(entity) not in self._shapes:
            self._shapes[id(entity)] = self.reader.read(entity)
        return self._shapes[id(entity)]

    def _add_text(self, entity: Any, affine: tuple[float, ...]) -> bool:
        if entity.dxftype() == "MTEXT":
            place, turn = Vec3(entity.dxf.insert), entity.get_rotation()
        else:
            place, turn = entity.ocs().to_wcs(entity.get_placement()[1]), entity.dxf.rotation
        direction = cmath.rect(1, math.radians(turn))
        return self.strokes.add_text(
            _plain(entity.plain_text()), complex(place.x, place.y), direction, affine
        )

    def _pen(self, entity: Any, outer: Pen) -> Pen:
        dxf = entity.dxf
        key = dxf.layer, dxf.color, dxf.get("true_color"), dxf.linetype, entity.dxftype() == "INSERT", outer
        if key not in self._pens:
            self._pens[key] = self._resolve(*key)
        return self._pens[key]._replace(hidden=True) if dxf.invisible else self._pens[key]

    def _resolve(
        self, name: str, index: int, true_color: int | None, linetype: str, is_insert: bool, outer: Pen
    ) -> Pen:
        # Within a block, layer 0 stands for the layer of the insert.
        name = outer.layer if name == "0" else name
        layer = self._layers.get(name.lower())
        hidden = layer is not None and (layer.is_frozen() or (layer.is_off() and not is_insert))
        if true_color is None and index == _BY_LAYER and layer is not None:
            index, true_color = abs(layer.dxf.color), layer.dxf.get("true_color")
        if true_color is not None:
            red, green, blue = colors.int2rgb(true_color)
        elif index == _BY_BLOCK:
            red, green, blue = outer.color
        else:
            red, green, blue = colors.aci2rgb(index if 0 < index < _BY_LAYER else _WHITE)
        # CAD programs show black as white on their dark background.
        color = (0, 0, 0) if min(red, green, blue) == 255 else (red, green, blue)
        if linetype.upper() == "BYLAYER":
            linetype = "" if layer is None else layer.dxf.linetype
        dashes = outer.dashes if linetype.upper() == "BYBLOCK" else self._dashes(linetype)
        # Packaging programs name their line types "Cut" and "Crease".
        name = _plain(name)
        if (
            layer_role(linetype)
            and layer_role(name) in ("", "cut")
            and not linetype.upper().startswith("BORDER")
        ):
            name = linetype
        return Pen(name, color, dashes, hidden=hidden or outer.hidden)

    def _dashes(self, linetype: str) -> str:
        if re.search("dash.?dot|center|phantom|divide|border", linetype, re.IGNORECASE):
            return "dash-dotted"
        if re.search("dash|dot|hidden", linetype, re.IGNORECASE):
            return "dashed"
        if not self.document.linetypes.has_entry(linetype):
            return ""
        sizes = [
            tag.value for tag in self.document.linetypes.get(linetype).pattern_tags.tags if tag.code == 49
        ]
        marks = {size for size in sizes if size >= 0}
        return "" if min(sizes, default=0) >= 0 else "dash-dotted" if len(marks) > 1 else "dashed"

"""DXF line drawings: carton dielines, laser-cutter files and the flat patterns of sheet metal."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
from ezdxf import colors, decode_dxf_unicode, units
from ezdxf.document import Drawing
from ezdxf.math import Matrix44, Vec3

from ...base.errors import InputError
from ...base.input_limits import MAX_NESTING, check_limit
from ...base.messages import Notice
from ...schema.precision import estimate_rounding
from ...schema.structure import Structure
from ..drawings.pens import Pen
from ..drawings.shapes import Shape
from ..drawings.strokes import Strokes
from ..drawings.vocabulary import layer_role
from .dxf_document import MAX_ENTITIES, as_input_error, load_document
from .dxf_shapes import SHAPES, ShapeReader

_UNITS = {1: "in", 4: "mm", 5: "cm", 6: "m", 12: "nm", 13: "um"}
_IMPERIAL = {2: 12.0, 8: 1e-6, 9: 1e-3, 10: 36.0}
"""Feet, microinches, mils and yards, in inches."""
_BY_BLOCK, _WHITE, _BY_LAYER = 0, 7, 256


def read_dxf(data: bytes, name: str, *, tolerance: float | None = None) -> Structure:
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
    return plotter.strokes.structure(
        cad=True, unit=unit, tolerance=tolerance, rounding=rounding, notices=notices
    )


def _unit(code: int) -> tuple[str, float]:
    if code in _IMPERIAL:
        return "in", _IMPERIAL[code]
    if code in (7, 14, 15, 16):
        return "m", units.conversion_factor(units.InsertUnits(code), units.InsertUnits.Meters)
    return _UNITS.get(code, "unit"), 1.0


class _Plotter:
    """Draws entities, and the blocks that they insert, into strokes."""

    def __init__(self, document: Drawing, name: str) -> None:
        self.document, self.name = document, name
        self.strokes = Strokes(name)
        self.reader = ShapeReader(name)
        self._layers = {layer.dxf.name.lower(): layer for layer in document.layers}
        self._sizes: dict[str, int] = {}
        self._shapes: dict[int, Shape | None] = {}
        self._pens: dict[tuple[Any, ...], Pen | None] = {}

    def _block(self, insert: Any) -> Any:
        """Return the block of an insert, or None if it is missing or is another file."""
        block = self.document.blocks.get(insert.dxf.get("name", ""))
        return None if block is None or block.block is None or block.block.is_xref else block

    def measure(self, entities: Iterable[Any], around: tuple[str, ...]) -> int:
        """Count the entities that blocks would make, and refuse too many before any is drawn."""
        check_limit(len(around), MAX_NESTING, "or more levels of blocks", self.name)
        size = 0
        for entity in entities:
            size += 1
            if entity.dxftype() == "INSERT" and (block := self._block(entity)) is not None:
                if block.name in around:
                    raise InputError(
                        f'The block "{block.name[:40]}" of {self.name} inserts itself. Remove that insert.'
                    )
                if block.name not in self._sizes:
                    self._sizes[block.name] = self.measure(block, (*around, block.name))
                copies = max(1, entity.dxf.row_count) * max(1, entity.dxf.column_count)
                size += copies * (1 + self._sizes[block.name])
        check_limit(size, MAX_ENTITIES, "or more entities once its blocks are expanded", self.name)
        return size

    def draw(self, entities: Iterable[Any], matrix: Matrix44, outer: Pen, depth: int = 0) -> None:
        """Draw entities. ``outer`` is the pen of the insert that they are in."""
        check_limit(depth, MAX_NESTING, "or more levels of blocks", self.name)
        skipped = self.strokes.skipped
        affine = (*matrix.get_row(0)[:2], *matrix.get_row(1)[:2], *matrix.get_row(3)[:2])
        for entity in entities:
            kind = entity.dxftype()
            if kind != "INSERT" and kind not in SHAPES:
                skipped[f"{kind[:20]} object"] += 1
            elif (pen := self._pen(entity, outer)) is None:
                skipped["hidden object"] += 1
            elif kind != "INSERT":
                if id(entity) not in self._shapes:
                    self._shapes[id(entity)] = self.reader.read(entity)
                if (shape := self._shapes[id(entity)]) is None:
                    skipped["mesh"] += 1
                else:
                    self.strokes.add(shape, pen, affine)
            elif (block := self._block(entity)) is None:
                skipped["missing or external block"] += 1
            else:
                for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                    placing = copy.matrix44()
                    # A grid's copies belong to no document, and so do not know their block's base point.
                    if copy.doc is None:
                        placing = Matrix44.translate(*-Vec3(block.base_point)) @ placing
                    self.draw(block, placing @ matrix, pen, depth + 1)

    def _pen(self, entity: Any, outer: Pen) -> Pen | None:
        """Return how an entity is drawn, or None if it is not shown."""
        dxf = entity.dxf
        key = dxf.layer, dxf.color, dxf.get("true_color"), dxf.linetype, entity.dxftype() == "INSERT", outer
        if key not in self._pens:
            self._pens[key] = self._resolve(*key)
        return None if dxf.invisible else self._pens[key]

    def _resolve(
        self, name: str, index: int, true_color: int | None, linetype: str, is_insert: bool, outer: Pen
    ) -> Pen | None:
        # Within a block, layer 0 stands for the layer of the insert.
        name = outer.layer if name == "0" else name
        layer = self._layers.get(name.lower())
        if layer is not None and (layer.is_frozen() or (layer.is_off() and not is_insert)):
            return None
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
        name = decode_dxf_unicode(name)
        if (
            layer_role(linetype)
            and layer_role(name) in ("", "cut")
            and not linetype.upper().startswith("BORDER")
        ):
            name = linetype
        return Pen(name, color, dashes)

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

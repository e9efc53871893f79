"""A structure from the record under ``rfs:`` keys, with the coordinates and facets of its file."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ...base.arrays import Array
from ...base.errors import InputError
from ...base.input_limits import MAX_SHEETS, check_limit
from ...base.messages import Notice, Place
from ...schema.hinge_settings import HINGE_SETTINGS, connection_fields, sheet_fields
from ...schema.stages import HingeKey, Stage, Steer
from ...schema.structure import Anchor, Connection, EdgeKind, Sheet, Structure
from ..common import values
from ..common.angle_styles import AngleStyle
from .record_writer import VERSION

STALE = Notice(
    "stale-record",
    "Another program has changed this file since Rigid Fold wrote it, so the settings that only Rigid Fold "
    "keeps (the rfs keys, such as stages and limits) no longer fit and are ignored.",
)


def has_record(document: dict[str, Any], name: str) -> bool:
    """Tell whether a document holds a record. Raises an InputError if it is of a newer version."""
    if "rfs:version" not in document and "rfs:sheets" not in document:
        return False
    version = values.as_index(document.get("rfs:version"), "rfs:version")
    if version > VERSION:
        raise InputError(
            f"{name} was written by a newer Rigid Fold: its format version is {version}, and this one "
            f"reads up to {VERSION}. Update Rigid Fold."
        )
    return True


class _Fields:
    """A JSON object that knows where it is, so that an error can name the place."""

    def __init__(self, value: Any, where: str) -> None:
        self.value, self.where = values.as_object(value, where), where

    def get(self, key: str, convert: Callable[[Any, str], Any], default: Any = None) -> Any:
        return default if self.value.get(key) is None else self.need(key, convert)

    def need(self, key: str, convert: Callable[[Any, str], Any]) -> Any:
        return convert(self.value.get(key), self._name(key))

    def each(self, key: str) -> list["_Fields"]:
        entries = self.get(key, values.as_list, [])
        return [_Fields(entry, f"{self._name(key)}[{at}]") for at, entry in enumerate(entries)]

    def per_edge(self, key: str, count: int, default: float) -> Array:
        if isinstance(self.value.get(key), list):
            return values.as_numbers(self.value[key], self._name(key), count, "edge")
        return np.full(count, self.get(key, values.as_number, default))

    def _name(self, key: str) -> str:
        return f"{self.where}.{key}" if self.where else key


def read_record(
    record: dict[str, Any], vertices: Array, faces: list[list[int]], style: AngleStyle, name: str
) -> Structure:
    """``vertices`` and ``faces`` are numbered sheet by sheet. Any beyond the last sheet's are left out."""
    fields = _Fields(record, "")
    entries = fields.each("rfs:sheets")
    check_limit(len(entries), MAX_SHEETS, "sheets", name)
    sheets = []
    first_vertex = first_facet = 0
    for entry in entries:
        last_vertex = first_vertex + entry.need("vertices", values.as_index)
        last_facet = first_facet + entry.need("facets", values.as_index)
        if not (first_vertex <= last_vertex <= len(vertices) and first_facet <= last_facet <= len(faces)):
            raise InputError(f"{entry.where} counts vertices or facets that the file lacks. Export it again.")
        facets = [[vertex - first_vertex for vertex in face] for face in faces[first_facet:last_facet]]
        sheets.append(_sheet(entry, vertices[first_vertex:last_vertex], facets, style))
        first_vertex, first_facet = last_vertex, last_facet
    anchor = _Fields(fields.get("rfs:anchor", values.as_object, {}), "rfs:anchor")
    metadata = fields.get("rfs:metadata", values.as_object, {})
    return Structure(
        tuple(sheets),
        tuple(_connections(fields.each("rfs:connections"), style)),
        stages=tuple(_stage(entry, style) for entry in fields.each("rfs:stages")),
        anchor=Anchor(
            anchor.get("facet", _pair), anchor.get("frame", _rows(2)), anchor.get("centered", _flag, False)
        ),
        rounding=fields.get("rfs:rounding", values.as_number),
        precision=fields.get("rfs:precision", values.as_number),
        metadata={
            values.as_text(k, "rfs:metadata"): values.as_text(v, "rfs:metadata") for k, v in metadata.items()
        },
        notices=tuple(map(_notice, fields.each("rfs:notices"))),
    )


def _sheet(fields: _Fields, vertices: Array, facets: list[list[int]], style: AngleStyle) -> Sheet:
    for facet in fields.get("reversed", values.as_indices, ()):
        if not 0 <= facet < len(facets):
            values.refuse(f"An entry of {fields.where}.reversed", facet, "one of the sheet's facets")
        facets[facet].reverse()
    edges = fields.get("edges", values.as_pairs, ())
    count = len(edges)
    kinds = fields.per_edge("kinds", count, EdgeKind.CREASE)
    for kind in kinds[~np.isin(kinds, list(EdgeKind))][:1].tolist():
        values.refuse(f"An entry of {fields.where}.kinds", kind, f"0 to {max(EdgeKind):d}")
    columns = {s.name: fields.per_edge(s.fold_key, count, s.default) for s in HINGE_SETTINGS}
    colors = fields.get("colors", _rows(4))
    if colors and not (np.min(colors) >= 0 and np.max(colors) <= 255):
        values.refuse(f"{fields.where}.colors", colors, "RGBA bytes, 0 to 255")
    return Sheet(
        vertices,
        facets,
        edges,
        kinds=kinds,
        **sheet_fields(style.read_columns(columns)),
        seed=fields.get("seed", values.as_index, 0),
        name=fields.get("name", values.as_text, ""),
        colors=colors,
    )


def _connections(entries: list[_Fields], style: AngleStyle) -> Iterator[Connection]:
    columns = style.read_columns(
        {
            s.name: np.array([e.get(s.name, values.as_number, s.unmarked) for e in entries])
            for s in HINGE_SETTINGS
        }
    )
    for at, entry in enumerate(entries):
        ends = entry.need("first", _pair), entry.need("second", _pair)
        settings = connection_fields({name: column[at] for name, column in columns.items()})
        yield Connection(*ends, entry.need("type", values.as_text), edge=entry.get("edge", _pair), **settings)


def _stage(fields: _Fields, style: AngleStyle) -> Stage:
    def angles(value: Any, where: str) -> dict[HingeKey, float]:
        numbers = _by_hinge(value, where)
        return dict(zip(numbers, style.read(np.array(list(numbers.values()))).tolist(), strict=True))

    def keys(value: Any, where: str) -> list[HingeKey]:
        return [_hinge(row, f"{where}[{at}]") for at, row in enumerate(values.as_list(value, where))]

    return Stage(
        fields.get("name", values.as_text, ""),
        fields.get("targets", angles),
        fields.get("stiffness", _by_hinge, {}),
        fields.get("hold", keys, ()),
        fields.get("drive", angles, {}),
        tuple(
            Steer(
                steer.need("facet", _pair),
                steer.get("position", _vector),
                steer.get("normal", _vector),
                steer.get("weight", values.as_number, Steer.weight),
            )
            for steer in fields.each("steer")
        ),
        fields.get("share", values.as_number, 1.0),
    )


def _by_hinge(value: Any, where: str) -> dict[HingeKey, float]:
    rows = [values.as_list(row, f"{where}[{at}]") for at, row in enumerate(values.as_list(value, where))]
    keys = [_hinge(row[:-1], f"The hinge of {where}[{at}]") for at, row in enumerate(rows)]
    return dict(zip(keys, values.as_numbers([row[-1] for row in rows], where).tolist(), strict=True))


def _hinge(value: Any, where: str) -> HingeKey:
    key = values.as_indices(value, where)
    if len(key) not in (1, 3):
        values.refuse(where, value, "[sheet, vertex, vertex] or [connection]")
    return key if len(key) == 3 else key[0]


def _notice(fields: _Fields) -> Notice:
    place = Place(
        fields.get("facets", _rows(2), ()),
        fields.get("edges", _rows(3), ()),
        fields.get("vertices", _rows(2), ()),
        fields.get("connections", values.as_indices, ()),
    )
    return Notice(fields.need("kind", values.as_text), fields.need("message", values.as_text), place)


def _pair(value: Any, where: str) -> tuple[int, ...]:
    return values.as_indices(value, where, 2)


def _vector(value: Any, where: str) -> tuple[float, ...]:
    return tuple(values.as_numbers(value, where, 3).tolist())


def _flag(value: Any, where: str) -> bool:
    if not isinstance(value, bool):
        values.refuse(where, value, "true or false")
    return value


def _rows(width: int) -> Callable[[Any, str], tuple[tuple[int, ...], ...]]:
    return lambda value, where: tuple(map(tuple, values.as_index_rows(value, where, width)))

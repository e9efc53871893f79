"""The record: all of a structure but its coordinates and facets, as JSON values under ``rfs:`` keys.

Its layout is a public format. Add keys freely, but raise ``VERSION`` when the meaning of one changes.
"""

import json
import zlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from ...base.arrays import Array
from ...base.messages import Notice
from ...schema.hinge_settings import HINGE_SETTINGS, connection_columns, edge_columns
from ...schema.stages import HingeKey, Stage
from ...schema.structure import Connection, Sheet, Structure
from ..common.angle_styles import AngleStyle

VERSION = 1


def write_record(structure: Structure, flipped: Array, style: AngleStyle) -> dict[str, Any]:
    """``flipped`` tells for each facet whether the file lists its corners in reverse."""
    reversed_facets = np.split(flipped, np.cumsum([len(sheet.facets) for sheet in structure.sheets])[:-1])
    return {
        "rfs:version": VERSION,
        "rfs:sheets": [_sheet(*pair, style) for pair in zip(structure.sheets, reversed_facets, strict=True)],
        "rfs:connections": _connections(structure.connections, style),
        "rfs:stages": [_stage(stage, style) for stage in structure.stages],
        "rfs:anchor": {**asdict(structure.anchor), "centered": bool(structure.anchor.centered)},
        "rfs:rounding": structure.rounding,
        "rfs:precision": structure.precision,
        "rfs:metadata": {str(key): str(value) for key, value in structure.metadata.items()},
        "rfs:notices": notice_records(structure.notices),
    }


def notice_records(notices: Iterable[Notice]) -> list[dict[str, Any]]:
    return [
        {"kind": notice.kind, "message": notice.message, **{k: v for k, v in vars(notice.place).items() if v}}
        for notice in notices
    ]


def json_text(value: Any) -> str:
    """Return compact JSON, in which numpy's values are ordinary ones."""
    return json.dumps(value, separators=(",", ":"), allow_nan=False, default=lambda item: item.tolist())


def checksum(*parts: Any) -> int:
    """Return a number by which a reader sees that another program has changed what the record describes."""
    return zlib.crc32(json.dumps(parts, separators=(",", ":"), default=repr).encode())


def _sheet(sheet: Sheet, flipped: Array, style: AngleStyle) -> dict[str, Any]:
    columns = style.write_columns(edge_columns(sheet))
    return {
        "name": sheet.name,
        "vertices": len(sheet.vertices),
        "facets": len(sheet.facets),
        "seed": sheet.seed,
        "reversed": np.flatnonzero(flipped),
        "edges": sheet.edges,
        "kinds": _compact(sheet.kinds),
        **{setting.fold_key: _compact(columns[setting.name]) for setting in HINGE_SETTINGS},
        "colors": sheet.colors,
    }


def _compact(numbers: Array) -> Any:
    """One value stands for all, when they are the same."""
    entries = _nullable(numbers)
    return entries[0] if len(set(entries)) == 1 else entries


def _nullable(numbers: Array) -> list[Any]:
    return np.where(np.isnan(numbers), np.array(None), numbers).tolist()


def _connections(connections: Sequence[Connection], style: AngleStyle) -> list[dict[str, Any]]:
    columns = style.write_columns(connection_columns(connections))
    rows = zip(connections, *map(_nullable, columns.values()), strict=True)
    return [
        dict(zip(columns, row, strict=True), first=c.first, second=c.second, type=c.type, edge=c.edge)
        for c, *row in rows
    ]


def _stage(stage: Stage, style: AngleStyle) -> dict[str, Any]:
    def angles(mapping: Mapping[HingeKey, float]) -> list[list[Any]]:
        return _rows(mapping, style.write(list(mapping.values())))

    return {
        "name": stage.name,
        "share": stage.share,
        "targets": None if stage.targets is None else angles(stage.targets),
        "stiffness": _rows(stage.stiffness, np.array(list(stage.stiffness.values()), float)),
        "hold": [_key(key) for key in stage.hold],
        "drive": angles(stage.drive),
        "steer": [asdict(steer) for steer in stage.steer],
    }


def _rows(keys: Iterable[HingeKey], numbers: Array) -> list[list[Any]]:
    return [[*_key(key), number] for key, number in zip(keys, _nullable(numbers), strict=True)]


def _key(key: HingeKey) -> list[int]:
    return list(key) if isinstance(key, tuple | list) else [key]

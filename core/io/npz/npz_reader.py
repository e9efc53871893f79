"""The .npz files of the paper's authors: V, E, F and C, with angles and stiffness parallel to E."""

from dataclasses import replace
from pathlib import PurePath
from typing import Any

import numpy as np

from ...base.arrays import lengths, offsets
from ...base.errors import InputError
from ...base.input_limits import MAX_SHEETS, check_limit
from ...base.messages import Notice, Place
from ...schema.hinge_settings import HINGE_SETTINGS, Columns, connection_fields, sheet_fields
from ...schema.structure import Anchor, Connection, Sheet, Structure
from ..common import values
from ..common.angle_styles import RADIANS
from ..common.json_document import read_json
from ..common.text import encodable
from ..record.record_reader import STALE, has_record, read_record
from ..record.record_writer import checksum
from .archive import read_arrays

SETTINGS = {"target": "theta_neutral_raw", "stiffness": "k_stiffness_raw", "initial": "theta_init_raw"}
"""The hinge settings that the authors' schema has arrays for. Our record carries them all."""
DESCRIBED = ("E", "F", "C", *SETTINGS.values(), "face_colors", "reference_frame", "meta")
"""The arrays that our record describes too. When one of them changes, the record is out of date."""
_KEYS = ("V", *DESCRIBED, "rfs", "structure")


def read_schema(data: bytes, name: str) -> Structure:
    """Return the structure of an .npz file in the authors' schema, or of one that holds our results."""
    arrays = read_arrays(data, name, _KEYS)
    if "V" not in arrays and "structure" in arrays:
        from ..fold.fold_reader import read_fold

        return read_fold(values.as_text(arrays["structure"], "structure").encode(), name)
    if missing := [key for key in "VF" if key not in arrays]:
        raise InputError(
            f"{name} holds no structure: it has no array {' or '.join(missing)}. "
            "It needs V, E, F and C, with one list for each sheet."
        )
    structure = _plain(arrays, name)
    record = read_json(values.as_text(arrays["rfs"], "rfs"), name) if "rfs" in arrays else {}
    if not has_record(record, name):
        return structure
    counts = [len(sheet.vertices) for sheet in structure.sheets]
    if record.get("rfs:checksum") != checksum(counts, [arrays.get(key) for key in DESCRIBED]):
        return replace(structure, notices=(*structure.notices, STALE))
    vertices = np.concatenate([sheet.vertices for sheet in structure.sheets])
    faces = [
        [vertex + first for vertex in facet]
        for sheet, first in zip(structure.sheets, offsets(counts).tolist(), strict=False)
        for facet in sheet.facets
    ]
    unit = values.as_text(record.get("rfs:unit"), "rfs:unit")
    return replace(read_record(record, vertices, faces, RADIANS, name), name=structure.name, unit=unit)


def _plain(arrays: dict[str, Any], name: str) -> Structure:
    count = len(values.as_list(arrays["V"], "V"))
    check_limit(count, MAX_SHEETS, "sheets", name)
    facets = values.as_list(arrays["F"], "F", count, "sheet of V")
    edges = values.as_list(arrays.get("E", [[]] * count), "E", count, "sheet of V")
    facets = [values.as_index_rows(rows, f"F[{index}]") for index, rows in enumerate(facets)]
    colors, notices = _colors(arrays.get("face_colors"), [len(rows) for rows in facets])
    sheets = []
    for index in range(count):
        pairs = values.as_pairs(edges[index], f"E[{index}]")
        settings = sheet_fields(_columns(arrays, index, len(pairs), f"edge of E[{index}]"))
        points = values.as_points(arrays["V"][index], f"V[{index}]")
        sheets.append(Sheet(points, facets[index], pairs, colors=colors[index], **settings))
    anchor, frame_notices = _anchor(arrays.get("reference_frame"), sheets)
    metadata = _metadata(arrays.get("meta"))
    return Structure(
        tuple(sheets),
        _connections(arrays, count),
        anchor=anchor,
        name=metadata.pop("name", PurePath(name).stem),
        metadata=metadata,
        notices=notices + frame_notices,
    )


def _columns(arrays: dict[str, Any], index: int, count: int, item: str) -> Columns:
    columns = {s.name: np.full(count, s.default) for s in HINGE_SETTINGS if s.name in SETTINGS}
    for name, key in SETTINGS.items():
        if arrays.get(key) is None or count == 0:
            continue
        if index < len(values.as_list(arrays[key], key)):
            columns[name] = values.as_numbers(arrays[key][index], f"{key}[{index}]", count, item)
        else:
            raise InputError(
                f"{key} has {len(arrays[key])} lists. It needs one for each sheet, "
                "and one more for the hinge connections if C has any."
            )
    return columns


def _connections(arrays: dict[str, Any], sheet_count: int) -> tuple[Connection, ...]:
    connections = []
    for index, row in enumerate(values.as_list(arrays.get("C") or [], "C")):
        first, second, letter = values.as_list(row, f"C[{index}]", 3)
        if not isinstance(letter, str) or letter.lower() not in ("h", "s"):
            values.refuse(f"The type of connection C[{index}]", letter, '"h" (hinge) or "s" (solder)')
        ends = values.as_indices(first, f"C[{index}][0]", 2), values.as_indices(second, f"C[{index}][1]", 2)
        connections.append(Connection(*ends, "hinge" if letter.lower() == "h" else "solder"))
    hinges = [index for index, connection in enumerate(connections) if connection.type == "hinge"]
    columns = _columns(arrays, sheet_count, len(hinges), "hinge connection of C")
    for at, index in enumerate(hinges):
        settings = connection_fields({name: column[at] for name, column in columns.items()})
        connections[index] = replace(connections[index], **settings)
    return tuple(connections)


def _anchor(rows: Any, sheets: list[Sheet]) -> tuple[Anchor, tuple[Notice, ...]]:
    if not rows:
        return Anchor(), ()
    frame = tuple(map(tuple, values.as_index_rows(rows, "reference_frame", 2)))
    if len(frame) == 3 and all(0 <= s < len(sheets) and 0 <= v < len(sheets[s].vertices) for s, v in frame):
        points = np.array([sheets[sheet].vertices[vertex] for sheet, vertex in frame])
        arms = points[1:] - points[0]
        if lengths(np.cross(*arms)) <= 1e-6 * lengths(arms).prod():
            message = (
                "The reference frame spans no plane in the home pose, so the seed is held still instead."
            )
            return Anchor(), (Notice("ignored-reference-frame", message, Place(vertices=frame)),)
    return Anchor(frame=frame), ()


def _colors(colors: Any, counts: list[int]) -> tuple[list[Any], tuple[Notice, ...]]:
    """Return each sheet's colours. They do not bear on the motion, so faulty ones are only dropped."""
    nothing: list[Any] = [None] * len(counts)
    if not colors:
        return nothing, ()
    try:
        rgba = np.array(values.as_index_rows(colors, "face_colors", 4))
    except InputError:
        rgba = np.array([[-1]])
    if rgba.min() >= 0 and rgba.max() <= 255:
        if (rgba == rgba[0]).all():
            rgba = np.broadcast_to(rgba[0], (sum(counts), 4))
        if len(rgba) == sum(counts):
            return np.split(rgba, offsets(counts)[1:-1]), ()
    message = f"face_colors is ignored: it does not hold four bytes for each of the {sum(counts)} facets."
    return nothing, (Notice("ignored-colors", message),)


def _metadata(meta: Any) -> dict[str, str]:
    items = meta.items() if isinstance(meta, dict) else ()
    return {
        encodable(str(key)): encodable(str(value))
        for key, value in items
        if isinstance(value, str | int | float)
    }

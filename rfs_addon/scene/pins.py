"""The vertices that a repair must leave in place, kept as a point attribute."""

from collections.abc import Iterable

import numpy as np

from .sheets import Sheets

PIN = "rfs_pin"


def read_pins(sheets: Sheets) -> tuple[tuple[int, int], ...]:
    """Return the pinned (sheet, vertex)."""
    pinned = (np.flatnonzero(data.values(PIN, "POINT")).tolist() for data in sheets.meshes)
    return tuple((sheet, vertex) for sheet, vertices in enumerate(pinned) for vertex in vertices)


def write_pins(sheets: Sheets, pins: Iterable[tuple[int, int]]) -> None:
    """Pin these (sheet, vertex) and no others."""
    pairs = np.array(list(pins), np.int64).reshape(-1, 2)
    for sheet, data in enumerate(sheets.meshes):
        values = np.isin(np.arange(data.count("POINT")), pairs[pairs[:, 0] == sheet, 1])
        data.set_if_used(PIN, values.astype(np.int32), "POINT")

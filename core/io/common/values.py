"""Checked conversions of the loose values that a file holds. Each error names the key and the entry."""

import reprlib
from itertools import chain
from numbers import Integral
from typing import Any, NoReturn

import numpy as np

from ...base.arrays import Array
from ...base.errors import InputError
from .text import encodable

_LARGEST_INDEX = 2**31


def refuse(where: str, value: Any, wanted: str) -> NoReturn:
    """Raise the error for a value that is not what its place needs."""
    found = "missing or null" if value is None else reprlib.repr(value)
    raise InputError(f"{where} is {found}, but must be {wanted}.")


def as_list(value: Any, where: str, count: int | None = None, item: str = "") -> list[Any]:
    """Return a list, which must have ``count`` entries, one for each ``item``, if that is given."""
    if not isinstance(value, list):
        refuse(where, value, "a list")
    if count is not None and len(value) != count:
        reason = f", one for each {item}" if item else ""
        raise InputError(f"{where} has {len(value)} entries, but needs {count}{reason}.")
    return value


def as_object(value: Any, where: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        refuse(where, value, "an object with named keys")
    return value


def as_text(value: Any, where: str) -> str:
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    if not isinstance(value, str):
        refuse(where, value, "text")
    return encodable(value)


def as_number(value: Any, where: str) -> float:
    if type(value) not in (int, float) or (type(value) is int and abs(value) > 1e300):
        refuse(where, value, "a number")
    return float(value)


def as_index(value: Any, where: str) -> int:
    """Return a whole number. Programs that know only floats write 3 as 3.0."""
    if type(value) not in (int, float) or not abs(value) < _LARGEST_INDEX or value != int(value):
        refuse(where, value, f"a whole number in range (below {_LARGEST_INDEX:,})")
    return int(value)


def as_indices(value: Any, where: str, count: int | None = None) -> tuple[Any, ...]:
    return tuple(as_index(item, f"{where}[{at}]") for at, item in enumerate(as_list(value, where, count)))


def as_numbers(value: Any, where: str, count: int | None = None, item: str = "") -> Array:
    """Return a list of numbers as an array, with NaN for null."""
    entries = as_list(value, where, count, item)
    if not set(map(type, entries)) <= {float, type(None)}:
        entries = [
            entry if entry is None else as_number(entry, f"{where}[{at}]") for at, entry in enumerate(entries)
        ]
    return np.array(entries, float)


def as_index_rows(value: Any, where: str, width: int | None = None) -> list[Any]:
    """Return a list of lists of whole numbers, each of ``width`` entries if that is given."""
    rows = as_list(value, where)
    if _are_rows(rows, {int}) and (width is None or set(map(len, rows)) <= {width}):
        flat = list(chain.from_iterable(rows))
        if min(flat, default=0) > -_LARGEST_INDEX and max(flat, default=0) < _LARGEST_INDEX:
            return rows
    return [list(as_indices(row, f"{where}[{at}]", width)) for at, row in enumerate(rows)]


def as_pairs(value: Any, where: str) -> Array:
    """Return a list of pairs of whole numbers as an (n, 2) array."""
    return np.array(as_index_rows(value, where, 2), np.int64).reshape(-1, 2)


def as_points(value: Any, where: str) -> Array:
    """Return a list of points as an (n, 3) array. Coordinates that are left out are zero."""
    rows = as_list(value, where)
    if _are_rows(rows, {float}) and set(map(len, rows)) in ({2}, {3}):
        return np.pad(np.array(rows), [(0, 0), (0, 3 - len(rows[0]))])
    points = []
    for at, row in enumerate(rows):
        point = [as_number(number, f"{where}[{at}]") for number in as_list(row, f"{where}[{at}]")]
        if len(point) < 2 or any(point[3:]):
            refuse(f"{where}[{at}]", row, "a point [x, y] or [x, y, z]")
        points.append([*point, 0.0][:3])
    return np.array(points).reshape(-1, 3)


def _are_rows(rows: list[Any], types: set[type]) -> bool:
    return set(map(type, rows)) <= {list} and set(map(type, chain.from_iterable(rows))) <= types


def frame_number(frame: Any, count: int) -> int:
    """Return a frame's number from 0. A negative one counts back from the end."""
    if not (isinstance(frame, Integral) and -count <= int(frame) < count):
        raise InputError(f"There is no frame {frame!r}. Use 0 to {count - 1}, or -1 for the last.")
    return int(frame) % count

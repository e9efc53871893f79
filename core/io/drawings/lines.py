"""The loose lines that every drawing comes down to."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...base.arrays import Array

LETTERS = "BCMVUFJ"
"""FOLD's assignments: boundary, cut, mountain, valley, undriven, flat and joined."""
BITS = {letter: 1 << index for index, letter in enumerate(LETTERS)}
HINGES = "MVUF"
_COLUMNS = ("segments", "letters", "angles", "handles", "pens")


@dataclass(frozen=True, eq=False)
class Lines:
    """Straight lines in a plane, with y pointing up."""

    segments: Array
    """(lines, 2, 2)"""
    letters: Array
    angles: Array
    """Radians, mountain positive, or NaN for the letter's default."""
    handles: Array
    """(lines, 2, 2): the inner control points of the cubic curve that a line stands for, or NaN."""
    pens: Array
    """The number of the pen that drew each line."""
    y_down: bool = False
    """Whether the file's y points down, so that messages give places as its editor shows them."""

    def __len__(self) -> int:
        return len(self.segments)

    @cached_property
    def curved(self) -> Array:
        """Whether each line is a piece of a curve."""
        return np.isfinite(self.handles).all(axis=(1, 2))

    @cached_property
    def has_curved_creases(self) -> bool:
        return bool(self.curved[self.are(HINGES)].any())

    def picked(self, rows: Array, **changes: Any) -> "Lines":
        """Return some of the lines, with other values in some fields."""
        fields: dict[str, Any] = {key: getattr(self, key)[rows] for key in _COLUMNS}
        fields.update({key: np.broadcast_to(value, fields[key].shape) for key, value in changes.items()})
        return replace(self, **fields)

    def joined(self, other: "Lines") -> "Lines":
        fields: dict[str, Any] = {k: np.concatenate([getattr(self, k), getattr(other, k)]) for k in _COLUMNS}
        return replace(self, **fields)

    def are(self, letters: str) -> Array:
        """Tell for each line whether it has one of some letters."""
        return np.isin(self.letters, list(letters))

    @cached_property
    def size(self) -> float:
        """The longer side of the bounding box."""
        return float(np.ptp(self.segments.reshape(-1, 2), axis=0).max())

    def label(self, point: Array) -> str:
        """Return the words by which messages name a point."""
        digits = max(0, 5 - int(np.floor(np.log10(self.size))))
        x, y = np.round([point[0], -point[1] if self.y_down else point[1]], min(digits, 40)) + 0.0
        return f"({x:.10g}, {y:.10g})"


def cross(first: Array, second: Array) -> Array:
    """Return the cross products of plane vectors along the last axis."""
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def group_maximum(groups: Array, values: Array, count: int) -> Array:
    """Return the largest of the values in each group, and at least 0."""
    result = np.zeros(count, values.dtype)
    order = np.argsort(values)
    result[groups[order]] = np.maximum(values[order], 0)
    return result


def group_sum(groups: Array, rows: Array, count: int) -> Array:
    """Return the sum of the rows in each group."""
    return np.stack([np.bincount(groups, column, count) for column in rows.T], axis=1)

"""The loose lines that every drawing comes down to."""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array

LETTERS = "BCMVUFJ"
"""FOLD's assignments: boundary, cut, mountain, valley, undriven, flat and joined."""
BITS = {letter: 1 << index for index, letter in enumerate(LETTERS)}


@dataclass(frozen=True, eq=False)
class Lines:
    """Straight lines in a plane, with y pointing up."""

    segments: Array
    """(lines, 2, 2)"""
    letters: Array
    angles: Array
    """Radians, mountain positive, or NaN for the letter's default."""
    curved: Array
    """Whether a line is a piece of a flattened curve."""
    y_down: bool = False
    """Whether the file's y points down, so that messages give places as its editor shows them."""

    def __len__(self) -> int:
        return len(self.segments)

    def are(self, letters: str) -> Array:
        """Tell for each line whether it has one of some letters."""
        return np.isin(self.letters, list(letters))

    @property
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

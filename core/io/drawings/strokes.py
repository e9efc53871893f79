"""What an SVG, DXF or PDF file draws, gathered with its pens."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ...base.arrays import Array, lengths, offsets
from ...base.errors import InputError
from ...base.input_limits import MAX_LINES, check_limit
from ...schema.validation import LARGEST_COORDINATE
from .legend import Pen
from .lines import Lines
from .shapes import Shape
from .vocabulary import note_angle

Matrix = Sequence[float]
"""(a, b, c, d, e, f): x' = ax + cy + e and y' = bx + dy + f."""

_LARGEST_DOT = 0.05
"""Of the drawing's size."""
_OFF_CENTRE = 0.15
"""Of a dot's size: how far from its middle its vertex may be."""
_MOST_VERTICES = 0.8
"""Hollow shapes on fewer than this part of the vertices are relief holes rather than dots."""


class Mark(NamedTuple):
    """A shape as it is placed."""

    shape: Shape
    pen: Pen
    matrix: Matrix
    opacity: float = 1.0
    is_filled: bool = False


class BendNote(NamedTuple):
    place: complex
    direction: complex
    degrees: float
    """Mountain positive."""


class Strokes:
    """Shapes as they are placed in a drawing, and a count of what was passed over."""

    def __init__(self, name: str, *, cad: bool, printed: bool = False) -> None:
        """In a ``cad`` drawing y points up, and a layer's name counts for more than a colour.

        A ``printed`` page shows the outside, so its creases are mountains whatever their one colour.
        """
        self.name, self.cad, self.printed = name, cad, printed
        self.marks: list[Mark] = []
        self.fills: list[Callable[[], Mark]] = []
        """Shapes without a stroke. They are mostly artwork, and are read only if something is missing."""
        self.page: Mark | None = None
        self.notes: list[BendNote] = []
        self.skipped: Counter[str] = Counter()
        self.hidden: Counter[str] = Counter()
        self._count = 0

    def add(self, mark: Mark) -> None:
        if count := len(mark.shape):
            self._count += count
            check_limit(self._count, MAX_LINES, "lines or more", self.name)
            self.marks.append(mark)

    def add_text(self, text: str, place: complex, direction: complex, matrix: Matrix) -> bool:
        """Keep a text if it is a bend note, and tell whether it is."""
        if (degrees := note_angle(text)) is None:
            return False
        a, b, c, d, e, f = matrix
        start, end = (
            complex(a * p.real + c * p.imag + e, (b * p.real + d * p.imag + f) * (1 if self.cad else -1))
            for p in (place, place + direction)
        )
        if 0 < abs(end - start) < LARGEST_COORDINATE:
            self.notes.append(BendNote(start, (end - start) / abs(end - start), degrees))
        return True

    def filled_marks(self) -> list[Mark]:
        marks, count = [], self._count
        for fill in self.fills:
            marks.append(fill())
            check_limit(count := count + len(marks[-1].shape), MAX_LINES, "lines or more", self.name)
        return marks

    def placed(self, marks: list[Mark]) -> Lines:
        """Return the lines of some marks, with each mark's place for its pen and its opacity for its angle.

        A mark that is out of range is refused if it is a visible stroke, and otherwise left out.
        """
        owners = np.repeat(np.arange(len(marks)), np.array([len(mark.shape) for mark in marks], np.int64))
        points = np.array([point for mark in marks for point in mark.shape.controls], complex).reshape(-1, 4)
        a, b, c, d, e, f = (
            np.array([mark.matrix for mark in marks], float).reshape(-1, 6)[owners].T[:, :, None]
        )
        with np.errstate(all="ignore"):
            x, y = a * points.real + c * points.imag + e, b * points.real + d * points.imag + f
        controls = np.stack([x, y if self.cad else -y], axis=2) + 0.0
        faulty = np.unique(owners[~(np.abs(controls[:, :2]) < LARGEST_COORDINATE).all(axis=(1, 2))])
        if any(not (marks[at].pen.hidden or marks[at].pen.form) for at in faulty):
            raise InputError(
                f"{self.name} has a coordinate that is not a finite number below {LARGEST_COORDINATE:g}. "
                "Correct it or its transform, or export the file again."
            )
        opacities = np.array([mark.opacity for mark in marks])[owners]
        lines = Lines(
            controls[:, :2], np.full(len(owners), "B"), opacities, controls[:, 2:], owners, not self.cad
        )
        return lines.picked(~np.isin(owners, faulty)) if len(faulty) else lines


def vertex_dots(lines: Lines, marks: list[Mark]) -> Array:
    """Return the marks that only show where vertices are: small closed shapes, centred on ends of lines."""
    shown = np.flatnonzero([not mark.pen.hidden for mark in marks])
    owners, counts = np.unique((lines := lines.picked(np.isin(lines.pens, shown))).pens, return_counts=True)
    if not (counts >= 4).any():
        return owners[:0]
    starts, corners = offsets(counts), lines.segments[:, 0]
    low, high = np.minimum.reduceat(corners, starts[:-1]), np.maximum.reduceat(corners, starts[:-1])
    sizes = (high - low).max(axis=1)
    gaps = lengths(corners[starts[:-1]] - lines.segments[starts[1:] - 1, 1])
    small = (counts >= 4) & (sizes < _LARGEST_DOT * lines.size) & (gaps < _OFF_CENTRE * sizes)
    small &= (high - low).min(axis=1) > (1 - _OFF_CENTRE) * sizes
    others = lines.segments[~np.repeat(small, counts)].reshape(-1, 2)
    if not (small.any() and len(others)):
        return owners[:0]
    vertices = np.unique(others, axis=0)
    middles = (low + high) / 2
    small[small] = cKDTree(vertices).query(middles[small])[0] < _OFF_CENTRE * sizes[small]
    if not small.any():
        return owners[:0]
    dotted = cKDTree(middles[small]).query(vertices)[0] < _OFF_CENTRE * sizes[small].max()
    filled = np.array([marks[owner].is_filled for owner in owners])
    return owners[small & (filled | (dotted.mean() >= _MOST_VERTICES))]

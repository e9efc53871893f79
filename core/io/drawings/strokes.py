"""The strokes of an SVG or DXF file, gathered with their pens and made into a structure."""

import cmath
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from ...base.arrays import Array
from ...base.errors import InputError
from ...base.input_limits import MAX_LINES, check_limit
from ...base.messages import Notice
from ...base.phrases import counted
from ...schema.structure import Structure
from ...schema.validation import LARGEST_COORDINATE
from .line_sheet import structure_from_lines
from .pens import Pen, interpret

_CURVE_STEP = math.radians(7.5)
_MOST_STEPS = 48
_STRAIGHT = 2e-3
"""A curve whose handles lie this near to its chord, over the chord's length, is a line."""


@dataclass
class Shape:
    """Straight lines in a shape's own coordinates. A point is x + iy."""

    ends: list[complex] = field(default_factory=list)
    curved: list[bool] = field(default_factory=list)

    def line(self, start: complex, end: complex, curved: bool = False) -> None:
        self.ends += (start, end)
        self.curved.append(curved)

    def bezier(self, controls: Sequence[complex]) -> None:
        """Add a quadratic or cubic curve, as lines that turn by a few degrees each."""
        start, end = controls[0], controls[-1]
        chord = end - start
        handles = [(point - start) / chord for point in controls[1:-1]] if chord else [1j]
        if all(abs(handle.imag) <= _STRAIGHT for handle in handles) or not cmath.isfinite(sum(controls)):
            self.line(start, end)
            return
        legs = [second - first for first, second in pairwise(controls) if second != first]
        turn = sum(abs(cmath.phase(second / first)) for first, second in pairwise(legs))
        steps = max(2, math.ceil(min(_MOST_STEPS, turn / _CURVE_STEP - 1e-6)))
        previous = start
        for step in range(1, steps + 1):
            share, points = step / steps, controls
            while len(points) > 1:
                points = [first * (1 - share) + second * share for first, second in pairwise(points)]
            self.line(previous, points[0], True)
            previous = points[0]


class Strokes:
    """Shapes as they are placed in a drawing, and a count of what was passed over."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.skipped: Counter[str] = Counter()
        self._count = 0
        self._pens: dict[Pen, int] = {}
        self._shapes: list[Shape] = []
        self._used: list[int] = []
        self._matrices: list[Sequence[float]] = []

    def add(self, shape: Shape, pen: Pen, matrix: Sequence[float]) -> None:
        """Place a shape by the matrix (a, b, c, d, e, f): x' = ax + cy + e and y' = bx + dy + f."""
        if shape.curved:
            self._count += len(shape.curved)
            check_limit(self._count, MAX_LINES, "lines or more", self.name)
            self._shapes.append(shape)
            self._used.append(self._pens.setdefault(pen, len(self._pens)))
            self._matrices.append(matrix)

    def structure(
        self,
        *,
        cad: bool,
        unit: str,
        tolerance: float | None,
        rounding: float,
        notices: Iterable[Notice] = (),
    ) -> Structure:
        """Return the sheet. ``rounding`` is that of the file's numbers, before any matrix."""
        notices = list(notices)
        if self.skipped:
            items = ", ".join(counted(count, noun) for noun, count in self.skipped.most_common(10))
            notices.append(Notice("ignored-elements", f"Ignored {items}."))
        try:
            if not self._count:
                needs = "lines, polylines or curves in model space" if cad else "shapes with a stroke colour"
                raise InputError(f"{self.name} has no lines. Draw the outline and the creases as {needs}.")
            segments, scales, used, curved = self._placed()
            letters, angles, read = interpret(list(self._pens), used, segments, cad=cad)
            notices += read
            kept = letters != ""
            return structure_from_lines(
                segments[kept],
                letters[kept],
                angles[kept],
                name=self.name,
                unit=unit,
                tolerance=tolerance,
                notices=notices,
                rounding=rounding * float(np.median(scales)),
                curved=curved[kept],
                y_down=not cad,
            )
        except InputError as error:
            # What was left out is often why nothing is left.
            causes = [notice.message for notice in notices if notice.kind.startswith("ignored")]
            raise InputError(replace(error.notice, message=" ".join([str(error), *causes]))) from None

    def _placed(self) -> tuple[Array, Array, Array, Array]:
        """Return each line's ends, the scale of its matrix, its pen and whether it is part of a curve."""
        counts = [len(shape.curved) for shape in self._shapes]
        ends = np.array([end for shape in self._shapes for end in shape.ends], complex).reshape(-1, 2)
        a, b, c, d, e, f = np.repeat(np.array(self._matrices, float), counts, axis=0).T[:, :, None]
        with np.errstate(all="ignore"):
            segments = np.stack(
                [a * ends.real + c * ends.imag + e, b * ends.real + d * ends.imag + f], axis=2
            )
            scales = np.maximum(np.hypot(a, b), np.hypot(c, d))
        if not (np.abs(segments) < LARGEST_COORDINATE).all():
            raise InputError(
                f"{self.name} has a coordinate that is not a finite number below {LARGEST_COORDINATE:g}. "
                "Correct it or its transform, or export the file again."
            )
        curved = np.array([flag for shape in self._shapes for flag in shape.curved])
        return segments, scales, np.repeat(self._used, counts), curved

"""The strokes of an SVG or DXF file, gathered with their pens and made into a structure."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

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
from .shapes import Shape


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
        if len(shape):
            self._count += len(shape)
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
            segments, scales, used, handles = self._placed()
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
                handles=handles[kept],
                y_down=not cad,
            )
        except InputError as error:
            # What was left out is often why nothing is left.
            causes = [notice.message for notice in notices if notice.kind.startswith("ignored")]
            raise InputError(replace(error.notice, message=" ".join([str(error), *causes]))) from None

    def _placed(self) -> tuple[Array, Array, Array, Array]:
        """Return each line's ends, the scale of its matrix, its pen and the handles of its curve."""
        counts = [len(shape) for shape in self._shapes]
        ends = np.array([end for shape in self._shapes for end in shape.controls], complex).reshape(-1, 4)
        a, b, c, d, e, f = np.repeat(np.array(self._matrices, float), counts, axis=0).T[:, :, None]
        with np.errstate(all="ignore"):
            segments = np.stack(
                [a * ends.real + c * ends.imag + e, b * ends.real + d * ends.imag + f], axis=2
            )
            scales = np.maximum(np.hypot(a, b), np.hypot(c, d))
        if not (np.abs(segments[:, :2]) < LARGEST_COORDINATE).all():
            raise InputError(
                f"{self.name} has a coordinate that is not a finite number below {LARGEST_COORDINATE:g}. "
                "Correct it or its transform, or export the file again."
            )
        return segments[:, :2], scales, np.repeat(self._used, counts), segments[:, 2:]

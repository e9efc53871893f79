"""One drawn shape, as straight lines that remember the curves they stand for."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

_CURVE_STEP = math.radians(7.5)
_MOST_STEPS = 48
_STRAIGHT = 2e-3
"""A curve whose handles lie this near to its chord, over the chord's length, is a line."""
_NO_HANDLES = (complex(math.nan, math.nan),) * 2


@dataclass
class Shape:
    """Lines in a shape's own coordinates. A point is x + iy."""

    controls: list[complex] = field(default_factory=list)
    """Four for each line: its ends, and then the handles of its cubic curve or NaN."""

    def __len__(self) -> int:
        return len(self.controls) // 4

    def line(self, start: complex, end: complex) -> None:
        self.controls += (start, end, *_NO_HANDLES)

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
        stops = []
        for step in range(steps + 1):
            share, points = step / steps, controls
            while len(points) > 1:
                tangent = points[1] - points[0]
                points = [first * (1 - share) + second * share for first, second in pairwise(points)]
            stops.append((points[0], tangent * (len(controls) - 1) / (3 * steps)))
        self._pieces(stops)

    def arc(self, start: complex, end: complex, arm: complex, across: complex, sweep: float) -> None:
        """Add part of the ellipse centre + arm cos t + across sin t, from t = 0 at ``start``."""
        steps = max(2, math.ceil(min(_MOST_STEPS, abs(sweep) / _CURVE_STEP - 1e-6)))
        handle = 4 / 3 * math.tan(sweep / steps / 4)
        stops = []
        for step in range(steps + 1):
            cos, sin = math.cos(sweep * step / steps), math.sin(sweep * step / steps)
            point = end if step == steps else start + arm * (cos - 1) + across * sin
            stops.append((point, (across * cos - arm * sin) * handle))
        self._pieces(stops)

    def _pieces(self, stops: list[tuple[complex, complex]]) -> None:
        for (start, ahead), (end, behind) in pairwise(stops):
            self.controls += (start, end, start + ahead, end - behind)

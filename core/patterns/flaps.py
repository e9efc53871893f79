"""A blank drawn flap by flap, each in a frame that stands on its crease."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..base.arrays import Array, lengths, normalized
from ..schema.structure import EdgeKind, Sheet

Point = tuple[float, float]
_DECIMALS = 9


@dataclass(frozen=True, eq=False)
class Panel:
    """Coordinates along a crease and out from it."""

    origin: Array = field(default_factory=lambda: np.zeros(2))
    along: Array = field(default_factory=lambda: np.array([1.0, 0.0]))
    outward: Array = field(default_factory=lambda: np.array([0.0, 1.0]))
    span: float = 0.0

    def at(self, points: Sequence[Point]) -> Array:
        return self.origin + np.array(points, float) @ np.stack([self.along, self.outward])

    def edge(self, start: Point, end: Point) -> "Panel":
        """Return the frame beyond an edge, which has this panel on its left in these coordinates."""
        ends, (u, v) = self.at([start, end]), normalized(np.subtract(end, start, dtype=float))
        along, outward = u * self.along + v * self.outward, v * self.along - u * self.outward
        return Panel(ends[0], along, outward, float(lengths(ends[1] - ends[0])))


class Flaps:
    def __init__(self) -> None:
        self._outlines: list[Array] = []
        self._creases: list[tuple[Array, float]] = []

    def panel(self, corners: Sequence[Point]) -> Panel:
        self._outlines.append(np.array(corners, float))
        return Panel()

    def crease(self, start: Point, end: Point) -> None:
        self._creases.append((np.array([start, end]), np.pi / 2))

    def flap(
        self, frame: Panel, start: float, end: float, outline: Sequence[Point], degrees: float = 90
    ) -> Panel:
        """Add a flap on a crease from ``start`` to ``end`` of a frame, with the rest of its outline."""
        self._outlines.append(frame.at([(start, 0), *outline, (end, 0)]))
        self._creases.append((frame.at([(start, 0), (end, 0)]), np.radians(degrees)))
        return frame

    def sheet(self, seed: int) -> Sheet:
        """Panels that share an edge off any crease are cut apart there."""
        points = np.unique(np.concatenate(self._outlines).round(_DECIMALS) + 0.0, axis=0)
        near = 1e-8 * np.ptp(points, axis=0).max()
        points = points[(lengths(points[:, None] - points) < near).argmax(axis=1) == np.arange(len(points))]

        def between(ends: Array) -> list[int]:
            """Return the points on a segment, in order."""
            way, arms = normalized(ends[1] - ends[0]), points - ends[0]
            along, off = arms @ way, arms @ [-way[1], way[0]]
            on = np.flatnonzero(
                (np.abs(off) < near) & (along > -near) & (along < lengths(ends[1] - ends[0]) + near)
            )
            return on[np.argsort(along[on])].tolist()

        facets = []
        for outline in self._outlines:
            (x, y), following = outline.T, np.roll(outline, -1, axis=0)
            ring = [point for ends in np.stack([outline, following], 1) for point in between(ends)[:-1]]
            facets.append(ring if x @ following[:, 1] > y @ following[:, 0] else ring[::-1])
        sides = {(a, b) for ring in facets for a, b in zip(ring, [*ring[1:], ring[0]], strict=True)}
        edges = sorted((a, b) for a, b in sides if a < b and (b, a) in sides)
        creases = [(set(between(ends)), angle) for ends, angle in self._creases]
        angles = np.array(
            [next((angle for on, angle in creases if on.issuperset(edge)), np.nan) for edge in edges]
        )
        kinds = np.where(np.isnan(angles), EdgeKind.CUT, EdgeKind.CREASE)
        return Sheet(
            points, facets, edges, np.nan_to_num(angles), kinds == EdgeKind.CREASE, kinds=kinds, seed=seed
        )

"""The panels of a flat sheet seen from above, kept apart, and the stretches where hinges find room."""

from dataclasses import dataclass

import numpy as np
import shapely

from ...base.arrays import Array, dots
from ...base.errors import InputError
from ..thick_panels.bevels import Bevels
from ..thick_panels.booleans import placed
from ..thick_panels.plates import Plates
from ..thick_panels.tapered_panels import named_facets

_CORNER = {"join_style": "mitre", "mitre_limit": 1.5}
_NEARLY = 0.999
_OVERLAP = 1e-4
"""Of a panel's area, which rounding explains."""


@dataclass(frozen=True, eq=False)
class Line:
    """One hinge. Its frame has x along it, y into its first plate and z up."""

    frame: Array
    plates: tuple[int, int]
    edges: Array
    """(edges, 2): from where to where along it the plates are joined."""
    fold: float
    """The sharpest, either way."""


def hinge_lines(bevels: Bevels) -> list[Line]:
    plates, sides, lines = bevels.plates, bevels.plates.hinge_sides, []
    for hinge in np.unique(sides.hinges):
        own = np.flatnonzero(sides.hinges == hinge)
        frame, corners = plates.side_frames(sides.corners[own[:1]])[0], sides.corners[own]
        ends = dots(plates.facets.vertices[plates.facets.sides[corners[::2]]] - frame[:, 3], frame[:, 0])
        first, second = plates.corner_plates[corners[:2]].tolist()
        lines.append(Line(frame, (first, second), np.sort(ends), float(bevels.folds[own].max())))
    return lines


class FloorPlan:
    def __init__(self, bevels: Bevels, clearance: float) -> None:
        plates, self._setback = bevels.plates, bevels.setback
        self.frame = plates.frames[0]
        """In which all the outlines lie."""
        self._plates = plates
        whole = np.array([self._flat(*pair) for pair in zip(plates.outlines, plates.frames, strict=True)])
        first, second = shapely.STRtree(whole).query(whole, "dwithin", clearance)
        first, second = first[first != second], second[first != second]
        _check_apart(plates, whole, first, second)
        faces = bevels.faces(np.full(len(bevels.folds), bevels.setback))
        kept = np.array([self._flat(*pair) for pair in zip(faces, plates.frames, strict=True)])
        # Panels that touch share the clearance. Those that only come near would still be too close.
        for others, gap in ((whole, clearance / 2), (kept, clearance)):
            is_close = shapely.distance(kept[first], others[second]) < _NEARLY * gap
            cutters = shapely.buffer(others[second[is_close]], gap, **_CORNER)
            for plate, cutter in zip(first[is_close], cutters, strict=True):
                kept[plate] = kept[plate].difference(cutter)
        self.outlines = kept

    def stretches(self, line: Line, depth: float, others: list[Line], berth: float = 0.0) -> Array:
        """Return (stretches, 2): where both plates are there up to a depth, ``berth`` from other hinges."""
        start, end, near = line.edges.min(), line.edges.max(), self._setback / _NEARLY**10
        free = shapely.union_all(shapely.box(line.edges[:, 0], 0, line.edges[:, 1], 1))
        for plate, way in zip(line.plates, (1, -1), strict=True):
            room = self.outlines[plate]
            for other in (other for other in others if plate in other.plates and other is not line):
                room = room.difference(
                    self._strip(other, other.edges.min(), other.edges.max(), -berth, berth)
                )
            lacking = self._strip(line, start, end, way * near, way * depth).difference(room)
            for part in shapely.get_parts(lacking)[: None if lacking.area else 0]:
                along = dots(self._lifted(shapely.get_coordinates(part)) - line.frame[:, 3], line.frame[:, 0])
                free = free.difference(shapely.box(along.min(), -1, along.max(), 2))
        return shapely.bounds(shapely.get_parts(free)[: None if free.area else 0]).reshape(-1, 4)[:, ::2]

    def _strip(self, line: Line, start: float, end: float, near: float, far: float) -> shapely.Geometry:
        return self._flat(shapely.box(start, near, end, far), line.frame)

    def _flat(self, region: shapely.Geometry, frame: Array) -> shapely.Geometry:
        """Return a region of another frame's xy plane in this plan."""
        return shapely.transform(
            region, lambda points: self._plates.local(placed(frame, np.insert(points, 2, 0, 1)), 0)[:, :2]
        )

    def _lifted(self, points: Array) -> Array:
        return placed(self.frame, np.insert(points, 2, 0, axis=1))


def _check_apart(plates: Plates, outlines: Array, first: Array, second: Array) -> None:
    shared = shapely.area(shapely.intersection(outlines[first], outlines[second]))
    if len(met := first[shared > _OVERLAP * shapely.area(outlines[first])]):
        facets = np.flatnonzero(np.isin(plates.labels, met))
        raise InputError(
            f"The panels of {named_facets(plates, facets)} overlap in the flat state. Move them apart.",
            plates.facets.place(*facets),
        )

"""Where the panels of a closed carton lie on one another, and which of two belongs inside."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from ...base.arrays import Array
from ...kinematics.screws import invert
from .blank import PARALLEL, Blank, placed
from .closed_form import ClosedForm

_HEAVIER = 1.05
"""A panel covers another if, with all that hangs on it, it is this much larger."""
_SLIVER = 2e-3
"""Of the blank's size: an overlap that is narrower is only two edges that meet."""


class Lap(NamedTuple):
    """Two panels that overlap face to face, at most an allowance apart."""

    inner: int
    outer: int
    region: shapely.Geometry
    """In the inner panel's coordinates."""
    height: float
    """Of the inner panel over the outer one's top side."""
    is_aligned: bool
    """Whether their top sides face the same way."""
    side: float = 0.0
    """The sign that the height must have as they part, or 0 if either may lie inside."""


def find_laps(blank: Blank, form: ClosedForm, inside: list[tuple[int, int]]) -> list[Lap]:
    """Walls and lids cover what is smaller. ``inside`` holds pairs of panels, whose first must lie inside."""
    tree, poses = form.tree, blank.place(form.tree, form.angles[None])[0]
    weights = tree.below @ blank.areas
    for panel in tree.order[tree.parents[tree.order] >= 0]:
        if form.angles[tree.joints[panel]] == 0:
            weights[panel] = weights[tree.parents[panel]]
    weights[form.walls] = np.inf
    laps = []
    for first, second in _parallel_pairs(poses):
        inner, outer = sorted((first, second), key=weights.__getitem__)
        inner, outer = (outer, inner) if (outer, inner) in inside else (inner, outer)
        laps += _lap(blank, poses, inner, outer)
    covered = {lap.inner for lap in laps if weights[lap.outer] > _HEAVIER * weights[lap.inner]}

    def side(lap: Lap) -> float:
        covers = lap.outer not in covered and weights[lap.outer] > _HEAVIER * weights[lap.inner]
        is_fin = not lap.is_aligned and max(form.angles[tree.joints[[lap.inner, lap.outer]]] * form.side) < 0
        is_fin = is_fin and not blank.in_loop[tree.joints[[lap.inner, lap.outer]]].any()
        if (lap.inner, lap.outer) in inside or is_fin or (covers and lap.is_aligned):
            return -form.side
        return 0.0

    return [lap._replace(side=side(lap)) for lap in laps]


def _parallel_pairs(poses: Array) -> Iterator[tuple[int, int]]:
    normals = poses[:, :3, 2]
    parallel = np.triu(np.abs(normals @ normals.T) > np.sqrt(1 - PARALLEL**2), 1)
    return zip(*(part.tolist() for part in np.nonzero(parallel)), strict=True)


def _lap(blank: Blank, poses: Array, inner: int, outer: int) -> list[Lap]:
    seen = invert(poses[inner]) @ poses[outer]
    if np.abs(placed(seen, shapely.get_coordinates(blank.shapes[outer]))[:, 2]).min() > blank.allowance:
        return []
    shadow = shapely.transform(blank.shapes[outer], lambda points: placed(seen, points)[:, :2])
    region = shapely.intersection(shapely.make_valid(shadow), blank.shapes[inner]).buffer(
        -_SLIVER * blank.size
    )
    if region.is_empty:
        return []
    height = placed(invert(seen), shapely.get_coordinates(region.representative_point()))[0, 2]
    return [Lap(inner, outer, region, float(height), bool(seen[2, 2] > 0))]

"""Solid arms for offset panels, and the holes through which they pass the other panels.

Each hinge is two knuckles side by side: a pin on one turns in a bore in the other.
"""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from manifold3d import Manifold

from ...base.arrays import Array, dots, lengths, normalized
from ...base.monitor import Monitor
from ...kinematics.motion import Motion
from ...schema.structure import Sheet
from .arm_places import ArmSites, place_arms
from .booleans import bar, bar_points, less, main_part, prism, ring, united
from .clearances import Passages, covered
from .leaves import hinge_sheet
from .margins import Outlines
from .plates import Plates, hair_of
from .shells import Shape, shell_sheets

_KNUCKLE, _PIN = 0.5, 0.18
"""Radii, in thicknesses, or in the units of a hinge that is too short for them."""
_WIDTH = 1.5
_STOUTNESS = (1.0, 0.5)
"""Where arms of the full size would meet, all are made slimmer."""
_SHORTEST_HINGE = 14.0
"""In the same units."""
_LEAST_WIDTH = 0.03
"""Of a hinge's length, which keeps its axis long enough to be exact in single precision."""
PLAY = 0.05
_PIN_END, _LEAF_END = 0.45, 0.4
"""In widths, from the middle of an arm."""
_LEAST_KEPT = 0.4
"""Of a panel, once its holes are cut."""
_SIDES = 8
_SQUARE = np.array([[1, 1], [1, -1], [-1, -1], [-1, 1]])
_FOOT = 0.4
"""Half the height of an arm's foot, which lies within its panel."""


@dataclass(frozen=True, eq=False)
class ArmedPanels:
    shape: Shape
    holes: int
    """How many panels have been cut for clearance."""
    least_kept: float
    """The smallest share of a panel that is left."""


@dataclass(frozen=True, eq=False)
class _Joints:
    """The size of each hinge's pair of arms."""

    frames: Array
    """(hinges, 3, 4), with x along the axis and z up."""
    units: Array
    widths: Array
    feet: Array
    """(hinges, 2, 2): the y and z of each arm's foot."""

    def arm(self, hinge: int, side: int, station: float) -> Array:
        """Return (2, corners, 3): the outlines of an arm's two ends."""
        radius, half = _KNUCKLE * self.units[hinge], self.widths[hinge] / 2
        foot = self.feet[hinge, side] + _SQUARE * [_KNUCKLE, _FOOT] * self.units[hinge]
        hull = shapely.multipoints(np.concatenate([ring(radius, _SIDES), foot])).convex_hull
        profile = shapely.get_coordinates(hull)[:-1]
        return bar_points(self.frames[hinge], profile, station - half, station + half).reshape(2, -1, 3)

    def pin_and_bore(self, hinge: int, start: float, end: float) -> tuple[Manifold, Manifold]:
        """The pin ends just within the other arm, and its bore goes right through."""
        frame, unit, beyond = self.frames[hinge], self.units[hinge], np.sign(end - start) * self.widths[hinge]
        return (
            bar(frame, ring(_PIN * unit, _SIDES), start, end + _PIN_END * beyond),
            bar(frame, ring((_PIN + PLAY) * unit, _SIDES, around=True), start, end + beyond),
        )

    def leaves(self, stations: Array) -> Sheet:
        """They lie within the pins, aslant."""
        along, across, up, starts = self.frames[:, None].transpose(3, 0, 1, 2)
        spans = np.sort(stations) + self.widths[:, None] * [-_LEAF_END, _LEAF_END]
        reaches = (across + up / 2) * (_PIN * self.units[:, None] * [0.5, -0.5])[..., None]
        return hinge_sheet(starts + spans[..., None] * along, reaches)


def armed_panels(
    motion: Motion, outlines: Outlines, thickness: float, offsets: Array, play: float, monitor: Monitor
) -> ArmedPanels | None:
    """Return None if arms must meet, or if their holes cut a panel apart. ``play`` is in thicknesses."""
    thin, plates = motion.mechanism, Plates(motion.mechanism, outlines.points[outlines.corners])
    gap, heights = play * thickness, offsets[plates.leads] * thickness
    for stoutness in _STOUTNESS:
        joints, sites = _sized(plates, outlines, thickness * stoutness, offsets * thickness, gap)
        if joints.units.min() <= 0:
            return None
        if (stations := place_arms(motion, sites, monitor.part(0.0, 0.4))) is not None:
            break
    else:
        return None

    passages = Passages(plates, motion, heights, (thickness + gap) / 2)
    holes, added, bores = (defaultdict[int, list[Any]](list) for _ in range(3))
    for hinge, owners in enumerate(plates.labels[thin.hinges.facets].tolist()):
        monitor.advance(0.4 + 0.5 * hinge / len(stations))
        for side, owner in enumerate(owners):
            ends = joints.arm(hinge, side, stations[hinge, side])
            added[owner].append(Manifold.hull_points(ends.reshape(-1, 3)))
            for plate, steps in passages.paths(ends, plates.bodies[owner]):
                holes[plate].append(covered(steps))
        if owners[0] != owners[1]:
            pin, bore = joints.pin_and_bore(hinge, *stations[hinge])
            added[owners[0]].append(pin)
            bores[owners[1]].append(bore)

    solids, kept = [], []
    for plate, (slab, height) in enumerate(zip(plates.slabs(thickness, hair_of(thin)), heights, strict=True)):
        left = slab.translate(tuple(height * outlines.up))
        if holes[plate]:
            hole = shapely.union_all(holes[plate]).buffer(2 * gap, quad_segs=2).simplify(gap)
            left -= prism(hole, plates.frames[plate], height - thickness, height + thickness)
        solids.append(solid := main_part(less(united([left, *added[plate]]), bores[plate])))
        kept.append((solid ^ left).volume() / slab.volume())
        if kept[-1] < _LEAST_KEPT or any((solid ^ arm).volume() < arm.volume() / 4 for arm in added[plate]):
            return None
    shape = shell_sheets(thin, plates.by_body(solids), joints.leaves(stations))
    return ArmedPanels(shape, sum(bool(own) for own in holes.values()), min(kept))


def _sized(
    plates: Plates, outlines: Outlines, unit: float, heights: Array, gap: float
) -> tuple[_Joints, ArmSites]:
    hinges, spans = plates.thin.hinges, _spans(plates, outlines)
    along = normalized(np.diff(hinges.axes, axis=1))[:, 0]
    up = np.broadcast_to(outlines.up, along.shape)
    frames = np.stack([along, np.cross(up, along), up, hinges.axes[:, 0]], axis=2)
    units = np.minimum(unit, np.diff(spans)[:, 0] / _SHORTEST_HINGE)
    widths = np.maximum(_WIDTH * units, _LEAST_WIDTH * np.diff(spans)[:, 0])
    inward = (outlines.margin + _KNUCKLE * units)[:, None] * [1, -1]
    feet = np.stack([inward, heights[hinges.facets]], axis=2)
    radii = np.hypot(widths / 2, np.hypot(_KNUCKLE, _FOOT) * units) + gap
    sites = ArmSites(spans, feet @ frames[:, :, 1:3].swapaxes(1, 2), widths + PLAY * units, radii)
    return _Joints(frames, units, widths, feet), sites


def _spans(plates: Plates, outlines: Outlines) -> Array:
    """Return (hinges, 2): from where to where along its axis both panels still face each hinge."""
    thin, facets = plates.thin, plates.facets
    axes, sides = thin.hinges.axes, plates.hinge_sides
    spans = np.stack([np.zeros(len(axes)), lengths(axes[:, 1] - axes[:, 0])], axis=1)
    is_axis = (np.sort(facets.sides[sides.corners]) == np.sort(thin.hinges.vertices[sides.hinges])).all(
        axis=1
    )
    corners, hinges = sides.corners[is_axis], sides.hinges[is_axis]
    ends = outlines.points[outlines.corners[np.stack([corners, facets.next_corners[corners]], axis=1)]]
    reached = np.sort(dots(ends - axes[hinges, :1], normalized(np.diff(axes[hinges], axis=1))))
    np.maximum.at(spans[:, 0], hinges, reached[:, 0])
    np.minimum.at(spans[:, 1], hinges, reached[:, 1])
    return spans

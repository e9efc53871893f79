"""Pin hinges that print in place. Two panels' knuckles take turns, and one's pin runs through them all."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely
from manifold3d import Manifold

from ...base.arrays import Array, dots, lengths
from ...kinematics.motion import Motion
from ..thick_panels.booleans import bar, bar_points, less, placed, ring, united
from ..thick_panels.plates import Plates
from .floor_plan import FloorPlan, Line
from .hinge_sizes import KNUCKLE, HingeSizes

_SIDES = 16
_CORNER = 1 / np.cos(np.pi / _SIDES)
"""A polygon's outer radius over its inner one."""
_NARROWEST, _USUAL = 0.6, 2.0
"""The width of a knuckle, in thicknesses."""
_MOST_KNUCKLES, _SHORT_HINGE = 9, 4.0
"""In knuckles of the usual width. The short one has three."""
_PITCH, _MOST_HINGES = 2.0, 6
"""Short hinges stand at least so many of their lengths apart."""
_BACKING = 0.25
"""In thicknesses: what must be left of a panel behind its notches."""
_STATIONS = (9, 65)
"""The fewest and the most points of an axis at which the room is measured."""


@dataclass(frozen=True, eq=False)
class PinHinge:
    line: Line
    start: float
    end: float


class Knuckles:
    def __init__(self, plates: Plates, motion: Motion, lines: list[Line], sizes: HingeSizes) -> None:
        self._plates, self._lines, self._sizes = plates, lines, sizes
        self._poses = motion.body_poses[:, plates.bodies]
        self._radius = KNUCKLE * sizes.thickness
        self._socket = self._radius * _CORNER + sizes.clearance
        self._centers = np.einsum("fpij,pj->fpi", self._poses[..., :3, :3], plates.frames[:, :, 3])
        self._centers += self._poses[..., :3, 3]
        self._reaches = np.zeros(len(plates))
        np.maximum.at(self._reaches, plates.corner_plates, lengths(plates.corner_points))
        self._shortest = 3 * _NARROWEST * sizes.thickness + 2 * sizes.clearance

    def place(self, line: Line, plan: FloorPlan) -> list[PinHinge]:
        """Return the hinges that fit: where no third panel comes, or else where no other hinge does."""
        sizes, berth = self._sizes, self._socket * _CORNER
        stretches = plan.stretches(line, berth + _BACKING * sizes.thickness, self._lines, berth)
        stretches = stretches + np.array([2, -2]) * sizes.clearance
        for distances, least in (
            (self._from_panels, sizes.thickness / 2 + self._socket),
            (self._from_hinges, self._radius * _CORNER + self._socket),
        ):
            hinges = []
            for start, end in stretches[np.diff(stretches)[:, 0] >= self._shortest]:
                stations = np.linspace(
                    start, end, int(np.clip(2 * (end - start) / sizes.thickness, *_STATIONS))
                )
                is_clear = distances(line, _on_axis(line, stations), 2 * least) >= least
                hinges += [PinHinge(line, *stations[[first, last]]) for first, last in _runs(is_clear)]
            if hinges := [hinge for hinge in hinges if hinge.end - hinge.start >= self._shortest]:
                return [part for hinge in hinges for part in self._spread(hinge)]
        return []

    def make_way(self, hinge: PinHinge, solids: list[Manifold]) -> bool:
        """Cut a pocket into each third panel that the knuckles reach. Tell whether there was any."""
        line, gap, is_cut = hinge.line, self._sizes.clearance, False
        profile = ring(self._socket, _SIDES, around=True)
        corners = bar_points(line.frame, profile, hinge.start - gap, hinge.end + gap)
        envelope = Manifold.hull_points(corners)
        axis = _on_axis(line, np.linspace(hinge.start - gap, hinge.end + gap, _STATIONS[1]))
        least = self._sizes.thickness / 2 + self._socket * _CORNER + lengths(axis[1] - axis[0])
        for plate, carries, distances in self._passes(line, axis, least):
            is_hit = distances.min(axis=1) < least
            for frame in np.flatnonzero(is_hit):
                is_hit[frame] = not (solids[plate] ^ envelope.transform(carries[frame, :3])).is_empty()
            for first, last in _runs(is_hit):
                swept = [placed(carry, corners) for carry in carries[max(first - 1, 0) : last + 2]]
                solids[plate], is_cut = solids[plate] - Manifold.hull_points(np.concatenate(swept)), True
        return is_cut

    def fit(self, hinge: PinHinge, solids: list[Manifold]) -> list[tuple[int, Array]]:
        """Add a hinge to its two panels. Returns each knuckle's plate, with a point in its wall."""
        sizes, frame, gap = self._sizes, hinge.line.frame, self._sizes.clearance
        count = int((hinge.end - hinge.start) / (_USUAL * sizes.thickness))
        count = max(count - 1 + count % 2, 3)
        bounds = np.linspace(hinge.start, hinge.end + gap, count + 1)
        starts, ends = bounds[:-1], bounds[1:] - gap

        def rod(radius: float, start: float, end: float) -> Manifold:
            return bar(frame, ring(radius, _SIDES, around=True), start, end)

        notches = [rod(self._socket, start - gap, end + gap) for start, end in zip(starts, ends, strict=True)]
        bore, (first, second) = sizes.pin_radius * _CORNER + gap, hinge.line.plates
        outer = less(solids[first] + rod(self._radius, starts[0], ends[-1]), notches[1::2])
        inner = solids[second] + rod(self._radius, starts[1] - gap / 2, ends[-2] + gap / 2)
        solids[first] = united([outer, rod(sizes.pin_radius, ends[0] - gap, starts[-1] + gap)])
        solids[second] = less(inner, [*notches[::2], rod(bore, starts[0], ends[-1])])
        walls = np.column_stack(
            [(starts + ends) / 2, np.zeros(count), np.full(count, (bore + self._radius) / 2)]
        )
        return [(hinge.line.plates[at % 2], point) for at, point in enumerate(placed(frame, walls))]

    def _spread(self, hinge: PinHinge) -> list[PinHinge]:
        """A long stretch gets several short hinges, since a long pin would sag into its bore as it prints."""
        knuckle, length = _USUAL * self._sizes.thickness, hinge.end - hinge.start
        if length < (_MOST_KNUCKLES + 2) * knuckle:
            return [hinge]
        short = _SHORT_HINGE * knuckle
        count = int(np.clip(length / (_PITCH * short), 2, _MOST_HINGES))
        starts = np.linspace(hinge.start, hinge.end - short, count)
        return [PinHinge(hinge.line, start, start + short) for start in starts]

    def _near(self, line: Line, points: Array, reach: float) -> Array:
        """Return the plates whose mid-planes may come within reach of some points of a hinge."""
        poses, middle = self._poses[:, line.plates[0], :3], points.mean(axis=0)
        apart = lengths(self._centers - (poses @ np.append(middle, 1))[:, None]).min(axis=0)
        return np.flatnonzero(apart < self._reaches + reach + lengths(points - middle).max())

    def _carried(self, line: Line, points: Array, plate: int) -> tuple[Array, Array]:
        """Return a hinge's poses as another plate sees them, and its (poses, points, 3) there."""
        carries = self._plates.relative_poses(self._poses[:, plate], self._poses[:, line.plates[0]])
        return carries, points @ carries[:, :3, :3].swapaxes(1, 2) + carries[:, None, :3, 3]

    def _passes(self, line: Line, points: Array, reach: float) -> Iterator[tuple[int, Array, Array]]:
        """Yield third plates, the hinge's poses, and (poses, points) distances, true within reach."""
        for plate in np.setdiff1d(self._near(line, points, reach), line.plates).tolist():
            carries, moved = self._carried(line, points, plate)
            local, outline = self._plates.local(moved, plate), self._plates.outlines[plate]
            low, high = np.insert(shapely.bounds(outline).reshape(2, 2), 2, 0, axis=1)
            distances = lengths(local - local.clip(low, high))
            near = local[distances < reach]
            distances[distances < reach] = np.hypot(
                shapely.distance(shapely.points(near[:, :2]), outline), near[:, 2]
            )
            yield plate, carries, distances

    def _from_panels(self, line: Line, points: Array, reach: float) -> Array:
        found = [distances.min(axis=0) for _, _, distances in self._passes(line, points, reach)]
        return np.min([np.full(len(points), reach), *found], axis=0)

    def _from_hinges(self, line: Line, points: Array, reach: float) -> Array:
        found, near = [np.full(len(points), reach)], self._near(line, points, reach)
        for other in (other for other in self._lines if other is not line and other.plates[0] in near):
            local = self._carried(line, points, other.plates[0])[1] - other.frame[:, 3]
            along = dots(local, other.frame[:, 0]).clip(other.edges.min(), other.edges.max())
            found.append(lengths(local - along[..., None] * other.frame[:, 0]).min(axis=0))
        return np.min(found, axis=0)


def _on_axis(line: Line, stations: Array) -> Array:
    return line.frame[:, 3] + stations[:, None] * line.frame[:, 0]


def _runs(flags: Array) -> list[list[int]]:
    """Return the first and the last place of each run of true values."""
    changes = np.flatnonzero(np.diff(np.concatenate([[0], flags, [0]])))
    return (changes.reshape(-1, 2) - [0, 1]).tolist()

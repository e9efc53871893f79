"""Follow every near pair of pieces along a trajectory, and find those that pass through one another."""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, find, lengths, normalized
from ...base.monitor import Monitor
from ...kinematics.motion import Trajectory
from .broad_phase import BoxTree
from .pieces import Pieces
from .separation import Snapshot, crossing, follow
from .steps import steps

_SHORTEST = 1e-7
"""A step of this much time is not halved again, even where the motion jumps."""
_LATE_HALVINGS = 60
"""How many more poses may be spent on the pairs that meet after the first."""


@dataclass(frozen=True, eq=False)
class Meeting:
    """The last time at which no pieces had met, and the (2, pairs) pieces that meet then."""

    time: float
    pairs: Array


class Sweep:
    """Moves forwards in time. A pair that has met is reported once, and then left alone."""

    def __init__(self, trajectory: Trajectory, tolerance: float, monitor: Monitor) -> None:
        """``tolerance`` is how deep pieces may overlap, as a length."""
        self._trajectory, self._tolerance, self._monitor = trajectory, tolerance, monitor
        self.pieces = Pieces.from_mechanism(trajectory.mechanism, tolerance)
        home = self.pieces.corners(trajectory.mechanism.mesh.vertices)
        self._tree = BoxTree(home.mean(axis=0))
        areas = lengths(np.cross(home[2] - home[0], home[3] - home[1]))
        self._guide = int(areas.round(12 - int(np.log10(areas.max()))).argmax()) if len(areas) else 0
        self.first: Meeting | None = None
        self.met = np.zeros((2, 0), np.int64)
        """Every pair of pieces that has met so far."""
        self._keys, self._sides = np.zeros(0, np.int64), np.zeros((3, 0))
        self._halvings = 0

    def run(self, end: float, frames: Array | None) -> None:
        """Go from time 0 towards ``end``. After a meeting, go on to the next time in ``frames``."""
        if not len(self.pieces):
            return
        before = None
        for time, positions in steps(self._trajectory, end):
            after = self._snapshot(time, positions)
            before = self._advance(before or after, after, frames)
            self._monitor.advance(time / max(end, _SHORTEST))
            if self.first and before.time >= self._end(frames):
                return

    def _end(self, frames: Array | None) -> float:
        if self.first is None or frames is None:
            return 0.0
        return float(frames[min(np.searchsorted(frames, self.first.time), len(frames) - 1)])

    def _snapshot(self, time: float, positions: Array) -> Snapshot:
        """Work in the frame of one piece: stacked layers then have thin boxes, however the input lies."""
        corners = self.pieces.corners(positions)
        guide = corners[:, self._guide]
        along = normalized(guide[1] - guide[0])
        normal = normalized(np.cross(along, guide[2] - guide[0]))
        frame = np.array([along, np.cross(normal, along), normal])
        return Snapshot.from_corners(time, np.einsum("ij,cpj->icp", frame, corners - guide[0], order="C"))

    def _at(self, time: float) -> Snapshot:
        self._monitor.pulse()
        return self._snapshot(time, self._trajectory.positions_at(time))

    def _advance(self, before: Snapshot, after: Snapshot, frames: Array | None) -> Snapshot:
        """Take one step, but not beyond the frame that shows the first meeting."""
        pairs = self._tree.near_pairs(before.corners, after.corners, self._tolerance)
        pairs = pairs[:, np.not_equal(*self.pieces.bodies[pairs])]
        keys = self._key(pairs)
        order = np.argsort(keys)
        order = order[~np.isin(keys[order], self._key(self.met))]
        pairs, keys = pairs[:, order], keys[order]
        sides = np.append(self._sides, np.zeros((3, 1)), axis=1)[:, find(self._keys, keys)]
        if after is before:
            sides = self._outsides(before, pairs)
            if len(met := crossing(before, pairs, self._tolerance)):
                self.first, self.met = Meeting(0.0, pairs[:, met]), pairs[:, met]
        elif self.first is None:
            onward = sides.copy()
            if not self._find_first(before, after, pairs, onward):
                sides = onward
        if self._end(frames) > before.time:
            if after.time > self._end(frames):
                after = self._at(self._end(frames))
            self._find_rest(before, after, pairs, sides)
        self._keys, self._sides = keys, sides
        return after

    def _key(self, pairs: Array) -> Array:
        return pairs[0].astype(np.int64) * len(self.pieces) + pairs[1]

    def _outsides(self, pose: Snapshot, pairs: Array) -> Array:
        """Whatever starts flat against a solid panel is on its outside."""
        outward = pose.normals[:, pairs] * self.pieces.outward[pairs]
        sides = outward[:, 0] - outward[:, 1]
        heights = ((pose.corners[:, :, pairs[1]] - pose.corners[:, :1, pairs[0]]) * sides[:, None]).sum(
            axis=0
        )
        size = lengths(sides.T)
        return sides * ((size > 0.5) & (np.abs(heights).max(axis=0) <= size * self._tolerance))

    def _find_first(self, before: Snapshot, after: Snapshot, pairs: Array, sides: Array) -> bool:
        """Halve the step until the pairs in doubt are cleared, or one of them is caught meeting."""
        doubt = follow(before, after, pairs, sides, self._tolerance)
        if not len(doubt):
            return False
        pairs, own = pairs[:, doubt], sides[:, doubt]
        if self._is_tiny(before, after, pairs):
            self.first, self.met = Meeting(before.time if before.time else _SHORTEST, pairs), pairs
            return True
        middle = self._at((before.time + after.time) / 2)
        found = self._find_first(before, middle, pairs, own) or self._find_first(middle, after, pairs, own)
        sides[:, doubt] = own
        return found

    def _find_rest(self, before: Snapshot, after: Snapshot, pairs: Array, sides: Array) -> None:
        """Collect the other pairs that meet. When they do so no longer matters."""
        doubt = follow(before, after, pairs, sides, self._tolerance)
        doubt = doubt[~np.isin(self._key(pairs[:, doubt]), self._key(self.met))]
        if not len(doubt):
            return
        pairs, own = pairs[:, doubt], sides[:, doubt]
        met = (
            pairs
            if self._is_tiny(before, after, pairs)
            else pairs[:, crossing(after, pairs, self._tolerance)]
        )
        self.met = np.concatenate([self.met, met], axis=1)
        if met.shape < pairs.shape and self._halvings < _LATE_HALVINGS:
            self._halvings += 1
            middle = self._at((before.time + after.time) / 2)
            self._find_rest(before, middle, pairs, own)
            self._find_rest(middle, after, pairs, own)
            sides[:, doubt] = own

    def _is_tiny(self, before: Snapshot, after: Snapshot, pairs: Array) -> bool:
        """Tell whether no pair moved by as much as the tolerance, relative to itself."""
        moves = after.corners[:, :, pairs] - before.corners[:, :, pairs]
        return after.time - before.time < _SHORTEST or np.ptp(moves, axis=(1, 2)).max() < self._tolerance / 4

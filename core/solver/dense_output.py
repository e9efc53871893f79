"""Closed poses anywhere along a path: interpolated between its nodes, then corrected."""

import numpy as np

from ..base.arrays import Array, largest
from ..base.monitor import Monitor
from ..numerics.polynomials import interpolate
from .corrector import Linearization, Pose
from .stage_path import StagePath

_MOST_HALVINGS = 5
_MOST_MISFIT = 2.0
"""Between two nodes that just closed, the coordinates' errors may show a little more."""


class Sampler:
    def __init__(self, path: StagePath) -> None:
        self._leg = path
        self._points = np.array([node.angles for node in path.nodes])
        steps = np.abs(np.diff(self._points, axis=0)).max(axis=1, initial=0.0)
        self._distances = np.cumsum([0.0, *steps])
        self._recent: Linearization | None = None

    def angles(self, fractions: Array, monitor: Monitor) -> tuple[Array, int]:
        """Return (fractions, hinges) angles, and how many had to be moved to a closed pose nearby."""
        points, distances = self._points, self._distances
        if distances[-1] == 0:
            return np.tile(points[0], (len(fractions), 1)), 0
        places = np.interp(fractions * distances[-1], distances, np.arange(len(points)))
        intervals = np.minimum(places.astype(int), len(points) - 2)
        result, snapped = np.empty((len(fractions), len(points[0]))), 0
        for interval in np.unique(intervals).tolist():
            rows = np.flatnonzero(intervals == interval)
            shares = places[rows] - interval
            first, second = self._leg.nodes[interval : interval + 2]
            for row, share, guess in zip(rows, shares, interpolate(points, interval, shares), strict=True):
                if share in (0, 1):
                    result[row] = points[interval + int(share)]
                elif pose := self._close(first, second, share, guess):
                    result[row] = pose.angles
                else:
                    result[row], missed = self._bisect(first, second, share)
                    snapped += missed
                monitor.advance(fractions[row])
        return result, snapped

    def _close(self, first: Pose, second: Pose, share: float, guess: Array) -> Pose | None:
        pinned = (first.pinned | second.pinned) & (first.angles == second.angles)
        guess = np.where(pinned, first.angles, guess)
        known = [n for n in (first.near, second.near, self._recent) if n and np.array_equal(n.pinned, pinned)]
        near = min(known, key=lambda linear: largest(linear.angles - guess), default=None)
        reach = largest(second.angles - first.angles)
        # A linearization from elsewhere can make an inexact structure slide along its motion.
        for linear, leeway in [(near, 0.05)] * (near is not None) + [(None, 0.5)]:
            pose = self._leg.corrector.settle(guess, pinned, linear, _MOST_MISFIT)
            if pose is not None and largest(pose.angles - guess) <= leeway * reach + 1e-6:
                self._recent = pose.near or self._recent
                return pose
        return None

    def _bisect(self, first: Pose, second: Pose, share: float) -> tuple[Array, bool]:
        """Approach a pose that would not close directly. Failing that, return the nearest that did."""
        for _ in range(_MOST_HALVINGS):
            if pose := self._close(
                first, second, share, first.angles + share * (second.angles - first.angles)
            ):
                return pose.angles, False
            middle = self._close(first, second, 0.5, (first.angles + second.angles) / 2)
            if middle is None:
                break
            first, second, share = (
                (first, middle, 2 * share) if share < 0.5 else (middle, second, 2 * share - 1)
            )
        return (first if share < 0.5 else second).angles, True

"""Closed poses anywhere along a path: interpolated between its nodes, then corrected."""

import numpy as np

from ..base.arrays import Array, largest
from ..base.monitor import Monitor
from ..numerics.polynomials import interpolate
from .corrector import Pose
from .stage_path import StagePath


class Sampler:
    def __init__(self, path: StagePath) -> None:
        self._path = path
        self._points = np.array([node.angles for node in path.nodes])
        steps = np.abs(np.diff(self._points, axis=0)).max(axis=1, initial=0.0)
        self._distances = np.cumsum([0.0, *steps])

    def angles(self, fractions: Array, monitor: Monitor) -> tuple[Array, int]:
        """Return (fractions, hinges) angles, and how many had to be moved to a closed pose nearby."""
        points, distances, corrector = self._points, self._distances, self._path.corrector
        if distances[-1] == 0:
            return np.tile(points[0], (len(fractions), 1)), 0
        places = np.interp(fractions * distances[-1], distances, np.arange(len(points)))
        intervals = np.minimum(places.astype(int), len(points) - 2)
        result, snapped = np.empty((len(fractions), len(points[0]))), 0
        for interval in np.unique(intervals).tolist():
            rows = np.flatnonzero(intervals == interval)
            shares = places[rows] - interval
            first, second = self._path.nodes[interval : interval + 2]
            middle, *guesses = interpolate(points, interval, np.append(0.5, shares))
            # One linearization for the interval, so that a frame does not depend on which others
            # are asked for.
            near = corrector.linearize(middle, first.still_until(second), corrector.damping)
            for row, share, guess in zip(rows, shares, guesses, strict=True):
                corrector.recent = near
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
        pinned = first.still_until(second)
        guess = np.where(pinned, first.angles, guess)
        corrector = self._path.corrector
        pose = corrector.correct(guess, pinned, corrector.options.frame_misfit)
        reach = (
            corrector.options.frame_drift * largest(second.angles - first.angles)
            + corrector.options.difference
        )
        return pose if pose is not None and largest(pose.angles - guess) <= reach else None

    def _bisect(self, first: Pose, second: Pose, share: float) -> tuple[Array, bool]:
        """Approach a pose that would not close directly. Failing that, return the nearest that did."""
        for _ in range(self._path.corrector.options.most_halvings):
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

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
        self._middles: dict[int, Array | None] = {}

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
            first, second = self._path.nodes[interval : interval + 2]
            for row, share, guess in zip(rows, shares, self._guesses(interval, shares), strict=True):
                if share in (0, 1):
                    result[row] = points[interval + int(share)]
                elif pose := self._close(first, second, guess):
                    result[row] = pose.angles
                else:
                    result[row], missed = self._bisect(first, second, share)
                    snapped += missed
                monitor.advance(fractions[row])
        return result, snapped

    def _guesses(self, interval: int, shares: Array) -> Array:
        """Interpolate between the nodes, and between their closed middles too where that pays."""
        if self._middle(interval) is None:
            return interpolate(self._points, interval, shares)
        reach, own = self._path.corrector.options.middles, 0
        points: list[Array] = []
        for each in range(max(interval - reach, 0), min(interval + reach + 1, len(self._points) - 1)):
            own = len(points) if each == interval else own
            middle = self._middle(each)
            points += [self._points[each], *([] if middle is None else [middle])]
        finer, is_late = np.array([*points, self._points[each + 1]]), shares > 0.5
        guesses = np.empty((len(shares), finer.shape[1]))
        for half, chosen in enumerate((~is_late, is_late)):
            if chosen.any():
                guesses[chosen] = interpolate(finer, own + half, 2 * shares[chosen] - half)
        return guesses

    def _middle(self, interval: int) -> Array | None:
        """Return the closed pose halfway, if with its help the interval's frames would need no correction."""
        if interval not in self._middles:
            corrector, (first, second) = self._path.corrector, self._path.nodes[interval : interval + 2]
            guess = interpolate(self._points, interval, np.array([0.5]))[0]
            excess = corrector.excess(guess, max(first.misfit, second.misfit))
            if excess <= 1:
                self._middles[interval] = guess
                return guess
            pose = self._close(first, second, guess) if excess < corrector.options.refinable else None
            self._middles[interval] = None if pose is None else pose.angles
        return self._middles[interval]

    def _close(self, first: Pose, second: Pose, guess: Array) -> Pose | None:
        pinned = first.still_until(second)
        guess = np.where(pinned, first.angles, guess)
        corrector = self._path.corrector
        # With no old factorisation, a frame does not depend on which others are asked for.
        corrector.recent = None
        pose = corrector.correct(
            guess, pinned, corrector.options.frame_misfit, max(first.misfit, second.misfit)
        )
        reach = (
            corrector.options.frame_drift * largest(second.angles - first.angles)
            + corrector.options.difference
        )
        return pose if pose is not None and largest(pose.angles - guess) <= reach else None

    def _bisect(self, first: Pose, second: Pose, share: float) -> tuple[Array, bool]:
        """Approach a pose that would not close directly. Failing that, return the nearest that did."""
        for _ in range(self._path.corrector.options.most_halvings):
            if pose := self._close(first, second, first.angles + share * (second.angles - first.angles)):
                return pose.angles, False
            middle = self._close(first, second, (first.angles + second.angles) / 2)
            if middle is None:
                break
            first, second, share = (
                (first, middle, 2 * share) if share < 0.5 else (middle, second, 2 * share - 1)
            )
        return (first if share < 0.5 else second).angles, True

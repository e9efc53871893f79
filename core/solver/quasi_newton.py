"""The last steps to a compromise, which learn the curvature of the constraint as L-BFGS does."""

from itertools import pairwise

import numpy as np

from ..base.arrays import Array
from .predictor import Tangent


class QuasiNewton:
    def __init__(self, memory: int) -> None:
        self._memory = memory
        self._history: list[tuple[Array, Array]] = []
        self._pinned = np.zeros(0, bool)

    def forget(self) -> None:
        self._history = []

    def refine(self, tangent: Tangent, step: Array) -> Array:
        """Return a better step than the projected one, from how the force eased over the last steps."""
        if not np.array_equal(self._pinned, tangent.linear.pinned):
            self._history, self._pinned = [], tangent.linear.pinned
        force = tangent.resistance(tangent.direction)
        self._history = [*self._history, (tangent.angles, force)][-1 - self._memory :]
        pairs = [(new[0] - old[0], old[1] - new[1]) for old, new in pairwise(self._history)]
        pairs = [(moved, eased) for moved, eased in pairs if moved @ eased > 0]
        if not pairs:
            return step
        shares = []
        for moved, eased in reversed(pairs):
            shares.append(moved @ force / (moved @ eased))
            force = force - shares[-1] * eased
        motion = tangent.project(force)
        for (moved, eased), share in zip(pairs, reversed(shares), strict=True):
            motion += moved * (share - eased @ motion / (moved @ eased))
        motion = tangent.project(tangent.resistance(motion))
        return motion if tangent.force @ motion > 0 else step

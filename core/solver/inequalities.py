"""Hinge limits, which the paper lacks. They enter each step as an active set of pinned hinges."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array, largest
from .options import Options


@dataclass(frozen=True, eq=False)
class Bounds:
    lower: Array
    upper: Array
    options: Options

    def clip(self, angles: Array) -> Array:
        return np.minimum(np.maximum(angles, self.lower), self.upper)

    def touched(self, angles: Array) -> Array:
        return (angles <= self.lower) | (angles >= self.upper)

    def cut_short(self, angles: Array, step: Array, stretch: float = 1.0) -> Array:
        """Return the end of a step, or the first limit within ``stretch`` times its way."""
        stops = np.where(step > 0, self.upper, self.lower)
        with np.errstate(divide="ignore", invalid="ignore"):
            room = (stops - angles) / step
        room[~(room > 0)] = np.inf
        first = room.min()
        if first > stretch:
            return angles + step
        last = first * (1 + self.options.difference)
        return np.where(room <= last, stops, angles + first * step)

    def active_set(self, angles: Array, pinned: Array, respond: Callable[[Array], Array]) -> Array:
        """Return the best motion in which each hinge at a limit stays or leaves inwards.

        ``respond`` gives the best motion with some hinges pinned. It is last called with the active set.
        """
        low, high = angles <= self.lower, angles >= self.upper
        pinned = (pinned & (low | high)) | (low & high)
        for _ in range(self.options.most_exchanges):
            motion, used = respond(pinned), pinned
            # A pinned hinge still yields a hair, in the direction of the force on its stop.
            outwards = (low & (motion < 0)) | (high & (motion > 0))
            pinned = pinned | (outwards & (np.abs(motion) > self.options.shortest_step * largest(motion)))
            pinned &= outwards | (low & high) | (motion == 0)
            if np.array_equal(used, pinned):
                break
        return np.where(used | outwards, 0.0, motion)

"""Whether a piece fits on a page, turned as need be."""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array

_QUARTER = 18
TURNS = np.exp(0.5j * np.pi * np.arange(4 * _QUARTER) / _QUARTER)


@dataclass(frozen=True)
class Room:
    """The width and height that a piece may take, in the mesh's unit."""

    width: float
    height: float

    def fill(self, reaches: Array) -> Array:
        """Return the share of the room that is needed at the best turn, from (…, turns) ``reaches``."""
        widths = reaches[..., : 2 * _QUARTER] + reaches[..., 2 * _QUARTER :]
        return np.maximum(widths / self.width, np.roll(widths, _QUARTER, axis=-1) / self.height).min(axis=-1)

    def holds(self, points: Array) -> bool:
        return bool(self.fill(reaches_of(points).max(axis=0)) <= 1)


def reaches_of(points: Array) -> Array:
    """(points, turns): how far each complex point lies to the right after each turn."""
    return (points[:, None] * TURNS).real

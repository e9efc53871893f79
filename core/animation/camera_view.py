"""Where a camera must stand to see every point of a motion."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array


@dataclass(frozen=True, eq=False)
class View:
    location: Array
    near: float
    """The depth of the nearest point."""
    far: float


def fit_view(points: Array, rotation: Array, slopes: tuple[float, float]) -> View:
    """Return the nearest view that holds all the points, with the same room on opposite sides.

    The columns of ``rotation`` point right, up and backwards. ``slopes`` are the tangents of half the
    horizontal and vertical fields of view.
    """
    local = points.reshape(-1, 3) @ rotation
    across, height, slope = local[:, :2], local[:, 2:], np.array(slopes)
    needed = ((across + slope * height).max(axis=0) + (slope * height - across).max(axis=0)) / (2 * slope)
    # A needle that points at the camera would otherwise touch the lens.
    back = max(needed.max(), height.max() + 0.1 * np.ptp(local, axis=0).max())
    depth = back - height
    # Shrinking the field of view about the camera until it touches both sides centres the points.
    low, high = np.zeros(2), slope
    for _ in range(12):
        middle = (low + high) / 2
        fits = (across - middle * depth).max(axis=0) <= (across + middle * depth).min(axis=0)
        low, high = np.where(fits, low, middle), np.where(fits, middle, high)
    center = ((across - high * depth).max(axis=0) + (across + high * depth).min(axis=0)) / 2
    return View(rotation @ np.append(center, back), float(depth.min()), float(depth.max()))

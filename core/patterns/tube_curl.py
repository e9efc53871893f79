"""What the patterns that roll up into a tube have in common."""

import numpy as np

from ..base.arrays import Array
from ..base.messages import Notice

WIDEST_ARC = np.radians(355)
"""How far a sheet may curl. Its two ends are then about to meet."""


def around_y(radius: Array, depth: Array, bearing: Array, y: Array) -> Array:
    """Return points ``depth`` inside a cylinder along y whose top is at z = 0."""
    drop = 2 * radius * np.sin(bearing / 2) ** 2 + depth * np.cos(bearing)
    return np.stack(np.broadcast_arrays((radius - depth) * np.sin(bearing), y, -drop), axis=-1)


def closing_notices(wanted: float, targets: Array) -> tuple[Notice, ...]:
    """Say so if the targets stop short of the wanted fold."""
    reached = float(np.abs(targets).max())
    if reached > wanted - 1e-6:
        return ()
    message = (
        f"The sheet closes into a tube at fold={np.degrees(reached):.1f}, so its targets stop short of "
        f"{np.degrees(wanted):g}. Use fewer cols to fold it further."
    )
    return (Notice("closes-early", message),)

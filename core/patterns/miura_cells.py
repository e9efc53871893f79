"""The folded Miura cell in closed form, for the patterns that are made of Miura sheets."""

import numpy as np

from ..base.arrays import Array


def miura_poses(rows: int, cols: int, angle: float, aspect: float, folds: Array, rise: float = 0.0) -> Array:
    """Return (folds, vertices, 3) for straight edges of length 1, with the even zigzags at z = 0.

    ``folds`` are the zigzag creases' angles. With a ``rise``, the sheet has the same zigzags but longer
    straight edges, so that its odd zigzags stand that high while the plain sheet is flat.
    """
    half = folds[:, None] / 2
    height = np.sin(half) * np.sin(angle)
    length = np.sqrt(1 - height**2)
    row, col = np.indices((rows + 1, cols + 1)).reshape(2, -1)
    x = col * length + row % 2 * aspect * np.cos(angle) / length
    y = row * aspect * np.cos(half) * np.sin(angle) / length
    return np.stack([x, y, col % 2 * np.hypot(height, rise)], axis=-1)

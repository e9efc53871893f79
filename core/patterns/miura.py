"""The Miura-ori: rows of parallelograms, each row the mirror image of the last."""

import numpy as np

from ..schema.structure import Anchor, Sheet, Structure
from .grids import alternating, grid_numbers, grid_quads
from .parameters import require_size


def miura(rows: int, cols: int, angle: float, fold: float, size: float, aspect: float) -> Structure:
    """Straight creases run along x and zigzags along y. The zigzags fold furthest."""
    require_size(rows * cols)
    row, col = np.indices((rows + 1, cols + 1))
    x = col + row % 2 * aspect * np.cos(angle)
    vertices = size * np.stack([x, row * aspect * np.sin(angle)], axis=-1).reshape(-1, 2)
    at = grid_numbers(rows, cols)
    zigzags = np.stack([at[:-1, 1:-1], at[1:, 1:-1]], axis=-1).reshape(-1, 2)
    straights = np.stack([at[1:-1, :-1], at[1:-1, 1:]], axis=-1).reshape(-1, 2)
    straight_fold = 2 * np.arctan(np.cos(angle) * np.tan(fold / 2)) if cols > 1 else fold
    targets = [
        fold * np.tile(alternating(cols - 1), rows),
        -straight_fold * np.outer(alternating(rows - 1), alternating(cols)).ravel(),
    ]
    edges = np.concatenate([zigzags, straights])
    sheet = Sheet(vertices, grid_quads(rows, cols), edges, np.concatenate(targets))
    return Structure((sheet,), anchor=Anchor(centered=True))

"""Index arithmetic for sheets whose vertices form rows and columns."""

import numpy as np

from ..base.arrays import Array


def grid_numbers(rows: int, cols: int) -> Array:
    """Return the (rows + 1, cols + 1) vertex numbers of a grid of facets."""
    return np.arange((rows + 1) * (cols + 1)).reshape(rows + 1, cols + 1)


def grid_quads(rows: int, cols: int) -> Array:
    """Return the (rows * cols, 4) facets of a grid, row by row, anticlockwise if columns run along x."""
    at = grid_numbers(rows, cols)
    return np.stack([at[:-1, :-1], at[:-1, 1:], at[1:, 1:], at[1:, :-1]], axis=-1).reshape(-1, 4)


def alternating(count: int) -> Array:
    """Return 1, -1, 1, ..."""
    return 1 - 2 * (np.arange(count) % 2)


def zigzag_sides(rows: int, cols: int, lines: Array) -> tuple[Array, Array]:
    """Return one facet, and which of its sides, for every edge on some of the lines between columns."""
    facets = np.arange(rows)[:, None] * cols + np.minimum(lines, cols - 1)
    return facets.ravel(), np.tile(np.where(lines < cols, 3, 1), rows)

"""The Yoshimura or diamond pattern, which curls into a barrel vault."""

import numpy as np

from ..schema.structure import Anchor, Structure
from .grids import grid_numbers
from .parameters import require_size
from .posed_sheets import STEPS, PosedSheet
from .tube_curl import WIDEST_ARC, around_y, closing_notices


def yoshimura(rows: int, cols: int, angle: float, fold: float, size: float) -> Structure:
    """Valleys run along x, and the diagonals are mountains. A cell is six triangles around a vertex."""
    sheet = diamond_sheet(rows, cols, angle, fold, size)
    return Structure(
        (sheet.sheet(),), anchor=Anchor(centered=True), notices=closing_notices(fold, sheet.targets)
    )


def diamond_sheet(rows: int, cols: int, angle: float, fold: float, size: float) -> PosedSheet:
    """Return the pattern in its uniform mode, in which each line of valleys is part of a regular polygon."""
    require_size(2 * rows * (2 * cols + 1))
    # The valleys turn by twice the triangles' lean. The diagonals turn further: tan(lean) / cos(angle)
    # is the tangent of half their angle.
    lean = np.arctan2(np.cos(angle) * np.sin(fold / 2), np.cos(fold / 2))
    half_chord = min(2 * np.arctan(np.tan(angle) * np.sin(lean)), WIDEST_ARC / (2 * cols))
    bearings = half_chord * STEPS[1:, None]
    line, column = np.indices((2 * rows + 1, 2 * cols + 1)).reshape(2, -1)
    height = np.tan(angle) / 2
    sag = np.tan(bearings / 2) / 2
    pitch = np.sqrt(np.maximum(height**2 - sag**2, 0))
    depth = (line + column) % 2 * sag
    curled = around_y(0.5 / np.sin(bearings), depth, (column - cols) * bearings, line * pitch)
    flat = np.stack([(column - cols) / 2, line * height, 0 * line], axis=-1)

    at = grid_numbers(2 * rows, 2 * cols)
    strip, apex = np.indices((2 * rows, 2 * cols + 1)).reshape(2, -1)
    down = (strip + apex + 1) % 2
    left, right = np.maximum(apex - 1, 0), np.minimum(apex + 1, 2 * cols)
    triangles = np.stack(
        [at[strip + down, left], at[strip + down, right], at[strip + 1 - down, apex]], axis=1
    )
    used, numbers = np.unique(np.where(down[:, None], triangles[:, ::-1], triangles), return_inverse=True)
    return PosedSheet(size * np.concatenate([flat[None], curled])[:, used], numbers.reshape(-1, 3))

"""The waterbomb tessellation: rows of six-crease squares, each row shifted by half a square."""

import numpy as np

from ..schema.structure import Anchor, Structure
from .grids import grid_numbers
from .parameters import require_size
from .posed_sheets import STEPS, PosedSheet, where_it_reaches
from .tube_curl import WIDEST_ARC, around_y, closing_notices


def waterbomb(rows: int, cols: int, fold: float, size: float) -> Structure:
    """The centres of the squares sink, and the sheet curls about y with all its cells alike."""
    require_size(6 * rows * cols)
    sink = where_it_reaches(lambda sink: np.abs(_sheet(2, 2, sink, 1).targets).max(), fold, np.pi / 2)
    # The sheet is curled most when its cells have sunk by 60°, and opens again after that.
    tightest = min(sink, np.pi / 3)
    if 2 * cols * _bearing(tightest) > WIDEST_ARC:
        sink = where_it_reaches(lambda sink: 2 * cols * _bearing(sink), WIDEST_ARC, tightest)
    sheet = _sheet(rows, cols, sink, size)
    return Structure(
        (sheet.sheet(),), anchor=Anchor(centered=True), notices=closing_notices(fold, sheet.targets)
    )


def _bearing(sink: float) -> float:
    """Return the angle that half a cell takes up around the tube's axis."""
    reach, shortfall = np.cos(sink), 2 * np.sin(sink / 2) ** 2
    return 2 * np.arcsin(np.sqrt(reach * shortfall / ((2 - reach) * (1 + reach))))


def _sheet(rows: int, cols: int, sink: float, size: float) -> PosedSheet:
    """``sink`` is the slope of the creases from the middle of a square's sides down to its centre."""
    line, column = np.indices((rows + 1, 2 * cols + 1)).reshape(2, -1)
    row, middle = np.nonzero(np.indices((rows, 2 * cols + 1)).sum(axis=0) % 2)
    across = np.concatenate([column, middle]) - cols
    along = np.concatenate([line, row + 0.5])
    sunk = np.arange(len(across)) >= len(line)
    stagger = np.append((line + column) % 2 - 0.5, np.zeros(len(row)))
    poses = [np.stack([across, 2 * along, 0 * along], axis=-1)]
    for slope in sink * STEPS[1:]:
        reach = np.cos(slope)
        radius = (2 - reach) / (2 * np.tan(slope / 2))
        y = along * (1 + reach) + stagger * (1 - reach)
        poses.append(around_y(radius, sunk * np.sin(slope), across * _bearing(slope), y))

    at = grid_numbers(rows, 2 * cols)
    centers = np.zeros_like(at)
    centers[row, middle] = len(line) + np.arange(len(row))
    row, half = np.indices((rows, 2 * cols)).reshape(2, -1)
    on_left = (row + half) % 2
    inner, outer = half + 1 - on_left, half + on_left
    rim = np.stack([at[row, inner], at[row, outer], at[row + 1, outer], at[row + 1, inner]], axis=1)
    rim = np.where(on_left[:, None], rim, rim[:, ::-1])
    triangles = np.stack(np.broadcast_arrays(centers[row, inner][:, None], rim[:, :-1], rim[:, 1:]), axis=-1)
    return PosedSheet(size / 2 * np.array(poses), triangles.reshape(-1, 3))

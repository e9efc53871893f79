"""The Tachi-Miura polyhedron: corrugated sheets, soldered face to face into a honeycomb of bellows."""

import numpy as np

from ..base.arrays import Array
from ..schema.structure import Anchor, Connection, Structure
from .grids import alternating, grid_quads
from .parameters import require_between, require_fold, require_size
from .posed_sheets import STEPS, PosedSheet


def tmp(
    floors: int,
    rows: int,
    cols: int,
    angle: float,
    start: float,
    fold: float,
    size: float,
    aspect: float,
    wall: float,
) -> Structure:
    """The tubes run along y. Across them, each sheet goes level, up a wall, level and down a wall."""
    across = 4 * cols + 1
    require_size(floors * rows * across)
    require_fold(fold, np.pi - start, "the tubes are flat by then")
    require_between("aspect", aspect, 0.1, 0.8 * np.tan(angle), "the slanted creases would come too close")
    folds = start + fold * STEPS[:, None]
    slope = 2 * np.arcsin(np.sin(folds / 2) * np.sin(angle))
    tilt = np.arctan2(np.cos(angle) * np.sin(folds / 2), np.cos(folds / 2))
    if (overhang := -2 * np.cos(slope[-1, 0])) > 0:
        widest = (1 - aspect / np.tan(angle)) / overhang
        require_between("wall", wall, 0.1, widest, "the walls of a tube would meet")

    def sheet(floor: int) -> PosedSheet:
        poses = _corrugation(rows, cols, angle, aspect, wall, slope * (1 if floor % 2 else -1), tilt)
        poses[..., 2] += floor // 2 * 2 * wall * np.sin(slope)
        return PosedSheet(size * poses, grid_quads(rows, across))

    facets = np.arange(rows * across).reshape(rows, across)
    solders = [
        Connection((floor, facet), (floor + 1, facet), "solder")
        for floor in range(floors - 1)
        for facet in facets[:, floor % 2 * 2 :: 4].ravel().tolist()
    ]
    sheets = tuple(sheet(floor).sheet(f"Floor {floor + 1}") for floor in range(floors))
    return Structure(sheets, tuple(solders), anchor=Anchor(centered=True))


def _corrugation(
    rows: int, cols: int, angle: float, aspect: float, wall: float, slope: Array, tilt: Array
) -> Array:
    """Return the poses of a sheet whose first wall climbs at ``slope``, and whose rows lean by ``tilt``."""
    climbs = np.resize([0, 1, 0, -1], 4 * cols + 1)
    spans = np.where(climbs == 0, 1.0, wall)
    middle = np.pad(np.cumsum(spans * np.exp(1j * climbs * slope), axis=1), [(0, 0), (1, 0)])
    # Both creases of a wall slant the way it climbs. The sheet's own ends are square.
    slants = (np.append(climbs, 0) + np.append(0, climbs)) * np.sign(slope[-1, 0]) / np.tan(angle)
    lean = aspect / 2 * (slants + 1j * np.sin(tilt))
    section = middle[:, None] - alternating(rows + 1)[:, None] * lean[:, None]
    y = np.arange(rows + 1)[:, None] * aspect * np.cos(tilt)[:, None]
    return np.stack(np.broadcast_arrays(section.real, y, section.imag), axis=-1).reshape(len(slope), -1, 3)

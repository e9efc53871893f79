"""Schenk and Guest's stacked Miura: two kinds of Miura sheet in turn, hinged along their zigzags."""

import numpy as np

from ..schema.structure import Anchor, Structure
from .grids import grid_quads, zigzag_sides
from .miura_cells import miura_poses
from .parameters import require_size
from .posed_sheets import STEPS, PosedSheet, hinges_between


def stacked_miura(
    floors: int, rows: int, cols: int, angle: float, fold: float, size: float, aspect: float, rise: float
) -> Structure:
    """The even floors start flat. The odd ones stand on them, and all fold flat together."""
    require_size(floors * rows * cols)
    kinds = [size * miura_poses(rows, cols, angle, aspect, fold * STEPS, height) for height in (0, rise)]
    # Each flat floor hangs by its ridges from those of the floor below.
    storey = (kinds[1] - kinds[0])[:, 1:2]
    quads = grid_quads(rows, cols)
    sheets = [PosedSheet(kinds[floor % 2] + floor // 2 * storey, quads) for floor in range(floors)]
    connections = []
    for floor in range(floors - 1):
        facets, sides = zigzag_sides(rows, cols, np.arange(floor % 2, cols + 1, 2))
        connections += hinges_between(sheets, floor, floor + 1, np.stack([facets, facets], axis=1), sides)
    return Structure(
        tuple(sheet.sheet(f"Floor {floor + 1}") for floor, sheet in enumerate(sheets)),
        tuple(connections),
        anchor=Anchor(centered=True),
    )

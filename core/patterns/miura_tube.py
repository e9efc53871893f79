"""The Miura tube: two Miura strips, mirror images of each other, hinged along both rims."""

import numpy as np

from ..schema.structure import Anchor, Structure
from .grids import grid_quads, zigzag_sides
from .miura_cells import miura_poses
from .parameters import require_fold
from .posed_sheets import STEPS, PosedSheet, hinges_between


def miura_tube(rows: int, angle: float, start: float, fold: float, size: float, aspect: float) -> Structure:
    """The tube runs along y, and shortens as it folds."""
    require_fold(fold, np.pi - start, "the tube is flat by then")
    upper = size * miura_poses(rows, 2, angle, aspect, start + fold * STEPS)
    quads = grid_quads(rows, 2)
    sheets = [PosedSheet(upper, quads), PosedSheet(upper * [1, 1, -1], quads[:, ::-1])]
    facets, sides = zigzag_sides(rows, 2, np.array([0, 2]))
    return Structure(
        (sheets[0].sheet("Upper"), sheets[1].sheet("Lower")),
        tuple(hinges_between(sheets, 0, 1, np.stack([facets, facets], axis=1), sides)),
        anchor=Anchor(centered=True),
    )

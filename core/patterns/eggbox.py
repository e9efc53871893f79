"""The eggbox: one upright zigzag swept along another. It is not developable, so it never lies flat."""

import numpy as np

from ..schema.structure import Anchor, Structure
from .grids import grid_quads
from .parameters import require_fold, require_size
from .posed_sheets import STEPS, PosedSheet


def eggbox(rows: int, cols: int, angle: float, fold: float, size: float, aspect: float) -> Structure:
    """Both zigzags start equally steep. The sheet closes along x, and grows a little along y."""
    require_size(rows * cols)
    cosine = np.cos(angle)
    home = 2 * np.arcsin(np.sqrt(cosine / (1 + cosine)))
    require_fold(fold, np.pi - home, "the eggbox is flat by then")
    half = (home + fold * STEPS[:, None]) / 2
    run = np.sin(angle) * np.cos(half)
    climb = np.sqrt(1 - run**2)
    # The facets keep their angle as long as the product of the two slopes' sines is its cosine.
    other_climb = cosine / climb
    other_run = np.sqrt(1 - other_climb**2)
    row, col = np.indices((rows + 1, cols + 1)).reshape(2, -1)
    poses = [col * run, row * aspect * other_run, col % 2 * climb + row % 2 * aspect * other_climb]
    sheet = PosedSheet(size * np.stack(poses, axis=-1), grid_quads(rows, cols))
    return Structure((sheet.sheet(),), anchor=Anchor(centered=True))

"""The Miura-ori in thick panels, in which every vertex is a Bennett linkage."""

import numpy as np

from ..schema.structure import Structure
from .grids import alternating
from .miura import miura
from .parameters import require_between, require_size
from .shifted_hinges import Level, shift_hinges


def thick_miura(
    rows: int, cols: int, angle: float, fold: float, size: float, aspect: float, thickness: float
) -> Structure:
    """Straight valleys hinge on top and straight mountains underneath, so the zigzags hinge midway.

    The panels are bevelled on the side to which a zigzag closes, and the bevels meet at the target.
    """
    require_size(3 * rows * cols)
    bevel = np.tan(fold / 2) / (2 * np.sin(angle))
    thickest = 0.9 * size / bevel
    require_between(
        "thickness", thickness, min(1e-3 * size, thickest), thickest, "the bevels would eat the panels"
    )
    thin = miura(rows, cols, angle, fold, size, aspect)
    sheet = thin.sheets[0]
    outlines = sheet.vertices[np.array(sheet.facets)]
    straight = np.diff(sheet.edges)[:, 0] == 1
    # An even column has a valley zigzag on its left and a mountain on its right.
    column = np.tile(alternating(cols), rows)[:, None]
    left = np.array([1, -1, -1, 1])

    def face(side: int) -> Level:
        moved = outlines + np.array([0, 0, side * thickness / 2])
        moved[..., 0] += (column * left == side) * left * bevel * thickness
        return Level("Top" if side > 0 else "Bottom", moved, straight & (side * sheet.targets < 0), side < 0)

    return shift_hinges(thin, [face(-1), Level("Middle", outlines, ~straight), face(1)])

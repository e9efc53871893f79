"""The Yoshimura pattern in thick panels, in which every vertex is a Bricard linkage."""

import numpy as np

from ..schema.structure import Structure
from .parameters import require_between, require_size
from .shifted_hinges import Level, shift_hinges
from .yoshimura import yoshimura


def thick_yoshimura(
    rows: int, cols: int, angle: float, fold: float, size: float, thickness: float
) -> Structure:
    """Mountains hinge underneath and valleys on top. That leaves one degree of freedom."""
    require_size(4 * rows * (2 * cols + 1))
    if rows > 1:
        require_between(
            "cols", cols, 2, 1000, "the cells of a single column would swing freely on each other"
        )
    require_between("thickness", thickness, 1e-3 * size, size, "it must be in proportion to size")
    thin = yoshimura(rows, cols, angle, fold, size)
    sheet = thin.sheets[0]
    outlines = sheet.vertices[np.array(sheet.facets)]
    top = outlines + np.array([0, 0, thickness])
    return shift_hinges(
        thin, [Level("Bottom", outlines, sheet.targets > 0, True), Level("Top", top, sheet.targets < 0)]
    )

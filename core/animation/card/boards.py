"""The kinds of board, and how thick each usually is."""

import numpy as np

from ...base.units import METRES
from ...schema.structure import Structure

BOARDS = {"coated": 0.4, "kraft": 0.5, "corrugated": 2.0}
"""In millimetres."""
_USUAL_BLANK = 300.0
"""The size in millimetres that a blank without a unit is taken to have."""
_SHARES = (1e-3, 1e-2)
"""Of the blank's size: what stays visible, and what still looks like board."""


def usual_thickness(structure: Structure, board: str) -> float:
    size = float(np.ptp(np.concatenate([sheet.vertices for sheet in structure.sheets]), axis=0).max())
    millimetre = METRES["mm"] / METRES[structure.unit] if structure.unit in METRES else size / _USUAL_BLANK
    return float(np.clip(BOARDS[board] * millimetre, _SHARES[0] * size, _SHARES[1] * size))

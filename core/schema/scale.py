"""The same structure at another size, or in another unit."""

import math
from dataclasses import replace

import numpy as np

from ..base.errors import InputError
from ..base.units import METRES
from .precision import estimate_rounding
from .stages import Steer
from .structure import Structure


def scaled(structure: Structure, factor: float, unit: str) -> Structure:
    """Return a structure with every length multiplied by ``factor`` and counted in ``unit``."""

    def moved(steer: Steer) -> Steer:
        if steer.position is None:
            return steer
        x, y, z = steer.position
        return replace(steer, position=(x * factor, y * factor, z * factor))

    if factor == 1:
        return replace(structure, unit=unit)
    rounding = structure.rounding
    if rounding is None:
        # After scaling, the digits no longer show how they were rounded.
        rounding = estimate_rounding(np.concatenate([sheet.vertices for sheet in structure.sheets]))
    return replace(
        structure,
        sheets=tuple(replace(sheet, vertices=sheet.vertices * factor) for sheet in structure.sheets),
        stages=tuple(replace(stage, steer=tuple(map(moved, stage.steer))) for stage in structure.stages),
        rounding=rounding * factor,
        unit=unit,
    )


def converted(structure: Structure, unit: str) -> Structure:
    """Return a structure of the same physical size in another unit."""
    if structure.unit not in METRES:
        raise InputError(
            f"The structure has no physical unit, so it cannot be converted to {unit}. Keep its unit."
        )
    return scaled(structure, METRES[structure.unit] / METRES[unit], unit)


def handy_factor(structure: Structure) -> float:
    """Return 1 for a structure that is 0.1 to 50 across, or else the power of ten that makes it 1 to 10."""
    size = float(np.ptp(np.concatenate([sheet.vertices for sheet in structure.sheets]), axis=0).max())
    return 1.0 if size < 1e-200 or 0.1 <= size <= 50 else 10.0 ** -math.floor(math.log10(size))

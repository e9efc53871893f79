"""How large a length is on paper."""

import math

from ...base.units import METRES

_PLAUSIBLE = (10.0, 5000.0)
"""The sizes at which bare numbers are taken for millimetres."""
_LEAST_SCALED = 25.0


def millimetres_per_unit(unit: str, size: float) -> float:
    """Bare numbers are millimetres, scaled by tens if the whole ``size`` would be very small or large."""
    if unit in METRES:
        return METRES[unit] / METRES["mm"]
    if _PLAUSIBLE[0] <= size <= _PLAUSIBLE[1]:
        return 1.0
    return 10.0 ** math.ceil(math.log10(_LEAST_SCALED / size))

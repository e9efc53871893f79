"""How large a length is on paper."""

import math

from ...base.units import METRES

_PLAUSIBLE = (10.0, 5000.0)
_LEAST_SCALED = 25.0


def is_plausible(size: float) -> bool:
    """Tell whether a size without a unit may be meant as millimetres."""
    return _PLAUSIBLE[0] <= size <= _PLAUSIBLE[1]


def millimetres_per_unit(unit: str, size: float) -> float:
    """Bare numbers are millimetres, scaled by tens if the whole ``size`` would be very small or large."""
    if unit in METRES:
        return METRES[unit] / METRES["mm"]
    if is_plausible(size):
        return 1.0
    return 10.0 ** math.ceil(math.log10(_LEAST_SCALED / size))

"""PDF's colour spaces, as far as they tell pens apart: a spot colour's name, and roughly its look."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from .pdf_document import entry

_LAB_TO_RGB = ((3.134, -1.617, -0.491), (-0.979, 1.916, 0.033), (0.072, -0.229, 1.405))
_D50 = (0.9642, 1.0, 0.8249)


class Ink(NamedTuple):
    spot: str = ""
    color: tuple[int, int, int] = (0, 0, 0)


def ink_of(space: Any, values: Sequence[float]) -> Ink:
    """Return the ink of some values in a colour space. A spot colour looks the same at every tint."""
    kind = space[0] if isinstance(space, list) and space else None
    if kind in ("/Separation", "/DeviceN") and len(space) > 3:
        names = [space[1].get_object()] if kind == "/Separation" else list(space[1].get_object())
        inked = [name for name, value in zip(names, values, strict=False) if value] or names
        spot = str(inked[0])[1:] if len(inked) == 1 else ""
        return Ink(spot, _color(space[2].get_object(), _full_tint(space[3].get_object())))
    return Ink("", _color(space, values))


def _color(space: Any, values: Sequence[float]) -> tuple[int, int, int]:
    if isinstance(space, list) and space[:1] == ["/Lab"] and len(values) == 3:
        values = _from_lab(*values)
    elif len(values) == 4:
        values = [(1 - value) * (1 - values[3]) for value in values[:3]]
    elif len(values) != 3:
        values = [values[0] if len(values) == 1 else 0.0] * 3
    red, green, blue = (round(255 * min(max(value, 0.0), 1.0)) for value in values)
    return red, green, blue


def _from_lab(lightness: float, a: float, b: float) -> list[float]:
    middle = (lightness + 16) / 116
    xyz = [
        white * max(f, 0.0) ** 3
        for white, f in zip(_D50, (middle + a / 500, middle, middle - b / 200), strict=True)
    ]
    return [max(sum(m * v for m, v in zip(row, xyz, strict=True)), 0.0) ** (1 / 2.2) for row in _LAB_TO_RGB]


def _full_tint(function: Any) -> list[float]:
    """Return a tint function's value at 1, or nothing, which is black."""
    kind, bounds = entry(function, "/FunctionType"), [float(v) for v in entry(function, "/Range") or ()]
    if kind == 2:
        return [float(value) for value in entry(function, "/C1") or [1]]
    if kind == 0 and entry(function, "/BitsPerSample") == 8 and bounds:
        last = function.get_data()[: int(entry(function, "/Size")[0]) * len(bounds) // 2][-len(bounds) // 2 :]
        return [
            low + (high - low) * v / 255
            for v, low, high in zip(last, bounds[::2], bounds[1::2], strict=False)
        ]
    if kind == 4:
        # The usual program multiplies the tint by each of the colour's parts in turn.
        factors = re.findall(rb"(-?[\d.]{1,20})\s+mul", function.get_data()[:1000])
        return [float(factor) for factor in factors] if len(factors) == len(bounds) // 2 == 4 else []
    return []

"""The sizes of printed hinges, and what suits a desktop printer."""

from dataclasses import dataclass

from ...base.arrays import is_number
from ...base.errors import InputError
from ...base.messages import Notice

HINGES = ("living", "pin")
_WEB, _CLEARANCE = 0.4, 0.3
"""Millimetres: two layers of a desktop printer, and the gap that it keeps open."""
_WEB_SHARE, _CLEARANCE_SHARE = 1 / 4, 1 / 8
"""Of the thickness: the most that each is by default, for panels too thin for those."""
_WEB_SLENDERNESS = 5.0
_FINEST, _THINNEST_PIN = 0.2, 0.8
"""Millimetres."""
_LEAST = 1e-3
"""Of the thickness."""
KNUCKLE = 0.495
"""Its radius in thicknesses, which keeps it just within the panels' faces."""


@dataclass(frozen=True)
class HingeSizes:
    """Lengths are in the structure's unit."""

    kind: str
    thickness: float
    clearance: float
    """Between all bodies, but for the webs."""
    web_thickness: float
    web_width: float

    @classmethod
    def from_choices(
        cls,
        kind: str,
        thickness: float,
        millimetre: float,
        *,
        clearance: float | None = None,
        web_thickness: float | None = None,
        web_width: float | None = None,
    ) -> "HingeSizes":
        """Fill in what is None. Raises an InputError for a size that is out of range."""
        if kind not in HINGES:
            raise InputError(f"The hinge is {kind!r:.40}. Use {' or '.join(HINGES)}.")
        if kind == "pin" and (web_thickness, web_width) != (None, None):
            raise InputError("Pin hinges have no web. Leave its sizes out, or use living hinges.")

        def chosen(name: str, given: float | None, default: float, most: float) -> float:
            if given is not None and not (is_number(given) and _LEAST <= given / thickness <= most):
                limits = f"{_LEAST * thickness:.3g} to {most * thickness:.3g}"
                raise InputError(f"The {name} is {given}. With a thickness of {thickness:g}, use {limits}.")
            return float(default if given is None else given)

        web = chosen("web's thickness", web_thickness, min(_WEB * millimetre, _WEB_SHARE * thickness), 0.9)
        width = chosen("web's width", web_width, _WEB_SLENDERNESS * web, 100)
        usual = min(_CLEARANCE * millimetre, _CLEARANCE_SHARE * thickness)
        gap = chosen("clearance", clearance, usual, 0.3 if kind == "pin" else 100)
        return cls(kind, float(thickness), gap if kind == "pin" else min(gap, width), web, width)

    @property
    def setback(self) -> float:
        """How far from its hinge a panel begins."""
        return (self.clearance if self.kind == "pin" else self.web_width) / 2

    @property
    def pin_radius(self) -> float:
        """The wall round its bore is about as thick."""
        return (KNUCKLE * self.thickness - self.clearance) / 2

    def in_millimetres(self, millimetre: float) -> dict[str, float]:
        own = {"web_thickness": self.web_thickness, "web_width": self.web_width}
        own = {"pin_diameter": 2 * self.pin_radius} if self.kind == "pin" else own
        sizes = {"thickness": self.thickness, **own, "clearance": self.clearance}
        return {name: size / millimetre for name, size in sizes.items()}

    def warnings(self, millimetre: float) -> list[Notice]:
        fine = [
            f"a {name.replace('_', ' ')} of {size:.2g} mm"
            for name, size in self.in_millimetres(millimetre).items()
            if name != "thickness" and size < (_THINNEST_PIN if name == "pin_diameter" else _FINEST) * 0.999
        ]
        finding = f"A desktop printer cannot hold {' or '.join(fine)}."
        return [Notice.from_finding("too-fine", finding, None, "use thicker panels", "enlarge it")] * bool(
            fine
        )

"""The built-in patterns by name, with their parameters. Importing this does not load scipy."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from importlib import import_module
from types import MappingProxyType
from typing import Any, Literal

from ..base.errors import InputError
from ..schema.structure import Structure
from .parameters import Parameter, Style


@dataclass(frozen=True)
class Pattern:
    """An entry of the catalog."""

    name: str
    title: str
    summary: str
    parameters: tuple[Parameter | Style, ...]
    material: Literal["rigid", "paper"] = "rigid"
    """What it must be made of to reach its targets."""
    unit: str = ""
    """That of its lengths, if they are physical."""

    @property
    def identifier(self) -> str:
        """The name of the module and the function that build it."""
        return self.name.replace("-", "_")


def _count(name: str, default: int, help: str, minimum: int = 1, maximum: int = 1000) -> Parameter:
    return Parameter(name, "count", default, minimum, maximum, help)


def _grid(rows: int, cols: int, what: str = "Facets", minimum: int = 1) -> tuple[Parameter, Parameter]:
    return _count("rows", rows, f"{what} along y", minimum), _count("cols", cols, f"{what} along x", minimum)


def _angle(default: float, help: str = "Acute angle of the parallelograms") -> Parameter:
    return Parameter("angle", "angle", default, 5, 89, help)


def _fold(
    default: float, maximum: float = 180, help: str = "Largest angle by which a crease turns"
) -> Parameter:
    return Parameter("fold", "angle", default, 1, maximum, help)


def _start(default: float) -> Parameter:
    return Parameter("start", "angle", default, 0, 170, "How far it is folded already in its home pose")


def _length(name: str, default: float, help: str) -> Parameter:
    return Parameter(name, "length", default, 1e-6, 1e6, help)


def _size(help: str) -> Parameter:
    return _length("size", 1, help)


def _ratio(name: str, default: float, help: str) -> Parameter:
    return Parameter(name, "ratio", default, 0.1, 10, f"{help}, over size")


def _floors(default: int) -> Parameter:
    return _count("floors", default, "Sheets in the stack", 2, 200)


_MIURA_SIDES = (_size("Length of the straight edges"), _ratio("aspect", 1, "Length of the zigzag edges"))
_DIAMOND_ANGLE = Parameter("angle", "angle", 30, 5, 45, "Angle between the diagonals and the valleys")
_DIAMOND_SIZE = _size("Length of the valleys")
_THICKNESS = _length("thickness", 0.1, "Thickness of the panels")

_ENTRIES = (
    Pattern(
        "miura",
        "Miura-ori",
        "Parallelograms that fold flat with one degree of freedom",
        (*_grid(8, 8), _angle(60), _fold(170), *_MIURA_SIDES),
    ),
    Pattern(
        "resch",
        "Resch",
        "Triangles that dome, then close into a second flat state",
        (
            _count("orbits", 2, "Rings of triangles around the centre", 1, 100),
            _size("Distance between stars"),
        ),
    ),
    Pattern(
        "pop-up",
        "Pop-up",
        "Square kirigami whose plate twists up on four legs",
        (
            Parameter("angle", "angle", 20, 12, 40, "Sharp angle of the legs' slender triangles"),
            _fold(65, 85, "Angle by which the legs rise from the base"),
            _size("Side of the plate"),
        ),
    ),
    Pattern(
        "stacked-miura",
        "Stacked Miura",
        "Miura sheets hinged into a cellular block with one degree of freedom",
        (
            _floors(4),
            *_grid(4, 4, minimum=2),
            _angle(60, "Acute angle of the flat floors' parallelograms"),
            _fold(140),
            *_MIURA_SIDES,
            _ratio("rise", 1, "Height of the standing floors in the home pose"),
        ),
    ),
    Pattern(
        "tmp",
        "Tachi-Miura Polyhedron",
        "Sheets soldered into a honeycomb of bellows with one degree of freedom",
        (
            _floors(4),
            _count("rows", 6, "Facets along y", 2),
            _count("cols", 2, "Tubes along x between the first two floors"),
            Parameter("angle", "angle", 45, 10, 89, "Angle between the slanted and the straight creases"),
            _start(0),
            _fold(120),
            _size("Mean length of the level facets"),
            _ratio("aspect", 0.5, "Width of the rows"),
            _ratio("wall", 0.7, "Length of the walls"),
        ),
    ),
    Pattern(
        "thick-miura",
        "Thick Miura",
        "Miura-ori in solid panels, by hinge shifting; rows=2,cols=2 is the unit cell",
        (*_grid(4, 4, minimum=2), _angle(60), _fold(130, 175), *_MIURA_SIDES, _THICKNESS),
    ),
    Pattern(
        "thick-yoshimura",
        "Thick Yoshimura",
        "Yoshimura in solid panels, by hinge shifting; rows=1,cols=1 is the unit cell",
        (*_grid(3, 3, "Cells"), _DIAMOND_ANGLE, _fold(110), _DIAMOND_SIZE, replace(_THICKNESS, default=0.05)),
    ),
    Pattern(
        "yoshimura",
        "Yoshimura",
        "Diamonds that curl into a barrel vault",
        (*_grid(4, 4, "Cells"), _DIAMOND_ANGLE, _fold(80), _DIAMOND_SIZE),
    ),
    Pattern(
        "waterbomb",
        "Waterbomb",
        "Staggered waterbomb bases that curl into a tube",
        (*_grid(4, 4, "Cells"), _fold(110, 175), _size("Side of the square cells")),
    ),
    Pattern(
        "eggbox",
        "Eggbox",
        "Peaks and pits of parallelograms, with one degree of freedom",
        (
            *_grid(8, 8, minimum=2),
            _angle(60),
            _fold(80, help="Angle by which the creases along y turn"),
            _size("Length of the edges along x"),
            _ratio("aspect", 1, "Length of the edges along y"),
        ),
    ),
    Pattern(
        "miura-tube",
        "Miura Tube",
        "Two Miura strips hinged into a tube with one degree of freedom",
        (
            _count("rows", 8, "Facets along y", 2),
            _angle(60),
            _start(30),
            _fold(120, help="Angle by which the zigzag creases turn"),
            *_MIURA_SIDES,
        ),
    ),
    Pattern(
        "box",
        "Box",
        "A carton whose flaps close in order",
        (
            _length("width", 2, "Size along x"),
            _length("depth", 1.5, "Size along y"),
            _length("height", 1, "Size along z"),
        ),
    ),
    Pattern(
        "carton",
        "Carton",
        "A folding carton or case in millimetres, with its fold order",
        (
            Style(
                "style",
                "reverse-tuck",
                {
                    "straight-tuck": ("Straight Tuck", "straight tuck end", "ste"),
                    "reverse-tuck": ("Reverse Tuck", "reverse tuck end", "rte"),
                    "slotted": ("Slotted Case", "fefco 0201", "0201", "rsc"),
                    "mailer": ("Roll-End Mailer", "roll-end", "fefco 0427", "0427"),
                    "tray": ("Tray",),
                    "crash-lock": ("Crash-Lock Bottom", "auto bottom"),
                },
                "How it closes",
            ),
            Parameter("length", "length", 100, 1e-3, 1e5, "The side of the opening that the lid hangs on"),
            Parameter("width", "length", 60, 1e-3, 1e5, "The other side of the opening"),
            Parameter("height", "length", 70, 1e-3, 1e5, "From the bottom to the opening"),
            Parameter("thickness", "length", 0.5, 1e-5, 100, "Of the board, for which the flaps are set in"),
        ),
        unit="mm",
    ),
    Pattern(
        "crane",
        "Crane",
        "The traditional crane, which folds flat as paper",
        (_size("Side of the square"),),
        "paper",
    ),
    Pattern(
        "ripple",
        "Ripple",
        "Pleats along curved creases, which fold as paper",
        (
            _count("rows", 8, "Bands along y", 2, 100),
            _count("cols", 2, "Waves along x", 1, 20),
            Parameter("angle", "angle", 35, 5, 60, "Steepest angle between the creases and x"),
            _fold(120, 170),
            _size("Length of a wave"),
            _ratio("aspect", 0.25, "Width of the bands"),
        ),
        "paper",
    ),
)
PATTERNS: Mapping[str, Pattern] = MappingProxyType({entry.name: entry for entry in _ENTRIES})


def pattern(name: str, /, **parameters: Any) -> Structure:
    """Build a pattern. Angles are in degrees, as on the command line; `rfs patterns` lists them all.

    Raises an InputError, with the valid choices or range, for a wrong name or value.
    """
    entry = PATTERNS.get(_spelled(str(name)))
    if entry is None:
        raise InputError(f"There is no pattern {name!r:.60}. Choose one of: {', '.join(PATTERNS)}.")
    known = [parameter.name for parameter in entry.parameters]
    for key in parameters:
        if key not in known:
            raise InputError(f"{entry.name} has no parameter {key!r:.60}. It takes: {', '.join(known)}.")
    values: dict[str, Any] = {}
    for parameter in entry.parameters:
        value = parameter.checked(parameters.get(parameter.name, parameter.default), entry.name)
        values[parameter.name] = math.radians(float(value)) if parameter.kind == "angle" else value
    build = getattr(import_module(f".{entry.identifier}", __package__), entry.identifier)
    # Round coordinates such as 0.5 are exact here, whatever their few digits suggest.
    return replace(build(**values), name=entry.name, rounding=0.0)


def from_text(text: str) -> Structure:
    """Build a pattern from a text such as ``miura:rows=20,cols=30,angle=60``."""
    name, _, settings = text.partition(":")
    parameters: dict[str, str] = {}
    for setting in filter(str.strip, settings.split(",")):
        match = re.fullmatch(r"\s*(\w+)\s*=(.*)", setting)
        if match is None:
            raise InputError(
                f"Cannot read {setting.strip()!r:.60} in the pattern. Write each parameter as name=value, "
                "with commas between them, as in miura:rows=20,angle=62.5."
            )
        key = match[1].lower()
        if key in parameters:
            raise InputError(f"The pattern gives {key} twice. Keep one of them.")
        parameters[key] = match[2].strip()
    return pattern(name, **parameters)


def describe_patterns() -> str:
    """Return the list of patterns and parameters that `rfs patterns` prints."""
    lines = ["Write a pattern as name:parameter=value,parameter=value. Angles are in degrees."]
    for entry in PATTERNS.values():
        lines += ["", f"{entry.name}: {entry.summary}"]
        lines += [f"  {_setting(p) + ' ':<16}{p.help} ({p.range})" for p in entry.parameters]
    return "\n".join(lines)


def _setting(parameter: Parameter | Style) -> str:
    return f"{parameter.name}={parameter.default:{'' if isinstance(parameter, Style) else 'g'}}"


def _spelled(name: str) -> str:
    return name.strip().lower().replace("_", "-")

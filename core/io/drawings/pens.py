"""Which lines are outline, mountain, valley or cut, judged from their layer, colour and dashes."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ...base.arrays import Array, lengths
from ..common.text import one_line
from .legend import CARTON_ANGLE, ROLES, Choice, Pen
from .vocabulary import color_name, layer_angle, layer_role, names_dieline, names_tabs

_COLOR_ROLES = {"red": "mountain", "blue": "valley", "green": "slit", "yellow": "flat", "magenta": "undriven"}
FOLDS = ("mountain", "valley", "crease", "down", "up")
_PUBLIC = {"cut": "outline", "flat": "bend", "undriven": "free", "down": "mountain", "up": "valley"}
_UNSIGNED = ("crease", "down", "up")
_MOST_CANDIDATES = 50
_DARKEST_GREY = 64
_NEAR = 0.005
"""Of the drawing's size."""
_MOST_INSIDE = 0.6


@dataclass(eq=False)
class Reading:
    """The lines of one pen, and what they are taken for."""

    pen: Pen
    segments: Array
    faded: bool = False
    """Whether some of its lines are translucent, which gives their angle."""
    role: str = ""
    """A word of the vocabulary, or nothing."""
    guessed: bool = False
    choice: Choice | None = None
    """A role that overrules the vocabulary's."""

    def __post_init__(self) -> None:
        self.color, self.named = color_name(self.pen.color), layer_role(self.pen.layer)

    def guess(self, role: str) -> None:
        self.role, self.guessed = role, True

    def meaning(self, cad: bool) -> Choice:
        """Return one of the legend's roles, with its angle if it folds."""
        role = _PUBLIC.get(self.role, self.role if self.role in ROLES else "ignore")
        role, degrees = self.choice or (role, None)
        if degrees is not None or not ROLES[role].degrees:
            return Choice(role, degrees)
        given = layer_angle(self.pen.layer, bare=cad) if self.named else None
        usual = CARTON_ANGLE if self.role in _UNSIGNED and not self.choice else abs(ROLES[role].degrees)
        return Choice(role, usual if given is None else given)

    def __str__(self) -> str:
        layer = f' on "{one_line(self.pen.layer)[:40]}"' if self.pen.layer else ""
        looks = "hidden " * self.pen.hidden + (self.pen.form or self.pen.dashes)
        return " ".join(f"{looks} {self.pen.hex}".split()) + layer


def assign_roles(readings: list[Reading], cad: bool) -> None:
    """In a ``cad`` drawing a layer's name counts for more than a colour; otherwise for less."""
    for reading in readings:
        reading.role, reading.guessed = "", False
    _read_names(readings, cad)
    _read_rest(readings, cad)
    _read_tabs(readings)


def read_as_printed(readings: list[Reading]) -> None:
    """On a printed page, a colour alone gives no valley, and the die's dashed lines are creases."""
    roles = {reading.role for reading in readings}
    for reading in readings:
        is_die = names_dieline(reading.pen.layer)
        is_lone = reading.role in ("flat", "undriven") and not roles.intersection(FOLDS)
        is_unsigned = reading.role in ("up", "down") and reading.guessed
        if is_lone or is_unsigned or (is_die and reading.pen.dashes and reading.role in ("", "cut")):
            reading.guess("crease")


def _read_names(readings: list[Reading], cad: bool) -> None:
    has_black = any(reading.color == "black" for reading in readings)
    signed = {"red", "blue"} <= {reading.color for reading in readings if reading.named == "crease"}
    dieline = _dieline_folds(readings)
    for reading in readings:
        by_color = reading.color in _COLOR_ROLES
        if not cad and by_color and has_black and reading.named != "ignored" and reading not in dieline:
            # A red "cut" layer is no mountain when the creases have a layer of their own.
            if reading.named != "cut" or reading.color not in ("red", "blue"):
                continue
            if not any(other.named in FOLDS for other in readings):
                continue
        if not (reading.named == "crease" and signed and by_color):
            reading.role = reading.named
    if all(reading.role == "ignored" for reading in readings):
        for reading in readings:
            reading.role = ""
    # One layer for the whole pattern may be called "creases" or "cut".
    if not any(_is_outline(reading) for reading in readings):
        for reading in readings:
            if reading.color == "black" and not reading.pen.dashes and encloses([reading], readings):
                reading.role = "" if reading.role in FOLDS else reading.role
    if not any(reading.role in FOLDS for reading in readings):
        plain = {reading.color for reading in readings if reading.role == "cut" and not reading.pen.dashes}
        for reading in readings:
            if reading.role == "cut" and plain and (reading.pen.dashes or len(plain) > 1):
                reading.role = ""


def _dieline_folds(readings: list[Reading]) -> list[Reading]:
    """Return the pens on fold layers whose colour only tells them from the cuts, as in packaging."""
    colors = defaultdict(set)
    for reading in readings:
        colors["crease" if reading.named == "crease" else reading.pen.layer].add(reading.color)
    has_cuts = any(reading.named == "cut" and reading.color == "black" for reading in readings)
    has_signs = any(reading.color in ("red", "blue") for reading in readings)

    def is_dieline(reading: Reading) -> bool:
        signs = colors["crease" if reading.named == "crease" else reading.pen.layer] & {"red", "blue"}
        if reading.color in ("red", "blue"):
            return reading.named in _UNSIGNED and len(signs) == 1 and has_cuts and not reading.faded
        is_alone = reading.named == "crease" and has_cuts and not has_signs
        return reading.named in FOLDS and not signs and (reading.color == "green" or is_alone)

    return list(filter(is_dieline, readings))


def _read_rest(readings: list[Reading], cad: bool) -> None:
    def having(*roles: str) -> list[Reading]:
        return [reading for reading in readings if reading.role in roles]

    # In a drawing that names its outline and its creases, other layers are not part of the sheet.
    named = having("cut") and having(*FOLDS) and not any(reading.named for reading in having(""))
    if cad and named and encloses(having("cut"), having(*FOLDS)):
        return
    for reading in having(""):
        if _is_outline(reading):
            reading.role = "cut"
    if not having("cut") or (cad and not encloses(having("cut"), readings, closed=False)):
        for reading in _find_outline(having(""), readings):
            reading.guess("cut")
    # With a red or blue outline, the colours cannot be those of origami.
    foreign = any(reading.color in ("red", "blue") for reading in having("cut"))
    colors = {reading.color for reading in having("")}
    if not foreign:
        for reading in having(""):
            reading.role = _COLOR_ROLES.get(reading.color, "")
    if having(*FOLDS):
        if cad and not {"red", "blue"} <= colors:
            for reading in having("mountain", "valley"):
                if not reading.named:
                    reading.guess("down" if reading.role == "mountain" else "up")
        return

    rest = having("", "slit") if cad and not having("flat", "undriven") else having("")
    dashed = [reading for reading in rest if reading.pen.dashes]
    if len({reading.pen.dashes for reading in dashed}) == 2:
        for reading in dashed:
            reading.guess("valley" if reading.pen.dashes == "dashed" else "mountain")
    elif dashed or not having("flat", "undriven"):
        outline = having("cut")
        darkest = min((max(reading.pen.color) for reading in outline), default=0)
        greys = [r for r in outline if not r.named and max(r.pen.color) > _DARKEST_GREY >= darkest]
        greys = [reading for reading in greys if reading.color == "black"]
        for reading in dashed or rest or greys:
            reading.guess("crease")


def _read_tabs(readings: list[Reading]) -> None:
    """A layer of tabs holds tabs if it reaches beyond the outline. Within it, it marks slots or glue."""
    named = [r for r in readings if names_tabs(r.pen.layer) and not r.named and not r.pen.dashes]
    outline = [reading.segments for reading in readings if reading.role == "cut" and reading not in named]
    if not (named and outline):
        return
    ends = np.concatenate(outline)
    sheet = shapely.STRtree(
        shapely.get_parts(shapely.polygonize([shapely.node(shapely.multilinestrings(ends))]))
    )
    for reading in named:
        middles = shapely.points(reading.segments.mean(axis=1))
        inside = np.unique(sheet.query(middles, "dwithin", _NEAR * np.ptp(ends, axis=(0, 1)).max())[0])
        if len(inside) < _MOST_INSIDE * len(middles) and reading.role not in ("mountain", "valley"):
            reading.guess("tabs")


def _is_outline(reading: Reading) -> bool:
    return reading.role == "cut" or (not reading.role and reading.color == "black" and not reading.pen.dashes)


def _find_outline(candidates: list[Reading], readings: list[Reading]) -> list[Reading]:
    """Return the lines of one colour that close up around the creases, or around all other lines."""
    looks = defaultdict(list)
    for reading in candidates:
        looks[bool(reading.pen.dashes), reading.pen.color].append(reading)
    creases = [reading for reading in readings if reading.role in FOLDS]
    for others in (creases or [reading for reading in readings if reading.role != "ignored"], candidates):
        for look in sorted(looks)[:_MOST_CANDIDATES]:
            if encloses(looks[look], others):
                return looks[look]
    return []


def encloses(outline: list[Reading], others: list[Reading], *, closed: bool = True) -> bool:
    """Tell whether some lines reach as far as the others, and mostly end on one another."""
    ends, points = (
        np.concatenate([reading.segments for reading in (*outline, *more)]).reshape(-1, 2)
        for more in ((), [other for other in others if other.role != "ignored"])
    )
    size = np.ptp(ends, axis=0).max()
    if (np.ptp(points, axis=0) - np.ptp(ends, axis=0)).max() > 0.05 * size:
        return False
    if not closed:
        return True
    spots, counts = np.unique(ends @ [1, 1j], return_counts=True)
    spots = np.stack([spots.real, spots.imag], axis=1)
    loose = spots[(counts == 1) & (cKDTree(spots).query(spots, [2])[0][:, 0] > _NEAR * size)]
    # Slits end loosely too, but not at the extremes, and an outline is at least twice as long as it is wide.
    extreme = (np.minimum(loose - ends.min(axis=0), ends.max(axis=0) - loose) < _NEAR * size).any()
    return not extreme and lengths(ends[::2] - ends[1::2]).sum() >= 2 * size

"""Which lines are outline, mountain, valley or cut, judged from their layer, colour and dashes."""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ...base.arrays import Array, lengths
from ...base.messages import Notice
from ...base.phrases import counted
from ..common.text import one_line
from .vocabulary import color_name, layer_angle, layer_role

CARTON_ANGLE = 90.0
"""Degrees, for a crease whose drawing gives no angle."""
_COLOR_ROLES = {"red": "mountain", "blue": "valley", "green": "slit", "yellow": "flat", "magenta": "undriven"}
_PURE = {(0, 0, 0), (255, 0, 0), (0, 0, 255), (0, 255, 0), (255, 255, 0), (255, 0, 255)}
# Each role's letter, its angle in degrees, and its name in messages.
_ROLES = {
    "cut": ("B", 0.0, "outline"),
    "slit": ("C", 0.0, "cut"),
    "mountain": ("M", 180.0, "mountain"),
    "valley": ("V", -180.0, "valley"),
    "crease": ("M", CARTON_ANGLE, "mountain"),
    "down": ("M", CARTON_ANGLE, "mountain"),
    "up": ("V", -CARTON_ANGLE, "valley"),
    "flat": ("F", 0.0, "bending diagonal"),
    "undriven": ("U", 0.0, "undriven hinge"),
    "joined": ("J", 0.0, "rigid joint"),
}
_FOLDS = ("mountain", "valley", "crease", "down", "up")
_MOST_CANDIDATES = 50


class Pen(NamedTuple):
    """How a line is drawn."""

    layer: str
    color: tuple[int, int, int]
    dashes: str = ""
    """"", "dashed" or "dash-dotted"."""
    opacity: float = 1.0


@dataclass
class _Reading:
    """The lines of one pen, whatever their opacity, and the role that they are given."""

    pen: Pen
    segments: Array
    role: str = ""
    guessed: bool = False

    def __post_init__(self) -> None:
        self.color, self.named = color_name(self.pen.color), layer_role(self.pen.layer)

    def guess(self, role: str) -> None:
        self.role, self.guessed = role, True

    def __str__(self) -> str:
        layer = f' on "{one_line(self.pen.layer)[:40]}"' if self.pen.layer else ""
        return f"{self.pen.dashes} #{bytes(self.pen.color).hex()}{layer}".strip()


def interpret(
    pens: list[Pen], used: Array, segments: Array, *, cad: bool
) -> tuple[Array, Array, list[Notice]]:
    """Return each line's letter ("" to ignore it) and angle, and notices. ``used`` is each line's pen.

    In a ``cad`` drawing a layer's name counts for more than a colour; otherwise for less.
    """
    numbers: dict[Pen, int] = {}
    groups = np.array([numbers.setdefault(pen._replace(opacity=1.0), len(numbers)) for pen in pens], int)[
        used
    ]
    parts = np.split(segments[np.argsort(groups, kind="stable")], np.cumsum(np.bincount(groups))[:-1])
    readings = [_Reading(pen, part) for pen, part in zip(numbers, parts, strict=False)]
    _read_names(readings, cad)
    _read_rest(readings, cad)
    meanings = [_meaning(reading, cad) for reading in readings]
    letters = np.array([letter for letter, _ in meanings], str)[groups]
    degrees = (
        np.array([angle for _, angle in meanings])[groups] * np.array([pen.opacity for pen in pens])[used]
    )
    return letters, np.radians(degrees), _notices(readings, cad)


def _read_names(readings: list[_Reading], cad: bool) -> None:
    has_black = any(reading.color == "black" for reading in readings)
    signed = {"red", "blue"} <= {reading.color for reading in readings if reading.named == "crease"}
    for reading in readings:
        by_color = reading.color in _COLOR_ROLES
        if not cad and by_color and has_black and reading.named != "ignored":
            # A red "cut" layer is no mountain when the creases have a layer of their own.
            if reading.named != "cut" or reading.color not in ("red", "blue"):
                continue
            if not any(other.named in _FOLDS for other in readings):
                continue
        if not (reading.named == "crease" and signed and by_color):
            reading.role = reading.named
    if all(reading.role == "ignored" for reading in readings):
        for reading in readings:
            reading.role = ""
    # One layer for the whole pattern may be called "creases" or "cut".
    if not any(_is_outline(reading) for reading in readings):
        for reading in readings:
            if reading.color == "black" and not reading.pen.dashes and _encloses([reading], readings):
                reading.role = "" if reading.role in _FOLDS else reading.role
    if not any(reading.role in _FOLDS for reading in readings):
        plain = {reading.color for reading in readings if reading.role == "cut" and not reading.pen.dashes}
        for reading in readings:
            if reading.role == "cut" and plain and (reading.pen.dashes or len(plain) > 1):
                reading.role = ""


def _read_rest(readings: list[_Reading], cad: bool) -> None:
    def having(*roles: str) -> list[_Reading]:
        return [reading for reading in readings if reading.role in roles]

    # In a drawing that names its outline and its creases, other layers are not part of the sheet.
    named = having("cut") and having(*_FOLDS) and not any(reading.named for reading in having(""))
    if cad and named and _encloses(having("cut"), having(*_FOLDS)):
        return
    for reading in having(""):
        if _is_outline(reading):
            reading.role = "cut"
    if not having("cut") or (cad and not _encloses(having("cut"), readings, closed=False)):
        for reading in _find_outline(having(""), readings):
            reading.guess("cut")
    # With a red or blue outline, the colours cannot be those of origami.
    foreign = any(reading.color in ("red", "blue") for reading in having("cut"))
    colors = {reading.color for reading in having("")}
    if not foreign:
        for reading in having(""):
            reading.role = _COLOR_ROLES.get(reading.color, "")
    if having(*_FOLDS):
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
        for reading in dashed or rest:
            reading.guess("crease")


def _is_outline(reading: _Reading) -> bool:
    return reading.role == "cut" or (not reading.role and reading.color == "black" and not reading.pen.dashes)


def _find_outline(candidates: list[_Reading], readings: list[_Reading]) -> list[_Reading]:
    """Return the lines of one colour that close up around the creases, or around all other lines."""
    looks = defaultdict(list)
    for reading in candidates:
        looks[bool(reading.pen.dashes), reading.pen.color].append(reading)
    creases = [reading for reading in readings if reading.role in _FOLDS]
    for others in (creases or [reading for reading in readings if reading.role != "ignored"], candidates):
        for look in sorted(looks)[:_MOST_CANDIDATES]:
            if _encloses(looks[look], others):
                return looks[look]
    return []


def _encloses(outline: list[_Reading], others: list[_Reading], *, closed: bool = True) -> bool:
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
    loose = spots[(counts == 1) & (cKDTree(spots).query(spots, [2])[0][:, 0] > 0.005 * size)]
    # Slits end loosely too, but not at the extremes, and an outline is at least twice as long as it is wide.
    extreme = (np.minimum(loose - ends.min(axis=0), ends.max(axis=0) - loose) < 0.005 * size).any()
    return not extreme and lengths(ends[::2] - ends[1::2]).sum() >= 2 * size


def _meaning(reading: _Reading, cad: bool) -> tuple[str, float]:
    letter, degrees, _ = _ROLES.get(reading.role, ("", 0.0, ""))
    given = layer_angle(reading.pen.layer, bare=cad) if degrees and reading.named else None
    return letter, degrees if given is None else float(np.copysign(given, degrees))


def _notices(readings: list[_Reading], cad: bool) -> list[Notice]:
    def target(reading: _Reading) -> str:
        degrees = abs(_meaning(reading, cad)[1])
        return f"{reading} as {_ROLES[reading.role][2]}" + (f" to {degrees:g}°" if degrees else "")

    def listed(
        kind: str, chosen: list[_Reading], label: Callable[[_Reading], str], text: str
    ) -> list[Notice]:
        counts: Counter[str] = Counter()
        for reading in chosen:
            counts[label(reading)] += len(reading.segments)
        items = [f"{words} ({count:,})" for words, count in counts.most_common(8)] + ["…"] * (len(counts) > 8)
        message = text.format(lines=counted(counts.total(), "line"), items=", ".join(items))
        return [Notice(kind, message)] if chosen else []

    read = [reading for reading in readings if reading.role in _ROLES]
    guessed = [
        reading
        for reading in read
        if reading.guessed
        or (reading.role in ("crease", "up", "down") and _meaning(reading, cad)[1] % 180 == 90)
    ]
    near = [r for r in read if r.pen.color not in _PURE and not r.guessed and r.role != r.named]
    advice = (
        'Name layers "cut", "mountain" and "valley", with an angle such as "valley 45" if you like.'
        if cad
        else "Use black for the outline, red for mountains, blue for valleys and green for cuts."
    )
    ignored = [reading for reading in readings if reading.role not in _ROLES]
    return [
        *listed("near-colors", near, target, "Read {lines} by the nearest colour: {items}."),
        *listed("guessed-lines", guessed, target, "Guessed the meaning of {lines}: {items}. " + advice),
        *listed("ignored-lines", ignored, str, "Ignored {lines} of no known meaning: {items}. " + advice),
    ]

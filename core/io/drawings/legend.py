"""The table of a drawing's pens, and the roles that a user gives them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ...base.errors import InputError
from ..common.text import one_line
from .vocabulary import color_name

CARTON_ANGLE = 90.0
"""Degrees, for a crease whose drawing gives no angle."""


class Role(NamedTuple):
    letter: str
    """FOLD's assignment, or "" for lines that are left out."""
    degrees: float
    """The target unless another is given, mountain positive."""
    summary: str


ROLES = {
    "outline": Role("B", 0.0, "The edge of the sheet or of a hole"),
    "mountain": Role("M", 180.0, "A mountain fold"),
    "valley": Role("V", -180.0, "A valley fold"),
    "crease": Role("M", CARTON_ANGLE, "A fold of unknown sign, taken as a mountain"),
    "slit": Role("C", 0.0, "A cut with material on both sides"),
    "free": Role("U", 0.0, "A hinge that stays flat unless it is needed"),
    "bend": Role("F", 0.0, "A diagonal along which a panel may bend"),
    "joined": Role("J", 0.0, "A rigid joint"),
    "panels": Role("B", CARTON_ANGLE, "The outer lines are the outline, and the inner ones are mountains"),
    "tabs": Role("B", CARTON_ANGLE, "Glue tabs, which fold where they meet the outline"),
    "ignore": Role("", 0.0, "No part of the sheet"),
}
_SYNONYMS = {
    **dict.fromkeys(("cut", "boundary", "border", "b"), "outline"),
    **dict.fromkeys(("fold", "score"), "crease"),
    **dict.fromkeys(("undriven", "unassigned", "hinge", "u"), "free"),
    **dict.fromkeys(("ignored", "none", "skip"), "ignore"),
    **{"m": "mountain", "v": "valley", "c": "slit", "f": "bend", "flat": "bend", "j": "joined"},
}
# A pen's name may hold commas, and so may an angle.
_ENTRY = re.compile(r"(.+?)=([^=,]*(?:(?<=\d),\d+(?=\s*°?\s*(?:,|$))\s*°?)?)(?:,|$)", re.DOTALL)
_MOST_CHARACTERS = 20_000
_MOST_LISTED = 12


class Pen(NamedTuple):
    """How some lines are drawn."""

    layer: str
    color: tuple[int, int, int]
    dashes: str = ""
    """Nothing, "dashed" or "dash-dotted"."""
    form: str = ""
    """Nothing for strokes, or "dots", "thin", "filled", "page" or "artwork"."""
    hidden: bool = False

    @property
    def hex(self) -> str:
        return f"#{bytes(self.color).hex()}"

    @property
    def looks(self) -> list[str]:
        return [self.form or self.dashes or "solid", *["hidden"] * self.hidden]

    @property
    def name(self) -> str:
        return " ".join([*_words(self.layer), self.hex, *self.looks])


class Choice(NamedTuple):
    role: str
    degrees: float | None = None
    """How far it folds, in the role's own direction."""

    def __str__(self) -> str:
        return self.role if self.degrees is None else f"{self.role}:{round(self.degrees, 4):g}"


@dataclass(frozen=True)
class PenRow:
    """A pen with the number of its lines, and the role that they were given."""

    pen: Pen
    count: int
    role: str
    degrees: float | None
    source: str
    """What decided: "name", "colour", "notes", "guess" or "user"."""

    @property
    def meaning(self) -> str:
        """The role as ``lines`` takes it."""
        return str(Choice(self.role, self.degrees))


class Legend:
    """Takes a user's choices to a reader, and brings back in ``rows`` what it made of each pen."""

    def __init__(self, lines: Any = "", *, strict: bool = True) -> None:
        """``lines`` is "PEN=ROLE[:ANGLE],…" or a mapping. If ``strict``, each must name a pen that exists."""
        if isinstance(lines, str):
            lines = _entries(lines)
        if not isinstance(lines, Mapping):
            raise InputError(
                f'The lines are {lines!r:.60}. Give a text such as "red=valley:90", or a mapping.'
            )
        self.choices = {str(pen): _choice(str(pen), meaning) for pen, meaning in lines.items()}
        self.rows: tuple[PenRow, ...] = ()
        self.page: tuple[float, float, float, float] | None = None
        """Left, bottom, width and height of the drawing's page, in the structure's coordinates."""
        self.unmatched: list[str] = []
        self._strict = strict

    def choices_for(self, pens: Sequence[Pen], name: str) -> dict[int, Choice]:
        """Return the choice for each pen that has one, by its place. Of two, the later holds."""
        chosen = {}
        for selector, choice in self.choices.items():
            places = _select(selector, pens)
            if not places and self._strict:
                names = [f'"{pen.name[:80]}"' for pen in pens[:_MOST_LISTED]] + ["…"] * (
                    len(pens) > _MOST_LISTED
                )
                raise InputError(f"{name} has no pen {selector!r:.60}. Its pens are {', '.join(names)}.")
            self.unmatched += [selector] * (not places)
            chosen.update(dict.fromkeys(places, choice))
        return chosen


def _entries(text: str) -> dict[str, str]:
    entries, rest = {}, text.strip(" ,")
    while rest:
        if len(rest) > _MOST_CHARACTERS or not (match := _ENTRY.match(rest)):
            raise InputError(
                f"Cannot read {rest!r:.60} as lines. Write PEN=ROLE or PEN=ROLE:ANGLE with commas between "
                'them, as in "red=valley:90,notes=ignore".'
            )
        entries[match[1].strip()], rest = match[2], rest[match.end() :].lstrip(" ,")
    return entries


def _choice(pen: str, meaning: Any) -> Choice:
    text = ":".join(map(str, meaning)) if isinstance(meaning, tuple | list) else str(meaning)
    word, colon, angle = (part.strip() for part in text.partition(":"))
    role = _SYNONYMS.get(word.lower(), word.lower())
    if role not in ROLES:
        raise InputError(
            f"The pen {pen!r:.60} cannot have the role {word!r:.30}. Use one of {', '.join(ROLES)}."
        )
    if not colon:
        return Choice(role)
    if not ROLES[role].degrees:
        raise InputError(f'The pen {pen!r:.60} has the role "{role}", which takes no angle. Leave it out.')
    least = 0 if role in ("mountain", "valley") else -180
    number = re.fullmatch(r"([-+]?(?:\d+[.,]?\d*|\.\d+))\s*(?:°|deg)?", angle, re.ASCII)
    if not (number and least <= (degrees := float(number[1].replace(",", "."))) <= 180):
        raise InputError(f"The pen {pen!r:.60} has the angle {angle!r:.30}. Use degrees from {least} to 180.")
    return Choice(role, degrees)


def _select(selector: str, pens: Sequence[Pen]) -> list[int]:
    """Find pens by their whole name, their layer, their number, or any of the parts of their name."""
    words = _words(selector.casefold())
    for matches in (
        lambda _, pen: pen.name == selector,
        lambda _, pen: bool(words) and _words(pen.layer.casefold()) == words,
        lambda at, _: words == [str(at + 1)],
        lambda _, pen: _is_described(pen, words),
    ):
        if places := [at for at, pen in enumerate(pens) if matches(at, pen)]:
            return places
    return []


def _is_described(pen: Pen, words: list[str]) -> bool:
    short = "#" + pen.hex[1::2] if pen.hex[1::2] == pen.hex[2::2] else ""
    color = color_name(pen.color)
    features = {pen.hex, pen.hex[1:], short, color, color.replace("grey", "gray"), *pen.looks}
    layer = _words(pen.layer.casefold())
    rest = words[len(layer) :] if words[: len(layer)] == layer else words
    return bool(words) and features.issuperset(rest)


def _words(text: str) -> list[str]:
    return one_line(text).replace("=", " ").split()

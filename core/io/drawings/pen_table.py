"""The pens of a drawing, with the roles that make it one sheet with creases.

Visible strokes come first. Thin fills, a backdrop and hidden lines are used only for what those lack.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from ...base.arrays import Array, offsets
from .fills import backdrop, centre_lines
from .legend import ROLES, Legend, Pen
from .lines import Lines
from .pens import FOLDS, Reading, assign_roles, encloses, read_as_printed
from .strokes import Mark, Strokes, vertex_dots

_HINGES = (*FOLDS, "flat", "undriven")


class PenTable:
    def __init__(self, strokes: Strokes) -> None:
        self._strokes, self.cad = strokes, strokes.cad
        self.readings: list[Reading] = []
        self.by_user: list[Reading] = []
        self._lines = strokes.placed([])
        """Every line, with its place in ``readings`` for its pen and its opacity for its angle."""
        lines, pens = strokes.placed(strokes.marks), [mark.pen for mark in strokes.marks]
        for mark in vertex_dots(lines, strokes.marks).tolist():
            pens[mark] = pens[mark]._replace(form="dots")
        drawn = self._add(lines, pens)
        self._used = [reading for reading in drawn if not (reading.pen.hidden or reading.pen.form)]
        assign_roles(self._used, self.cad)
        if strokes.fills and not (self._has(*_HINGES) and self._has_outline()):
            self._borrow(self._thin_shapes())
        if self._used and not self._has_outline():
            self._find_backdrop()
        self._borrow([reading for reading in drawn if reading.pen.hidden])
        if strokes.printed:
            read_as_printed(self._used)

    def overrule(self, legend: Legend) -> None:
        pens = [reading.pen for reading in self.readings]
        for at, choice in legend.choices_for(pens, self._strokes.name).items():
            self.readings[at].choice = choice
            self.by_user.append(self.readings[at])

    def having(self, *roles: str) -> list[Reading]:
        """Return the pens that have one of the legend's roles."""
        return [reading for reading in self.readings if reading.meaning(self.cad).role in roles]

    def mask(self, readings: list[Reading]) -> Array:
        chosen = set(readings)
        return np.array([reading in chosen for reading in self.readings], bool)

    def lines(self) -> Lines:
        """Return the lines that are not ignored, with their letters and angles."""
        meanings, pens = [reading.meaning(self.cad) for reading in self.readings], self._lines.pens
        letters = np.array([ROLES[role].letter for role, _ in meanings], "U1")[pens]
        degrees = np.array([np.sign(ROLES[role].degrees) * (angle or 0.0) for role, angle in meanings])[pens]
        exact = self.mask([r for r in self.by_user if r.choice and r.choice.degrees is not None])[pens]
        degrees = degrees * np.where(exact, 1.0, self._lines.angles) * (letters != "B")
        return replace(self._lines, letters=letters, angles=np.radians(degrees)).picked(letters != "")

    def _add(self, lines: Lines, pens: list[Pen]) -> list[Reading]:
        """Add lines whose ``pens`` field points into a list, and return a reading for each different pen."""
        numbers: dict[Pen, int] = {}
        owners, rows = np.unique(lines.pens, return_inverse=True)
        groups = np.array([numbers.setdefault(pens[at], len(numbers)) for at in owners.tolist()], np.int64)[
            rows
        ]
        parts = np.split(np.argsort(groups, kind="stable"), offsets(np.bincount(groups))[1:-1])
        added = [
            Reading(pen, lines.segments[part], bool((lines.angles[part] < 1).any()))
            for pen, part in zip(numbers, parts, strict=False)
        ]
        self._lines = self._lines.joined(replace(lines, pens=groups + len(self.readings)))
        self.readings += added
        return added

    def _has(self, *roles: str) -> bool:
        return any(reading.role in roles for reading in self._used)

    def _has_outline(self) -> bool:
        outline = [r for r in self._used if r.role == "cut" and (r.pen.form or not r.guessed)]
        return bool(outline) and (self.cad or encloses(outline, outline))

    def _borrow(self, extra: list[Reading]) -> None:
        """Use those of some more pens that bring the creases or the outline that are missing."""
        wanted = (
            *(() if self._has(*_HINGES) else (*_HINGES, "slit", "joined")),
            *(() if self._has("cut") else ("cut", "tabs")),
        )
        trial = [Reading(reading.pen, reading.segments, reading.faded) for reading in (*self._used, *extra)]
        if not (extra and wanted):
            return
        assign_roles(trial, self.cad)
        tried = trial[len(self._used) :]
        if not any(reading.role in _HINGES for reading in trial) and not tried[0].pen.hidden:
            # One pen may have drawn both the outline and the creases.
            wanted += ("cut",)
        # What was hidden on purpose must say for itself what it is.
        taken = [
            reading
            for reading, guess in zip(extra, tried, strict=True)
            if guess.role in wanted and not (guess.guessed and guess.pen.hidden and self._used)
        ]
        if taken:
            self._used += taken
            backdrops = [reading for reading in self._used if reading.pen.form in ("filled", "page")]
            assign_roles([reading for reading in self._used if reading not in backdrops], self.cad)

    @cached_property
    def _fills(self) -> tuple[list[Mark], Lines]:
        marks = self._strokes.filled_marks()
        return marks, self._strokes.placed(marks)

    def _thin_shapes(self) -> list[Reading]:
        marks, rims = self._fills
        if not len(rims):
            return []
        drawn = self._lines.picked(self.mask(self._used)[self._lines.pens])
        middles = centre_lines(rims, drawn.segments, drawn.joined(rims).size)
        self._fills = marks, rims.picked(~np.isin(rims.pens, middles.pens))
        return self._add(middles, [mark.pen._replace(form="thin") for mark in marks])

    def _find_backdrop(self) -> None:
        """Take the fills of one colour together, a single one, or else the page for the sheet."""
        drawn = [reading.segments for reading in self._used if reading.role not in ("", "ignored")]
        if not drawn:
            return
        marks, rims = self._fills
        shapes = np.split(np.arange(len(rims)), np.flatnonzero(np.diff(rims.pens)) + 1) if len(rims) else []
        colors = np.array([hash(mark.pen.color) for mark in marks], np.int64)[rims.pens]
        alike = [np.flatnonzero(colors == color) for color in np.unique(colors)]
        groups = [
            rows
            for kind in (alike, shapes)
            for rows in sorted(kind, key=lambda rows: np.ptp(rims.segments[rows], axis=(0, 1)).prod())
        ]
        options = [(rims.picked(rows), marks[rims.pens[rows[0]]].pen) for rows in groups]
        if page := self._strokes.page:
            options.append((self._strokes.placed([page]), page.pen))
        options = [option for option in options if len(option[0])]
        # Creases that close up by themselves bound the sheet, unless one is left hanging at the edge.
        found = backdrop([rim for rim, _ in options], np.concatenate(drawn), needs_loose_end=True)
        if found is None and not (self._has("cut") and self._has(*_HINGES)):
            fills = [rim for rim, pen in options if pen.form == "filled"]
            found = backdrop(fills, np.concatenate(drawn), needs_loose_end=False)
        if found is not None:
            rim, pen = options[found]
            # A black stand-in for the outline keeps any other pen from being guessed to be it.
            assign_roles([*self._used, Reading(Pen("", (0, 0, 0)), rim.segments)], self.cad)
            (sheet,) = self._add(replace(rim, pens=0 * rim.pens), [pen])
            sheet.guess("cut")
            self._used.append(sheet)

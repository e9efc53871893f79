"""What the SVG, DXF and PDF writers draw: lines with roles and angles, and labels, on pages."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array


class Ink(NamedTuple):
    name: str
    """The layer or spot colour, in words that the readers know."""
    color: tuple[int, int, int]
    dashes: tuple[float, ...] = ()
    """In line widths, for print in black and white."""


INKS = {
    "joined": Ink("Joined", (204, 204, 204)),
    "bending": Ink("Bending diagonals", (255, 255, 0)),
    "undriven": Ink("Undriven", (255, 0, 255)),
    "mountain": Ink("Mountain", (255, 0, 0), (12, 4, 1, 4)),
    "valley": Ink("Valley", (0, 0, 255), (6, 6)),
    "slits": Ink("Open slits", (0, 255, 0)),
    "outline": Ink("Cut", (0, 0, 0)),
}
"""The roles in the order of drawing, which suits a cutter too: the outline comes last."""
LABEL_LAYER = "Labels"
LABEL_GREY = 96
DIGIT_WIDTH, DIGIT_HEIGHT = 0.556, 0.72
"""Of the font size, in Helvetica and Arial."""
_FOLDS = ("mountain", "valley")
_ANGLE_DECIMALS = 7
_PAGE_GAP = 0.05


class Label(NamedTuple):
    """Digits, placed by the middle of their baseline."""

    text: str
    x: float
    y: float
    size: float
    turn: float
    """Radians, anticlockwise."""


class Layer(NamedTuple):
    name: str
    ink: Ink
    paths: list[Array]
    """(points, 2) each. A closed one ends on its first point."""


@dataclass(frozen=True, eq=False)
class Page:
    """Lines and labels, with y up."""

    ends: Array
    """(lines, 2, 2)"""
    roles: Array
    """A key of ``INKS`` for each line."""
    angles: Array
    """How far each mountain or valley folds, in radians."""
    labels: tuple[Label, ...] = ()

    def layers(self) -> Iterator[Layer]:
        """Yield a layer for each role, and for each angle of a fold. Cuts are chained into paths."""
        import shapely

        degrees = np.minimum(np.degrees(self.angles), 180).round(_ANGLE_DECIMALS)
        for role, ink in INKS.items():
            chosen = self.roles == role
            if role in _FOLDS:
                for angle in np.unique(degrees[chosen]):
                    name = f"{ink.name} {np.format_float_positional(angle, trim='-')} deg"
                    yield Layer(name, ink, list(self.ends[chosen & (degrees == angle)]))
            elif chosen.any():
                chains = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(self.ends[chosen])))
                yield Layer(ink.name, ink, [shapely.get_coordinates(chain) for chain in chains])

    def moved(self, shift: Array) -> "Page":
        x, y = shift.tolist()
        labels = tuple(label._replace(x=label.x + x, y=label.y + y) for label in self.labels)
        return Page(self.ends + shift, self.roles, self.angles, labels)


@dataclass(frozen=True, eq=False)
class LineArt:
    pages: tuple[Page, ...]
    corner: Array
    """The lower left corner of every page."""
    size: Array
    """The width and height of every page."""
    unit: str
    line_width: float
    title: str = ""
    dashed: bool = False
    """Whether folds are dashed as well as coloured."""

    def page_shifts(self) -> Array:
        """(pages, 2): where each page goes in a format that has one canvas. They read like text."""
        count = len(self.pages)
        columns = math.ceil(math.sqrt(count))
        rows, places = np.divmod(np.arange(count), columns)
        return np.stack([places, rows.max() - rows], axis=1) * (self.size + _PAGE_GAP * self.size.min())

    def canvas(self) -> Page:
        """Return all pages side by side."""
        return joined([page.moved(shift) for page, shift in zip(self.pages, self.page_shifts(), strict=True)])


def joined(pages: list[Page]) -> Page:
    return Page(
        np.concatenate([page.ends for page in pages]),
        np.concatenate([page.roles for page in pages]),
        np.concatenate([page.angles for page in pages]),
        tuple(label for page in pages for label in page.labels),
    )

"""The paper, the scale and the tabs of a printed net. Lengths on paper are millimetres."""

import re
from dataclasses import dataclass

from ...base.arrays import is_number
from ...base.errors import InputError

PAGE_WRITERS = {
    ".svg": "svg.svg_writer:write_svg_art",
    ".pdf": "pages.pdf_writer:write_pdf_art",
    ".dxf": "pages.dxf_writer:write_dxf_art",
}
PAPERS = {
    "A5": (148.0, 210.0),
    "A4": (210.0, 297.0),
    "A3": (297.0, 420.0),
    "A2": (420.0, 594.0),
    "A1": (594.0, 841.0),
    "A0": (841.0, 1189.0),
    "Letter": (215.9, 279.4),
    "Legal": (215.9, 355.6),
    "Tabloid": (279.4, 431.8),
}
MARGIN = 8.0
"""What desktop printers leave blank, and a little more."""
TAB_HEIGHT = 5.0
_SIDES = (30.0, 100_000.0)
_SIZE = re.compile(r"(\d{1,6}(?:\.\d*)?)\s*[x×]\s*(\d{1,6}(?:\.\d*)?)\s*(?:mm)?")


@dataclass(frozen=True)
class PrintOptions:
    """Raises an InputError for a value that is out of range."""

    paper: str | None = None
    """A name or "WIDTHxHEIGHT". None is A4, or a larger size if a single face needs it."""
    size: float | None = None
    """Of the finished model, along the axis on which it is longest. None is its true size."""
    tabs: float = TAB_HEIGHT
    """The height of the glue tabs."""
    numbers: bool = True

    def __post_init__(self) -> None:
        if self.size is not None and not (is_number(self.size) and 1 <= self.size <= _SIDES[1]):
            raise InputError(f"The size is {self.size}. Use 1 to {_SIDES[1]:,.0f} millimetres.")
        most = min(_paper_sides(self.paper or "A4")) / 2 - MARGIN
        if not (is_number(self.tabs) and 0 <= self.tabs <= most / 2):
            raise InputError(
                f"The tabs are {self.tabs} high. Use 0 to {most / 2:.3g} millimetres on this paper."
            )

    @property
    def papers(self) -> list[tuple[str, tuple[float, float]]]:
        """The name, width and height of the papers to try, in order."""
        names = ("A4", "A3", "A2", "A1", "A0") if self.paper is None else (self.paper,)
        return [(name, _paper_sides(name)) for name in names]


def _paper_sides(paper: str) -> tuple[float, float]:
    text = str(paper).strip().lower()
    for name, sides in PAPERS.items():
        if name.lower() == text:
            return sides
    if (match := _SIZE.fullmatch(text)) and all(
        _SIDES[0] <= float(side) <= _SIDES[1] for side in match.groups()
    ):
        return float(match[1]), float(match[2])
    raise InputError(
        f"The paper is {paper!r:.40}. Use one of {', '.join(PAPERS)}, or a size such as 300x600, "
        f"of {_SIDES[0]:g} to {_SIDES[1]:,.0f} millimetres a side."
    )

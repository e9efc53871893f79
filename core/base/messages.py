"""What the core has to say, as data. Each front end words the remedies for its own user."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from .phrases import sentence

Tool = Literal["branches", "bend", "repair", "precision", "paper"]
"""The remedies that Rigid Fold can apply itself, and so has a flag, a panel and a function for."""
Wording = Mapping[Tool, str]
"""A phrase in the imperative for every tool. ``{figure}`` stands for the remedy's figure."""

PYTHON_WORDING: Wording = {
    "branches": "list the assignments that do fold (find_mobility)",
    "bend": "let panels bend (let_panels_bend)",
    "repair": "repair the pattern (repair)",
    "precision": "accept small gaps with a precision of {figure:g}",
    "paper": 'fold it as paper (material="paper")',
}


@dataclass(frozen=True)
class Place:
    """Parts of a structure. Every index counts within its own sheet."""

    facets: tuple[tuple[int, int], ...] = ()
    """(sheet, facet)"""
    edges: tuple[tuple[int, int, int], ...] = ()
    """(sheet, vertex, vertex)"""
    vertices: tuple[tuple[int, int], ...] = ()
    """(sheet, vertex)"""
    connections: tuple[int, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.facets or self.edges or self.vertices or self.connections)


@dataclass(frozen=True)
class Remedy:
    """A step that may help: one of our tools, or else an ``edit`` that reads the same to every user."""

    tool: Tool | None = None
    figure: float | None = None
    edit: str = ""

    def worded(self, wording: Wording) -> str:
        return self.edit if self.tool is None else wording[self.tool].format(figure=self.figure)


BRANCHES, BEND, REPAIR, PAPER = Remedy("branches"), Remedy("bend"), Remedy("repair"), Remedy("paper")


@dataclass(frozen=True)
class Notice:
    """Something that a user should know: a guess, an omission or a cause of trouble."""

    kind: str
    """A short stable name such as ``"welded"``, for scripts."""
    message: str
    """The finding and its remedies, as a Python user reads them."""
    place: Place = Place()
    figures: Mapping[str, float] = field(default_factory=dict, kw_only=True, compare=False)
    """The numbers in the finding, by name. Angles are degrees, and lengths are edge lengths."""
    remedies: tuple[Remedy, ...] = field(default=(), kw_only=True, compare=False)
    """Alternatives, the most promising first."""
    finding: str = field(default="", kw_only=True, compare=False, repr=False)
    """The message without its remedies, if it has any."""

    @classmethod
    def from_finding(
        cls, kind: str, finding: str, place: Place | None, *remedies: Remedy | str, **figures: float
    ) -> "Notice":
        """A remedy given as text is an edit, in the imperative and in lower case."""
        steps = tuple(Remedy(edit=step) if isinstance(step, str) else step for step in remedies)
        numbers = {name: float(value) for name, value in figures.items()}
        return cls(kind, finding, place or Place(), figures=numbers).with_remedies(*steps)

    def with_remedies(self, *remedies: Remedy) -> "Notice":
        """Return the same finding with other remedies."""
        finding = self.finding if self.remedies else self.message
        notice = replace(self, message=finding, remedies=remedies, finding=finding)
        return replace(notice, message=notice.worded(PYTHON_WORDING))

    def worded(self, wording: Wording) -> str:
        """Return the message with its remedies in a front end's words."""
        if not self.remedies:
            return self.message
        *others, last = (remedy.worded(wording) for remedy in self.remedies)
        return f"{self.finding} {sentence(', '.join([*others, f'or {last}']) if others else last)}."

    def within(self, context: str) -> "Notice":
        """Return the notice led by the stage or the file that it is about."""
        return replace(self, message=f"{context}: {self.message}", finding=f"{context}: {self.finding}")

    def __str__(self) -> str:
        return self.message

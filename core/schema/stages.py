"""Fold sequences: stages that each start where the last one ended."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, fields
from types import MappingProxyType
from typing import Any

HingeKey = tuple[int, int, int] | int
"""A crease as (sheet, vertex, vertex), in either order, or a connection by its index."""


@dataclass(frozen=True)
class Steer:
    """Pull a (sheet, facet) towards a position of its centre, a direction of its normal, or both.

    Both are in the structure's coordinates, with the anchor's facet (or else the first seed) held
    still. ``weight`` compares a miss of one radian or one edge length with a stiffness.
    """

    facet: tuple[int, int]
    position: tuple[float, float, float] | None = None
    normal: tuple[float, float, float] | None = None
    weight: float = 100.0


@dataclass(frozen=True, eq=False)
class Stage:
    """One step of a sequence. Angles are radians from the home pose."""

    name: str = ""
    targets: Mapping[HingeKey, float] | None = None
    """Hinges that are left out move only when they must. None takes the structure's own targets."""
    stiffness: Mapping[HingeKey, float] = field(default_factory=dict)
    """A hinge with a target that is left out keeps its own stiffness, or gets 1 if it has none."""
    hold: Collection[HingeKey] = ()
    """Hinges that keep the angle at which the stage found them."""
    drive: Mapping[HingeKey, float] = field(default_factory=dict)
    """Hinges that go exactly to an angle, whatever the targets of the others."""
    steer: tuple[Steer, ...] = ()
    share: float = 1.0
    """The stage's part of the timeline, relative to the other stages."""

    def __post_init__(self) -> None:
        for key in ("targets", "stiffness", "drive"):
            if (mapping := getattr(self, key)) is not None:
                object.__setattr__(self, key, MappingProxyType(dict(mapping)))
        object.__setattr__(self, "hold", tuple(self.hold))
        object.__setattr__(self, "steer", tuple(self.steer))

    def __reduce__(self) -> tuple[Any, ...]:
        """A read-only mapping cannot be pickled."""
        values = (getattr(self, each.name) for each in fields(self))
        return Stage, tuple(dict(value) if isinstance(value, Mapping) else value for value in values)

    def label(self, index: int) -> str:
        """Return the words by which messages name the stage, given its place in the sequence."""
        if re.fullmatch(r"Stage \d+", self.name):
            return self.name
        return f'Stage {index} ("{self.name}")' if self.name else f"Stage {index}"

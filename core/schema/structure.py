"""The paper's schema V, E, F, C, with the targets and stiffness that drive it.

Angles are radians from the home pose, mountain positive as seen from the seed facet's normal.
"""

import operator
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import partial
from types import MappingProxyType
from typing import Any, Literal

import numpy as np

from ..base.arrays import Array, frozen
from ..base.errors import InputError
from ..base.messages import Notice
from .hinge_settings import HINGE_SETTINGS, edge_columns, sheet_fields
from .stages import Stage


class EdgeKind(IntEnum):
    """What a pattern edge does between two facets. The numbers are stored in files."""

    CREASE = 0
    """A hinge pulled to its target by its stiffness. With stiffness 0 it is free."""
    UNMARKED = 1
    """A hinge without a target, which moves only when others need it to."""
    RIGID = 2
    """No hinge: the two facets are one body."""
    CUT = 3
    """No hinge: the two facets part."""
    BEND = 4
    """A hinge across a panel, sprung to the home pose. When it moves, the panel is bent."""


@dataclass(frozen=True, eq=False, init=False)
class Sheet:
    """One sheet: vertices V, facets F and pattern edges E with their settings.

    The settings are parallel to ``edges``; a single number stands for all of them. A facet's edge
    that is not listed is ``UNMARKED``. ``limits`` holds (lower, upper), with NaN for flat-folded.
    ``initial`` gives the angles to start from. ``colors`` holds RGBA bytes for each facet.

    Only forces and dynamics read the other settings, which are NaN where not given: ``spring``
    (N·m/rad for each metre of crease), its ``rest`` angle, ``damping`` (N·m·s/rad for each metre), and a
    motor that takes ``motor_time`` (s) to reach the target and gives at most ``motor_torque`` (N·m).
    """

    vertices: Array
    facets: tuple[tuple[int, ...], ...]
    edges: Array
    targets: Array
    stiffness: Array
    kinds: Array
    limits: Array
    initial: Array
    spring: Array
    rest: Array
    damping: Array
    motor_time: Array
    motor_torque: Array
    seed: int
    name: str
    colors: Array | None

    def __init__(
        self,
        vertices: Any,
        facets: Any,
        edges: Any = (),
        targets: Any = 0.0,
        stiffness: Any = 1.0,
        *,
        kinds: Any = EdgeKind.CREASE,
        limits: Any = np.nan,
        initial: Any = 0.0,
        seed: int = 0,
        name: str = "",
        colors: Any = None,
        **settings: Any,
    ) -> None:
        edges = _edge_array(edges)
        facets = _facet_tuples(facets)
        count = len(edges)
        given = dict(settings, targets=targets, stiffness=stiffness, limits=limits, initial=initial)
        defaults = sheet_fields({})
        for unknown in given.keys() - defaults.keys():
            raise TypeError(f"A Sheet has no setting {unknown!r}. It has {', '.join(defaults)}.")
        values = {
            "vertices": _vertex_array(vertices),
            "facets": facets,
            "edges": edges,
            **{
                key: _spread(given.get(key, default), (count, *np.shape(default)), key, "edge")
                for key, default in defaults.items()
            },
            "kinds": _spread(kinds, (count,), "kinds", "edge", np.int64),
            "seed": seed,
            "name": str(name),
            "colors": None
            if colors is None
            else _spread(colors, (len(facets), 4), "colors", "facet", np.uint8),
        }
        for key, value in values.items():
            object.__setattr__(self, key, value)

    def with_edges(self, edges: Any, kinds: Any, **settings: Any) -> "Sheet":
        """Return the sheet with more edges. The hinge settings that are not named have their defaults."""
        edges, columns = _edge_array(edges), edge_columns(self)
        for setting in HINGE_SETTINGS:
            added = np.broadcast_to(settings.get(setting.name, setting.default), len(edges))
            columns[setting.name] = np.append(columns[setting.name], added)
        kinds = np.append(self.kinds, np.broadcast_to(kinds, len(edges)))
        return replace(self, edges=np.concatenate([self.edges, edges]), kinds=kinds, **sheet_fields(columns))


@dataclass(frozen=True)
class Connection:
    """A hinge or a solder between facets of two sheets, each given as (sheet, facet).

    A hinge's angle is the turn of the second facet about the shared edge, directed as the first
    facet winds. ``edge`` picks that edge, as two vertices of the first sheet, when there are several.
    """

    first: tuple[int, int]
    second: tuple[int, int]
    type: Literal["hinge", "solder"]
    target: float = 0.0
    stiffness: float = 0.0
    edge: tuple[int, int] | None = None
    limits: tuple[float | None, float | None] = (None, None)
    initial: float = 0.0
    spring: float | None = None
    rest: float | None = None
    damping: float | None = None
    motor_time: float | None = None
    motor_torque: float | None = None


@dataclass(frozen=True)
class Anchor:
    """What stays in place while the structure folds. By default it is the first sheet's seed."""

    facet: tuple[int, int] | None = None
    """Hold this (sheet, facet) still."""
    frame: tuple[tuple[int, int], ...] | None = None
    """Three (sheet, vertex): the first stays, the second stays on its line, the third in its plane."""
    centered: bool = False
    """Keep the structure as near to its home pose as a rigid motion can."""


@dataclass(frozen=True, eq=False)
class Structure:
    """A rigid foldable structure in its home pose. Change it with ``dataclasses.replace``."""

    sheets: tuple[Sheet, ...]
    connections: tuple[Connection, ...] = ()
    stages: tuple[Stage, ...] = field(default=(), kw_only=True)
    """The fold sequence. Without stages, every hinge heads for its own target at once."""
    anchor: Anchor = field(default=Anchor(), kw_only=True)
    name: str = field(default="", kw_only=True)
    unit: str = field(default="unit", kw_only=True)
    """The length unit, by its FOLD name: unit, m, cm, mm, um, nm, in or pt."""
    rounding: float | None = field(default=None, kw_only=True)
    """How far a coordinate may have been rounded, as a length. None estimates it from the digits."""
    precision: float | None = field(default=None, kw_only=True)
    """The error to forgive in the coordinates, over the median edge length. None chooses it."""
    metadata: Mapping[str, str] = field(default_factory=dict, kw_only=True)
    """Text that travels with the structure, such as its author."""
    notices: tuple[Notice, ...] = field(default=(), kw_only=True)
    """What the reader ignored or guessed."""

    def __post_init__(self) -> None:
        for key in ("sheets", "connections", "stages", "notices"):
            object.__setattr__(self, key, tuple(getattr(self, key)))
        object.__setattr__(self, "metadata", MappingProxyType(dict(self.metadata)))

    def __reduce__(self) -> tuple[Any, ...]:
        """A read-only mapping cannot be pickled."""
        return partial(Structure, **{**vars(self), "metadata": dict(self.metadata)}), ()

    def sheet_label(self, sheet: int) -> str:
        """Return the words by which messages name a sheet."""
        name = self.sheets[sheet].name
        return f'sheet {sheet} ("{name}")' if name else f"sheet {sheet}"


def _vertex_array(vertices: Any) -> Array:
    try:
        array = np.array(vertices, dtype=float)
    except (TypeError, ValueError, OverflowError):
        array = np.zeros(1)
    if array.size == 0:
        array = np.zeros((0, 3))
    if array.ndim != 2 or array.shape[1] not in (2, 3):
        raise InputError("The vertices must be a list of points, all [x, y] or all [x, y, z].")
    return frozen(np.pad(array, [(0, 0), (0, 3 - array.shape[1])]))


def _facet_tuples(facets: Any) -> tuple[tuple[int, ...], ...]:
    result = []
    try:
        for facet in facets.tolist() if isinstance(facets, np.ndarray) else facets:
            result.append(tuple(map(operator.index, facet)))
    except TypeError:
        raise InputError(f"Facet {len(result)} must be a list of whole vertex numbers.") from None
    return tuple(result)


def _edge_array(edges: Any) -> Array:
    try:
        array = np.array(edges.tolist() if getattr(edges, "dtype", None) == "O" else edges)
    except (TypeError, ValueError):
        array = np.zeros(1)
    if array.size == 0:
        array = np.zeros((0, 2), int)
    if array.ndim != 2 or array.shape[1] != 2 or array.dtype.kind not in "iu":
        raise InputError("The edges must be a list of pairs of whole vertex numbers.")
    return frozen(array.astype(np.int64))


def _spread(values: Any, shape: tuple[int, ...], name: str, item: str, dtype: Any = float) -> Array:
    try:
        array = np.asarray(values, dtype=dtype)
        return frozen(np.array(array.reshape(shape) if array.size == 0 else np.broadcast_to(array, shape)))
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"The {name} must be numbers, one entry for each {item} ({shape[0]}).") from None

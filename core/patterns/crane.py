"""The traditional crane, flat with its wings up. Its creases come from folding a bird base by reflections.

Points are complex numbers. In the folded form the bird base stands upright, with the line about which its
wings were lifted on the real axis, the wings' tips at i and the two legs' tips at -i.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Array, offsets
from ..schema.structure import Sheet, Structure
from .posed_sheets import Sides

_SHOULDER = np.tan(np.pi / 8)
"""Half the width of the bird base."""
_RAISED = np.radians(50)
"""The slope of the neck's and the tail's upper edges."""
_HEAD = 0.27
"""The length of the head, over that of the neck."""
_NOD = np.radians(85)
"""The angle by which the head turns down from the neck."""
_ON_LINE = 1e-9


@dataclass(frozen=True, eq=False)
class _Layer:
    points: Array
    """(corners, 2): each corner of a convex piece, on the square and in the folded form."""
    level: float
    """Its place in the stack: positive in the front half, negative in the back half."""
    part: str


def crane(size: float) -> Structure:
    layers = list(_bird_base())
    for side in (1, -1):
        narrowing = np.exp(1j * (np.pi / 2 - side * np.pi / 16))
        layers = _folded(layers, -1j, side * narrowing, _outside)
    for side, leg, part in ((1, "right", "tail"), (-1, "left", "neck")):
        crease = np.exp(1j * side * (_RAISED / 2 - np.pi / 4))
        layers = _folded(layers, 0, crease, _inside, leg, part)
    neck = -np.exp(-1j * _RAISED)
    layers = _folded(layers, (1 - _HEAD) * neck, 1j * neck * np.exp(1j * (_NOD - np.pi) / 2), _inside, "neck")
    return Structure((_sheet(layers, size),))


def _bird_base() -> Iterator[_Layer]:
    """Yield the twelve facets of a bird base that is folded from the square with corners ±1 ± i."""
    center = (0, 1j * _SHOULDER)
    for half in (1, -1):
        wing, shoulders = (half * (1 + 1j), 1j), []
        legs = []
        for side, part in ((1, "right"), (-1, "left")):
            leg = (side * (1j - 1), -1j)
            shoulders.append(((wing[0] + leg[0]) / 2 * (1 - _SHOULDER), side * _SHOULDER))
            legs.append(_Layer(np.array([center, shoulders[-1], leg]), half, part))
            legs.append(_Layer(np.array([wing, shoulders[-1], leg]), 4 * half, part))
        yield _Layer(np.array([center, *shoulders]), 2 * half, "body")
        yield _Layer(np.array([wing, *shoulders]), 3 * half, "body")
        yield from legs


def _outside(level: float, levels: Array) -> float:
    """Return the level after a plain fold, which turns each half's flap onto the outside of that half."""
    return 2 * np.sign(level) * (levels.max() + 1) - level


def _inside(level: float, levels: Array) -> float:
    """Return the level after an inside reverse fold, which puts the flap between the two halves."""
    return levels.min() ** 2 / (2 * level)


def _folded(
    layers: list[_Layer],
    origin: complex,
    direction: complex,
    new_level: Callable[[float, Array], float],
    part: str | None = None,
    new_part: str | None = None,
) -> list[_Layer]:
    """Reflect what lies to the right of a line, in one part or in all."""
    levels, result = np.abs([layer.level for layer in layers]), []
    for layer in layers:
        if part not in (None, layer.part):
            result.append(layer)
            continue
        lefts = ((layer.points[:, 1] - origin) / direction).imag
        staying, moving = _clipped(layer.points, lefts), _clipped(layer.points, -lefts)
        if len(staying) > 2:
            result.append(replace(layer, points=staying))
        if len(moving) > 2:
            moving[:, 1] = origin + direction * ((moving[:, 1] - origin) / direction).conj()
            result.append(_Layer(moving, new_level(layer.level, levels), new_part or layer.part))
    return result


def _clipped(points: Array, values: Array) -> Array:
    """Return the corners of the part of a convex piece in which a linear function is not negative."""
    values, kept = np.where(np.abs(values) < _ON_LINE, 0, values), []
    for here, there in enumerate(np.roll(np.arange(len(points)), -1)):
        if values[here] >= 0:
            kept.append(points[here])
        if values[here] * values[there] < 0:
            share = values[here] / (values[here] - values[there])
            kept.append(points[here] + share * (points[there] - points[here]))
    return np.array(kept)


def _sheet(layers: list[_Layer], size: float) -> Sheet:
    """Open the layers out. A crease is a valley where a facet's top side faces its neighbour."""
    windings = np.array(
        [(layer.points.conj() * np.roll(layer.points, -1, 0)).imag.sum(0) for layer in layers]
    )
    windings = np.sign(windings).astype(int)
    rings = [layer.points[::winding, 0] for layer, winding in zip(layers, windings[:, 0], strict=True)]
    corners = np.concatenate(rings)
    firsts, numbers = np.unique(
        (np.abs(corners[:, None] - corners) < _ON_LINE).argmax(1), return_inverse=True
    )
    facets = np.split(numbers, offsets([len(ring) for ring in rings])[1:-1])
    sides, levels = Sides.from_facets(facets), np.array([layer.level for layer in layers])
    first, second = sides.pairs.T
    targets = np.pi * np.sign(levels[first] - levels[second]) * windings[first].prod(axis=1)
    points = size / 2 * corners[firsts]
    return Sheet(np.column_stack([points.real, points.imag]), facets, sides.edges, targets)

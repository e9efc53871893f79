"""Folding cartons and cases in the trade's common styles, in millimetres and with the print side up.

Length, width and height run from crease to crease. Whatever lies inside is set in by the board's thickness.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..design.cartons.fold_order import find_order
from ..schema.structure import Structure
from .flaps import Flaps, Panel, Point
from .parameters import require_between

_THINNEST = 1e-4
"""Of the longer side. A drawing's reader takes lines that are closer for one."""
_THINNEST_RIM = 3.5e-4
_THICKEST = 0.06
"""Of the smallest of length, width and height."""
_SLIMMEST = 20.0
"""The largest of length, width and height is at most this many times the smallest."""
_ARC_STEPS = 6


def carton(style: str, length: float, width: float, height: float, thickness: float) -> Structure:
    """Its stages are those that ``find_order`` gives any dieline."""
    short, long = sorted((length, width))
    require_between("width", width, length / _SLIMMEST, _SLIMMEST * length, "the flaps need room")
    require_between("height", height, long / _SLIMMEST, _SLIMMEST * short, "the flaps need room")
    require_between(
        "thickness", thickness, long * _THINNEST, _THICKEST * min(short, height), "the flaps are set in by it"
    )
    blank = Flaps()
    seed = _STYLES[style](blank, length, width, height, thickness)
    order = find_order(Structure((blank.sheet(seed),), unit="mm", rounding=0.0))
    return replace(order.structure, notices=order.notices if order.blocked else ())


def _tube(
    blank: Flaps,
    length: float,
    width: float,
    height: float,
    t: float,
    lids: set[tuple[int, int]],
    inset: tuple[float, float],
) -> list[tuple[Panel, Panel]]:
    """Add the back, a side, the front and a side, and return the frames of each one's bottom and top edge.

    ``inset`` is how far the bottom and top creases lie in, but for the ``lids``, which are (wall, end).
    """
    edges, left = [], 0.0
    for wall, span in enumerate((length, width, length, width - t)):
        low, high = (0.0 if (wall, end) in lids else inset[end] for end in (0, 1))
        corners = [(left, low), (left + span, low), (left + span, height - high), (left, height - high)]
        panel = blank.panel(corners)
        if wall:
            blank.crease((left, inset[0]), (left, height - inset[1]))
        edges.append((panel.edge(corners[0], corners[1]), panel.edge(corners[2], corners[3])))
        left += span
    span = height - sum(inset)
    lap = min(max(0.15 * width, 12.0, 6 * t), 0.45 * width)
    chamfer = min(0.3 * lap + t, span / 4)
    blank.flap(
        Panel().edge((0, height - inset[1]), (0, inset[0])), 0, span, [(chamfer, lap), (span - chamfer, lap)]
    )
    return edges


def _tuck_end(
    blank: Flaps, edges: list[Panel], wall: int, length: float, width: float, height: float, t: float
) -> None:
    """Add a lid with its tuck on one wall, and dust flaps on the two beside it."""
    tuck = min(max(0.3 * width, 12.0), 0.5 * width, 0.4 * height)
    lid = blank.flap(edges[wall], 0, length, [(0, width - t), (length, width - t)])
    blank.flap(lid.edge((length, width - t), (0, width - t)), t, length - t, _rounded(t, length - t, tuck))
    reach = min(0.45 * length, 0.5 * (width + tuck))
    # The tuck comes in at a slant, between the dust flaps and the wall.
    slot = 2 * t + tuck**2 / (3 * width)
    for side in ((wall + 1) % 4, (wall + 3) % 4):
        span, shoulder = edges[side].span, 0.15 * reach
        near, far = (
            [(t, 0.0), (t + 0.08 * width, reach)],
            [
                (slot + 0.2 * width, reach),
                (slot + 0.06 * width, 1.6 * shoulder),
                (slot, shoulder),
                (slot, 0.0),
            ],
        )
        outline = [*near, *((span - u, v) for u, v in far)]
        # Frames run anticlockwise round each wall, so which end is the lid's depends on the side and the end.
        if (side == (wall + 1) % 4) != (edges[side].along[0] > 0):
            outline = [(span - u, v) for u, v in reversed(outline)]
        blank.flap(edges[side], outline[0][0], outline[-1][0], outline[1:-1])


def _rounded(start: float, end: float, depth: float) -> list[Point]:
    radius = min(0.7 * depth, (end - start) / 3)
    arc = [
        (radius * (1 - np.cos(a)), depth - radius * (1 - np.sin(a)))
        for a in np.linspace(0, np.pi / 2, _ARC_STEPS + 1)
    ]
    return [*((start + u, v) for u, v in arc), *((end - u, v) for u, v in reversed(arc))]


def _tucked(bottom_wall: int) -> Callable[..., int]:
    def build(blank: Flaps, length: float, width: float, height: float, t: float) -> int:
        edges = _tube(blank, length, width, height, t, {(bottom_wall, 0), (0, 1)}, (t, t))
        for end, wall in enumerate((bottom_wall, 0)):
            _tuck_end(blank, [pair[end] for pair in edges], wall, length, width, height, t)
        return 2

    return build


def _slotted(blank: Flaps, length: float, width: float, height: float, t: float) -> int:
    half = min(length, width) / 2
    for edge in (edge for pair in _tube(blank, length, width, height, t, set(), (0, 0)) for edge in pair):
        blank.flap(edge, t, edge.span - t, [(t, half), (edge.span - t, half)])
    return 2


def _crash_lock(blank: Flaps, length: float, width: float, height: float, t: float) -> int:
    """Each long flap has a diagonal crease, beyond which it is glued to the short flap beside it."""
    # The lock hangs on the longer walls.
    width, length = sorted((length, width))
    edges, half = _tube(blank, length, width, height, t, {(0, 1)}, (0, t)), width / 2
    _tuck_end(blank, [top for _, top in edges], 0, length, width, height, t)
    tooth = min((length - width) / 3, 0.4 * width)
    teeth = [
        (length / 2 + u * tooth, half + v * tooth) for u, v in ((-1, 0), (-0.5, 0.25), (0.5, -0.25), (1, 0))
    ]
    for (long, _), (short, _) in (edges[:2], edges[2:]):
        inner = (
            [(half, half), *teeth, (length - half, half)]
            if tooth > 4 * t
            else [(half, half), (length - half, half)]
        )
        main = blank.flap(long, 0, length, list(dict.fromkeys(inner)))
        diagonal = main.edge((length, 0), (length - half, half))
        blank.flap(diagonal, 0, diagonal.span, [(0.56 * diagonal.span, 0.44 * diagonal.span)], degrees=0)
        blank.flap(short, 0, short.span - t, [(half, half), (half + 0.02 * width, 0.9 * half)])
    return 2


def _walled(
    blank: Flaps,
    base: list[Point],
    length: float,
    width: float,
    height: float,
    inset: float,
    tab: list[Point],
) -> tuple[Panel, list[Panel]]:
    """Add a base, and front and back walls with a tab at each end. Returns the back's top, and the sides."""
    floor = blank.panel(base)
    for start, end in (((0, 0), (length, 0)), ((length, width), (0, width))):
        left, right = inset, length - inset
        wall = blank.flap(floor.edge(start, end), left, right, [(left, height), (right, height)])
        for edge, outline in (
            (wall.edge((left, height), (left, 0)), [(height - u, v) for u, v in reversed(tab)]),
            (wall.edge((right, 0), (right, height)), tab),
        ):
            blank.flap(edge, outline[0][0], outline[-1][0], outline[1:-1])
    sides = [floor.edge((length, 0), (length, width)), floor.edge((0, width), (0, 0))]
    return wall.edge((length, height), (0, height)), sides


def _tray(blank: Flaps, length: float, width: float, height: float, t: float) -> int:
    reach = min(0.8 * height, 0.45 * width)
    tab = [(t, 0.0), (t + 0.15 * reach, reach), (height - t - 0.15 * reach, reach), (height - t, 0.0)]
    base = [(0.0, 0.0), (length, 0.0), (length, width), (0.0, width)]
    for side in _walled(blank, base, length, width, height, t, tab)[1]:
        blank.flap(side, 0, width, [(0, height), (width, height)])
    return 0


def _mailer(blank: Flaps, length: float, width: float, height: float, t: float) -> int:
    """The side walls roll over the corner tabs, and lock in slots of the base."""
    require_between("height", height, length / _SLIMMEST, 0.9 * length - 4 * t, "the side walls must roll in")
    least = max(length + 4 * height, 2 * (width + height)) * _THINNEST_RIM
    require_between(
        "thickness", t, least, _THICKEST * min(length, width, height), "double creases must stay apart"
    )
    locks = [(0.2 * width, 0.35 * width), (0.65 * width, 0.8 * width)]
    slots = [
        (x, y)
        for low, high in locks
        for x, y in ((0, low - t), (3 * t, low - t), (3 * t, high + t), (0, high + t))
    ]
    base = [
        (0.0, 0.0),
        (length, 0.0),
        *((length - x, y) for x, y in slots),
        (length, width),
        (0.0, width),
        *slots[::-1],
    ]
    reach = width / 2 - t
    tab = [(t, 0.0), (t, reach), (height - t, reach), (height - t, 0.0)]
    top, sides = _walled(blank, base, length, width, height, t, tab)
    for side in sides:
        outer = blank.flap(side, 0, width, [(0, height), (width, height)])
        rim = blank.flap(
            outer.edge((width, height), (0, height)), t, width - t, [(t, 2 * t), (width - t, 2 * t)]
        )
        deep = height - t
        nibs = [
            point
            for low, high in locks
            for point in ((low, deep), (low, deep + 1.5 * t), (high, deep + 1.5 * t), (high, deep))
        ]
        blank.flap(rim.edge((width, 2 * t), (0, 2 * t)), t, width - t, [(t, deep), *nibs, (width - t, deep)])
    left, right, depth, drop = 3 * t, length - 3 * t, width - t, min(height - 2 * t, 0.4 * width)
    lid = blank.flap(top, left, right, [(left, depth), (right, depth)])
    blank.flap(
        lid.edge((length, depth), (0, depth)), left + t, right - t, _rounded(left + t, right - t, drop)
    )
    wing = [(t, 0.0), (t + 0.25 * drop, drop), (depth - t - 0.7 * drop, drop), (depth - t, 0.0)]
    for edge, outline in (
        (lid.edge((left, depth), (left, 0)), [(depth - u, v) for u, v in reversed(wing)]),
        (lid.edge((right, 0), (right, depth)), wing),
    ):
        blank.flap(edge, outline[0][0], outline[-1][0], outline[1:-1])
    return 0


_STYLES: dict[str, Callable[..., int]] = {
    "straight-tuck": _tucked(0),
    "reverse-tuck": _tucked(2),
    "slotted": _slotted,
    "mailer": _mailer,
    "tray": _tray,
    "crash-lock": _crash_lock,
}
"""Each draws its panels, and returns the one that stays still."""

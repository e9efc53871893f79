"""Pieces onto as few pages as a quick rule finds, each within its own rectangle."""

from typing import NamedTuple

import numpy as np
import shapely

from ...base.arrays import Array
from ...design.unfolding.overlap_tests import as_points
from ...design.unfolding.page_fit import TURNS

_MOST_OPEN_PAGES = 20
_ASKEW = 1.25
"""How much smaller a rectangle must be for a piece's lines not to run square to the page."""
_SLACK = 1 + 1e-9


class Placing(NamedTuple):
    """A complex point p of the piece goes to ``turn * p + shift``."""

    page: int
    turn: complex
    shift: complex


def pack(pieces: list[Array], size: complex, gap: float) -> list[Placing]:
    """Place pieces, given as the complex ends of their lines, on pages from 0 to ``size``. Each must fit."""
    boxes = [_smallest_box(points, size) for points in pieces]
    spaces: list[list[tuple[complex, complex]]] = []
    placings, margin = {}, gap * (1 + 1j)
    for piece in sorted(range(len(pieces)), key=lambda at: -boxes[at][1].real * boxes[at][1].imag):
        turn, box = boxes[piece]
        ways = (turn, box + margin), (1j * turn, complex(box.imag, box.real) + margin)
        options = [
            (page, min((room - need).real, (room - need).imag), at, way)
            for page in range(max(0, len(spaces) - _MOST_OPEN_PAGES), len(spaces))
            for at, (_, room) in enumerate(spaces[page])
            for way, (_, need) in enumerate(ways)
            if need.real <= room.real and need.imag <= room.imag
        ]
        if not options:
            spaces.append([(0j, size + margin)])
        page, _, at, way = min(options, default=(len(spaces) - 1, 0, 0, 0))
        (corner, room), (turn, need) = spaces[page].pop(at), ways[way]
        spaces[page] += _leftovers(corner, room, need)
        # Spaces count from the top, where a page is begun.
        turned = turn * pieces[piece]
        top_left = complex(turned.real.min(), turned.imag.max())
        placings[piece] = Placing(page, turn, corner.conjugate() + 1j * size.imag - top_left)
    return [placings[piece] for piece in range(len(pieces))]


def _smallest_box(points: Array, size: complex) -> tuple[complex, complex]:
    """Return the turn that gives the smallest rectangle that fits, and that rectangle."""
    hull = shapely.get_coordinates(shapely.multipoints(as_points(points)).convex_hull) @ [1, 1j]
    sides = np.exp(-1j * np.angle(np.diff(hull)))
    lines = points[1::2] - points[::2]
    square = np.exp(-0.25j * np.angle(np.sum(np.abs(lines) * np.exp(4j * np.angle(lines)))))
    turns = np.concatenate([[square, 1j * square], sides, 1j * sides, TURNS])
    turned = turns[:, None] * hull
    widths, heights = np.ptp(turned.real, axis=1), np.ptp(turned.imag, axis=1)
    excess = np.maximum(np.maximum(widths / size.real, heights / size.imag), _SLACK)
    best = np.lexsort((widths * heights * np.where(np.arange(len(turns)) < 2, 1, _ASKEW), excess))[0]
    return turns[best], complex(widths[best], heights[best])


def _leftovers(corner: complex, room: complex, need: complex) -> list[tuple[complex, complex]]:
    """Return the spaces beside and below a piece. The corner between them goes to the wider."""
    left = room - need
    is_beside = left.real > left.imag
    return [
        (corner + need.real, complex(left.real, room.imag if is_beside else need.imag)),
        (corner + 1j * need.imag, complex(need.real if is_beside else room.real, left.imag)),
    ]

"""Pleats along sine curves: a Miura-ori whose zigzags are smoothed into waves."""

import math

import numpy as np

from ..base.messages import Notice, Place
from ..schema.structure import Anchor, Sheet, Structure
from .grids import alternating, grid_numbers
from .parameters import require_size

_SHARPEST_TURN = math.radians(6)
"""How far a crease may turn at one of its points."""
_FEWEST_STEPS = 20
"""The number of edges in one wave, however shallow it is."""


def ripple(rows: int, cols: int, angle: float, fold: float, size: float, aspect: float) -> Structure:
    """Each band bends into a cylinder with rulings along y, and each crease stays in a level plane.

    If the rulings slope by ψ, a crease turns by ρ where it runs at α to x, with sin(ρ/2) cos α = sin ψ.
    The targets follow that, so the paper reaches them without stretching.
    """
    steps = max(_FEWEST_STEPS, 4 * math.ceil(np.pi / 2 * math.tan(angle) / _SHARPEST_TURN))
    require_size(rows * cols * steps)
    x = np.linspace(0, cols, cols * steps + 1)
    wave = math.tan(angle) / (2 * np.pi) * np.cos(2 * np.pi * x)
    y = wave + aspect * np.arange(rows + 1)[:, None]
    vertices = size * np.stack(np.broadcast_arrays(x, y), axis=-1).reshape(-1, 2)
    at = grid_numbers(rows, cols * steps)
    edges = np.stack([at[1:-1, :-1], at[1:-1, 1:]], axis=-1).reshape(-1, 2)
    cosines = np.cos(np.arctan2(np.diff(wave), np.diff(x)))
    turns = 2 * np.arcsin(math.sin(fold / 2) * cosines.min() / cosines)
    targets = (alternating(rows - 1)[:, None] * turns).ravel()
    sheet = Sheet(vertices, np.hstack([at[:-1], at[1:, ::-1]]), edges, targets)
    place = Place(edges=tuple((0, first, second) for first, second in edges.tolist()))
    notice = Notice("curved-creases", "The creases are curved. Only paper can fold along a curve.", place)
    return Structure((sheet,), anchor=Anchor(centered=True), notices=(notice,))

"""The notes beside the bend lines of sheet metal, such as "UP 90° R 1"."""

import numpy as np
import shapely

from ...base.arrays import Array, normalized
from ...base.messages import Notice
from ...base.phrases import counted
from .lines import cross
from .network import Network
from .strokes import BendNote

_FURTHEST = 0.15
"""Of the drawing's size: how far from its line a note may stand."""
_PARALLEL = np.sin(np.radians(5.0))
_ASKEW = 3.0
"""A line that does not run along a note must be this many times nearer to get it."""
_IN_LINE = 1e-3


def follow_notes(network: Network, notes: list[BendNote], eligible: Array) -> tuple[Array, list[Notice]]:
    """Give each note's angle to the nearest of the ``eligible`` edges, and to those in line with it.

    Returns which edges got one.
    """
    edges, noted = np.flatnonzero(eligible), np.zeros(len(eligible), bool)
    if not (notes and len(edges)):
        return noted, []
    size, segments = network.lines.size, network.points[network.edges[edges]]
    ways, shapes = normalized(segments[:, 1] - segments[:, 0]), shapely.linestrings(segments)
    pens = network.lines.pens[network.sources[edges]]
    degrees, nearness, used = np.full(len(edges), np.nan), np.full(len(edges), np.inf), 0
    for place, direction, angle in notes:
        distances = shapely.distance(shapes, shapely.points(place.real, place.imag))
        askew = np.abs(cross(ways, np.array([direction.real, direction.imag]))) > _PARALLEL
        best = int(np.argmin(distances * np.where(askew, _ASKEW, 1.0)))
        if distances[best] <= _FURTHEST * size:
            # A hole or a notch breaks a bend into pieces, of which only one has the note.
            in_line = np.abs(cross(segments - segments[best, 0], ways[best])).max(axis=1) <= _IN_LINE * size
            own = in_line & (pens == pens[best]) & (distances < nearness)
            degrees[own], nearness[own], used = angle, distances[own], used + 1
    noted[edges[~np.isnan(degrees)]] = True
    for angle in np.unique(degrees[~np.isnan(degrees)]).tolist():
        network.relabel(edges[degrees == angle], np.radians(angle))
    message = f"Took the direction and angle of bends from {counted(used, 'note')} beside them."
    return noted, [Notice("bend-notes", message)] * bool(used)

"""Thick panels by hinge shifting: each crease moves to the face of the panel that it closes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Array
from ..numerics.graphs import components, first_members
from ..schema.structure import Connection, Sheet, Structure
from .posed_sheets import Sides


@dataclass(frozen=True, eq=False)
class Level:
    """One plane through the panels, with a facet of every panel in it."""

    name: str
    outlines: Array
    """(panels, corners, 3): the panels' outlines in this plane."""
    creases: Array
    """Which of the thin sheet's edges are hinges in this plane."""
    underside: bool = False


def shift_hinges(thin: Structure, levels: Sequence[Level]) -> Structure:
    """Make a sheet of each level, from the bottom up, and solder each to the next.

    The thin sheet must list every crease, and its facets must all have one number of corners.
    """
    solders = [
        Connection((level, facet), (level + 1, facet), "solder")
        for level in range(len(levels) - 1)
        for facet in range(len(thin.sheets[0].facets))
    ]
    sheets = tuple(_level_sheet(thin.sheets[0], level) for level in levels)
    return replace(thin, sheets=sheets, connections=tuple(solders))


def _level_sheet(thin: Sheet, level: Level) -> Sheet:
    sides = Sides.from_facets(thin.facets)
    # Sides lists the creases in the order of their vertices.
    order = np.lexsort(np.sort(thin.edges, axis=1).T[::-1])
    kept = level.creases[order]
    own, other = sides.shared[kept].T
    joined = np.concatenate([[own, sides.following[other]], [sides.following[own], other]], axis=1).T
    numbers = components(len(sides.corners), joined)
    facets = numbers.reshape(level.outlines.shape[:2])
    targets = thin.targets[order][kept]
    if level.underside:
        facets, targets = facets[:, ::-1], -targets
    edges = numbers[np.stack([own, sides.following[own]], axis=1)]
    return Sheet(
        level.outlines.reshape(-1, 3)[first_members(numbers)], facets, edges, targets, name=level.name
    )

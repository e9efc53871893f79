"""The three sheets of a thick structure, and the small facets in the third that carry its hinges."""

import numpy as np

from ...base.arrays import Array
from ...kinematics.mechanism import Mechanism
from ...schema.structure import Sheet

TOPS, BOTTOMS, ARMS = range(3)
"""Facet i of the first two lies over and under facet i of the pattern. In the third, hinge h is the edge
between the leaves 2h and 2h + 1, after which come the panels' edges and their solid arms."""
NAMES = ("Panel tops", "Panel bottoms", "Arms")
MIDDLE = np.array([0.3, 0.7])
"""The part of a hinge that is clear of the vertices, where many panels meet."""


def hinge_sheet(ends: Array, reaches: Array) -> Sheet:
    """Return two leaves for each of the (hinges, 2, 3) axes. Their far sides are moved by ``reaches``."""
    points = np.concatenate([ends, ends + reaches[:, :1], ends + reaches[:, 1:]], axis=1)
    first = 6 * np.arange(len(ends))[:, None]
    rings = (first[:, None] + [[0, 1, 3, 2], [1, 0, 4, 5]]).reshape(-1, 4)
    return Sheet(points.reshape(-1, 3), rings, first + np.array([0, 1]), name=NAMES[ARMS])


def is_thickened(mechanism: Mechanism) -> bool:
    return tuple(sheet.name for sheet in mechanism.structure.sheets) == NAMES


def buried_leaves(mechanism: Mechanism) -> Array:
    """Return the leaves that lie within solids. Those of panels with side walls are their arms instead."""
    has_walls = len(mechanism.mesh.face_sources) > mechanism.mesh.facet_count
    return mechanism.hinges.facets.ravel()[: None if is_thickened(mechanism) and not has_walls else 0]

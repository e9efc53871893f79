"""The outlines of the panels in the plane of the pattern, cut back from their hinges by a margin."""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, dots, normalized
from ...kinematics.mechanism import Mechanism

_LEAST_KEPT = 0.4
"""The part of each side that must be left."""


@dataclass(frozen=True, eq=False)
class Outlines:
    """Only the facets of one body still share points."""

    up: Array
    margin: float
    points: Array
    corners: Array
    """The point at each corner of the pattern."""
    leads: Array
    """A corner at each point."""


def cut_back(thin: Mechanism, margin: float) -> Outlines | None:
    """Return the outlines for a margin, as a length, or None if too little of some panel would be left."""
    facets, bodies = thin.facets, thin.graph.bodies[thin.facets.corner_facets]
    up = normalized(facets.areas.sum(axis=0))
    _, leads, corners = np.unique(
        facets.corners.astype(np.int64) * len(facets) + bodies, return_index=True, return_inverse=True
    )
    parted = np.not_equal(*bodies[thin.shared.corners].T)
    margins, outer = np.zeros(len(corners)), np.ones(len(corners), bool)
    margins[thin.shared.corners[parted]], outer[thin.shared.corners[~parted]] = margin, False

    # Each point moves so that the outer sides at it move inwards by their margins.
    along = np.diff(facets.vertices[facets.sides], axis=1)[:, 0]
    inward = np.cross(up, normalized(along)) * outer[:, None]
    matrices, wanted = np.zeros((len(leads), 3, 3)), np.zeros((len(leads), 3))
    for ends in (corners, corners[facets.next_corners]):
        np.add.at(matrices, ends, inward[:, :, None] * inward[:, None])
        np.add.at(wanted, ends, inward * margins[:, None])
    points = facets.vertices[facets.corners[leads]] + dots(np.linalg.pinv(matrices, 1e-4), wanted[:, None])
    left = dots(points[corners[facets.next_corners]] - points[corners], along) / dots(along, along)
    return Outlines(up, margin, points, corners, leads) if left.min() >= _LEAST_KEPT else None

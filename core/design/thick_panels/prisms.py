"""Offset panels as prisms, which reach their hinges by arms of no thickness."""

from itertools import pairwise

import numpy as np

from ...base.arrays import Array, normalized
from ...kinematics.mechanism import Mechanism
from ...schema.structure import Connection, EdgeKind, Sheet
from .leaves import ARMS, BOTTOMS, MIDDLE, NAMES, TOPS, hinge_sheet
from .margins import Outlines
from .shells import Shape

TOUCHING = 0.5005
"""The offset, in thicknesses, up to which a panel reaches the plane of the hinges."""


def prism_sheets(thin: Mechanism, outlines: Outlines, thickness: float, offsets: Array) -> Shape:
    """``offsets`` gives the height of each facet's panel over the hinges, in thicknesses."""
    each = np.arange(len(thin.facets))
    solders = [((TOPS, facet), (BOTTOMS, facet)) for facet in each.tolist()]
    solders += [((TOPS, facet), (ARMS, arm)) for arm, facet in enumerate(thin.hinges.facets.ravel().tolist())]
    faces = [_faces(thin, outlines, (offsets + side / 2) * thickness, side) for side in (1, -1)]
    return Shape(
        (*faces, _arms(thin, outlines, thickness, offsets)),
        tuple(Connection(first, second, "solder") for first, second in solders),
        np.concatenate([each, each, thin.hinges.facets.ravel()]),
    )


def _faces(thin: Mechanism, outlines: Outlines, heights: Array, side: int) -> Sheet:
    facets, sheet, corners = thin.facets, thin.structure.sheets[0], outlines.corners
    rings = [corners[start:end][::side] for start, end in pairwise(facets.starts.tolist())]
    sides = np.sort(np.stack([corners, corners[facets.next_corners]], axis=1), axis=1)
    edges, uses = np.unique(sides, axis=0, return_counts=True)
    return Sheet(
        outlines.points + heights[facets.corner_facets[outlines.leads], None] * outlines.up,
        rings,
        edges[uses > 1],
        stiffness=0.0,
        kinds=EdgeKind.RIGID,
        seed=sheet.seed,
        name=NAMES[TOPS if side > 0 else BOTTOMS],
        colors=sheet.colors,
    )


def _arms(thin: Mechanism, outlines: Outlines, thickness: float, offsets: Array) -> Sheet:
    hinges, half, up = thin.hinges, thickness / 2, outlines.up
    along = np.diff(hinges.axes, axis=1)
    inward = np.cross(up, normalized(along)) * np.array([[1.0], [-1.0]])
    heights = offsets[hinges.facets][..., None] * thickness
    way = np.where(heights < 0, -1.0, 1.0)
    # Where the plane of the hinges meets a panel, its arm ends inside it.
    reach = outlines.margin * inward + np.where(
        np.abs(heights) > TOUCHING * thickness,
        (heights - way * half) * up,
        (way * up + inward) * min(half, thin.edge_length / 20) / 2,
    )
    return hinge_sheet(hinges.axes[:, :1] + MIDDLE[:, None] * along, reach)

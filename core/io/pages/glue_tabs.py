"""Glue tabs: for each pair of edges that are to be joined, the largest tab that overlaps nothing."""

from itertools import product

import numpy as np
import shapely

from ...base.arrays import Array
from ...base.monitor import Monitor
from ...design.unfolding.overlap_tests import as_points
from ...design.unfolding.skin import LEVEL, Skin

_SHOULDERS = np.radians([60.0, 35.0, 18.0, 8.0])
_HEIGHTS = (1.0, 0.55, 0.3)
"""Of the full height."""
_SHAPES = np.array(list(product(_SHOULDERS, _SHOULDERS, _HEIGHTS)))
_LOWEST = 0.15
"""A tab under this share of the height asked for is not worth cutting, unless its edge is as small."""
_BLUNT = 0.85
"""A tab stops short of the point where its shoulders would meet."""
_ROOM = 1.1
"""A tab must still be clear if it were this much higher, so that its cut does not graze another."""
_LIFT = 0.02
"""Of its height: what is tested starts above the tab's base, where its own face touches it."""


def glue_tabs(
    skin: Skin, points: Array, seams: Array, depths: Array, height: float, monitor: Monitor
) -> dict[int, Array]:
    """Return the four complex corners of a tab, from its side's start round to its end, by that side.

    ``points`` holds the corners with all pieces apart. Of each of the (seams, 2) sides, one gets a tab if
    either has room. A tab is also small enough to lie within the panel that it is glued to, which has
    room of ``depths`` behind each side.
    """
    facets = skin.faces.facets
    ahead = facets.next_corners
    starts, spans = points[seams], points[ahead[seams]] - points[seams]
    lengths, mates = np.abs(spans)[..., None], seams[:, ::-1]
    panel_corners = skin.fans(skin.joints[np.abs(skin.angles) < LEVEL])
    angles = np.bincount(panel_corners, skin.corner_angles)[panel_corners]
    first, second = angles[ahead[mates]], angles[mates]
    is_along = facets.corners[seams] == facets.corners[mates]
    left = 1 / np.tan(np.minimum(_SHAPES[:, 0], np.where(is_along, second, first)[..., None]))
    right = 1 / np.tan(np.minimum(_SHAPES[:, 1], np.where(is_along, first, second)[..., None]))
    full = np.minimum(height, np.minimum(_BLUNT * depths[mates, None], lengths / 2))
    heights = np.minimum(full * _SHAPES[:, 2], _BLUNT * lengths / (left + right))
    areas = heights * (lengths - heights * (left + right) / 2) * (heights >= _LOWEST * full)
    ranking = np.argsort(-areas.reshape(len(seams), 2 * len(_SHAPES)), axis=1, kind="stable")

    faces = shapely.STRtree(
        shapely.polygons(shapely.linearrings(as_points(points), indices=facets.corner_facets))
    )
    tabs: dict[int, Array] = {}
    placed, waiting = np.zeros(0, object), np.arange(len(seams))
    for rank in range(ranking.shape[1]):
        monitor.advance(rank / ranking.shape[1])
        side, shape = np.divmod(ranking[waiting, rank], len(_SHAPES))
        tried, side, shape = (part[areas[waiting, side, shape] > 0] for part in (waiting, side, shape))
        if not len(tried):
            break
        rises = heights[tried, side, shape] / lengths[tried, side, 0]
        shoulders = (
            np.stack([left[tried, side, shape] + 1j, 1j - right[tried, side, shape]], axis=1) * rises[:, None]
        )
        # In the side's own terms, it runs from 0 to 1 and its face lies above it.
        outline = (np.array([0, 0, 1, 1]) + shoulders[:, [0, 0, 1, 1]] * [0, 1, 1, 0]).conj()
        probe = (np.array([0, 0, 1, 1]) + shoulders[:, [0, 0, 1, 1]] * [_LIFT, 1, 1, _LIFT]).conj()
        start, span = starts[tried, side, None], spans[tried, side, None]
        shapes = shapely.polygons(as_points(start + span * (probe.real + 1j * _ROOM * probe.imag)))
        clear = np.ones(len(tried), bool)
        for obstacles in (faces, shapely.STRtree(placed)):
            clear[obstacles.query(shapes, "intersects")[0]] = False
        rivals = shapely.STRtree(shapes).query(shapes, "intersects")
        for earlier, later in sorted(rivals[:, rivals[0] < rivals[1]].T.tolist()):
            clear[later] &= not clear[earlier]
        tabs.update(zip(seams[tried, side][clear].tolist(), (start + span * outline)[clear], strict=True))
        placed, waiting = np.append(placed, shapes[clear]), tried[~clear]
    return tabs

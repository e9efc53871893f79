"""What filled shapes without a stroke may stand for: lines, if they are thin, or else the sheet."""

from dataclasses import replace

import numpy as np
import shapely

from ...base.arrays import Array, dots, lengths, normalized
from .junctions import WIDE
from .lines import Lines, cross
from .rays import extended

_THICKEST = 0.025
"""Of the drawing's size: the widest shape that can be a stroke."""
_PROBES = np.array([0.21, 0.5, 0.83])
"""Where the width is measured along a side. One of them may look into a junction."""
_OPPOSITE = np.cos(np.radians(10.0))
_SLENDER = 1.5
"""A side of a stroke is this many widths long, or else curved."""
_LEAST_PAIRED = 0.6
"""The part of a thin shape's rim that has a side opposite."""
_REACH = 6.0
"""In widths: how far a stroke's sides stop short of its end, at an acute junction."""
_ONE_WAY = np.array([np.cos(0.4321), np.sin(0.4321)])
"""Of the two sides of a stroke, the one that runs this way stands for both."""
_MOST_TRIES = 50


def centre_lines(rims: Lines, others: Array, size: float) -> Lines:
    """Return the middles of those shapes that are strokes turned into outlines. ``pens`` tells the shapes."""
    rims = rims.picked(lengths(np.diff(rims.segments, axis=1))[:, 0] > 0)
    along = rims.segments[:, 1] - rims.segments[:, 0]
    spans, ways = lengths(along), normalized(along)
    normals = ways[:, ::-1] * [-1, 1]
    spots = rims.segments[:, None, 0] + _PROBES[:, None] * along[:, None]
    widest = np.where(rims.curved, _THICKEST * size, np.minimum(_THICKEST * size, spans / _SLENDER))
    arms = (normals * widest[:, None])[:, None]
    probes = shapely.linestrings(np.stack([spots - arms, spots + arms], axis=2).reshape(-1, 2, 2))
    probe, other = shapely.STRtree(shapely.linestrings(rims.segments)).query(probes, "intersects")
    side = probe // len(_PROBES)
    facing = (rims.pens[side] == rims.pens[other]) & (side != other)
    facing &= np.abs(dots(ways[side], ways[other])) > _OPPOSITE
    probe, side, other = probe[facing], side[facing], other[facing]
    gaps = cross(rims.segments[other, 0] - spots.reshape(-1, 2)[probe], ways[other])
    gaps /= cross(normals[side], ways[other])
    order = np.lexsort((np.abs(gaps), side))
    order = order[np.unique(side[order], return_index=True)[1]]
    side, other, gaps = side[order], other[order], gaps[order]

    paired = np.bincount(rims.pens[side], spans[side], rims.pens.max(initial=0) + 1)
    thin = paired[rims.pens[side]] > _LEAST_PAIRED * np.bincount(rims.pens, spans)[rims.pens[side]]
    kept = thin & (gaps != 0) & (np.sign(gaps) * (ways[side] @ _ONE_WAY) > 0)
    middles, widths = rims.picked(side[kept]), np.abs(gaps[kept])
    shifts = (normals[side] * gaps[:, None] / 2)[kept, None]
    middles = replace(middles, segments=middles.segments + shifts, handles=middles.handles + shifts)
    ends = extended(middles.segments, others, _REACH * widths, widths)[0]
    return replace(middles, segments=np.where(middles.curved[:, None, None], middles.segments, ends))


def backdrop(candidates: list[Lines], drawn: Array, *, needs_loose_end: bool) -> int | None:
    """Return the first of some rims that holds the ``drawn`` segments, with their ends on its edge."""
    ends = np.unique(drawn.reshape(-1, 2), axis=0)
    low, high, points = ends.min(axis=0), ends.max(axis=0), shapely.points(ends)
    near = WIDE * (high - low).max()
    spanning = [
        at
        for at, rim in enumerate(candidates)
        if (rim.segments.min(axis=(0, 1)) <= low + near).all()
        and (rim.segments.max(axis=(0, 1)) >= high - near).all()
    ]
    for at in spanning[:_MOST_TRIES]:
        edges = shapely.node(shapely.multilinestrings(candidates[at].segments))
        sheet = shapely.union_all(shapely.get_parts(shapely.polygonize([edges])))
        if sheet.is_empty:
            continue
        rim = sheet.boundary
        shapely.prepare([sheet, rim])
        # Sides of next to no length make GEOS divide by zero, to no effect on the result.
        with np.errstate(all="ignore"):
            on_rim, inside = (shapely.dwithin(shape, points, near) for shape in (rim, sheet))
        if on_rim.sum() < 2 or not inside.all():
            continue
        touches = shapely.STRtree(shapely.linestrings(drawn)).query(points[on_rim], "dwithin", near)[0]
        if not needs_loose_end or (np.bincount(touches) == 1).any():
            return at
    return None

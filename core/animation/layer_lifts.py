"""The order of faces that come to lie on one another, and the small lifts that let a renderer see it.

A pair's order is the side from which one face arrived at the other. Every face gets one lift along its
own normal for the whole motion, so nothing jumps from frame to frame.
"""

import numpy as np
from scipy.sparse import csr_matrix

from ..base.arrays import Array, dots, lengths, normalized, pair_keys
from .overlaps import Overlaps, find_overlaps, triangle_normals

_STEP = 2e-5
"""The distance between two layers over the size of the motion: enough for a 24-bit depth buffer."""
_FINEST_STEP = 2e-6
"""The same over the largest coordinate: enough for single-precision rays."""
_THICKEST = 1e-3
"""The height of a stack over the size of the motion, about a pixel, beyond which its steps shrink."""
_TOUCHING = 2e-3
"""How near two faces are, over the median edge length, to count as lying on one another."""


def layer_lifts(positions: Array, triangles: Array, faces: Array, sheets: Array) -> Array:
    """Return how far to move each face along its normal so that no two coincide. Most stay at 0.

    ``positions`` is (frames, vertices, 3), ``triangles`` holds vertex numbers, ``faces`` the face of each
    triangle and ``sheets`` the sheet of each face.
    """
    if not len(triangles):
        return np.zeros(len(sheets))
    near = _TOUCHING * float(np.median(lengths(np.diff(positions[0][triangles], axis=1))))
    known = np.zeros(0, np.int64)
    orders, misfits = [], []
    for frame, points in enumerate(positions):
        found = find_overlaps(points[triangles], faces, near, known)
        if not len(found.pairs):
            continue
        known = np.union1d(known, pair_keys(faces[found.pairs], len(faces)))
        normals = triangle_normals(points[triangles[found.pairs]])
        above = _second_is_above(positions, triangles, sheets[faces], found, frame, near)
        alike = dots(normals[:, 0], normals[:, 1]) > 0
        # Node 2f is the top side of face f and 2f + 1 its underside. An arc leads up through a stack.
        orders.append(2 * faces[found.pairs] + np.stack([~above, above != alike], axis=1))
        heights = _heights(points, triangles[found.pairs], found.weights)
        misfits.append(np.where(above, -heights, heights).max())
    if not orders:
        return np.zeros(len(sheets))
    arcs = np.concatenate(orders)
    depths = _depths(np.concatenate([arcs, arcs[:, ::-1] ^ 1]), 2 * len(sheets))
    stacked = np.unique(arcs // 2)
    levels = np.zeros(len(sheets))
    # Overlaps that form a ring have no order, so no two faces are left on quite the same level.
    levels[stacked] = (depths[0::2] - depths[1::2])[stacked] / 2 + 0.3 * (stacked * 0.618034 % 1 - 0.5)
    size = np.ptp(positions.reshape(-1, 3), axis=0).max()
    wanted = min(_STEP * size + 3 * max(0, *misfits), _THICKEST * size / max(1, np.ptp(levels)))
    return levels * max(wanted, _FINEST_STEP * np.abs(positions).max())


def _heights(points: Array, triangles: Array, weights: Array) -> Array:
    """Return how far each second triangle's point is above the first one's, along the first's normal."""
    corners = points[triangles]
    first, second = np.einsum("ptc,ptcx->tpx", weights, corners)
    return dots(second - first, triangle_normals(corners[:, 0]))


def _second_is_above(
    positions: Array, triangles: Array, sheets: Array, found: Overlaps, frame: int, near: float
) -> Array:
    """Judge each pair in the nearest frame in which it is apart, looking back before looking ahead."""
    sides = np.zeros(len(found.pairs))
    for other in [*range(frame - 1, -1, -1), *range(frame + 1, len(positions))]:
        unknown = np.flatnonzero(sides == 0)
        if not len(unknown):
            break
        heights = _heights(positions[other], triangles[found.pairs[unknown]], found.weights[unknown])
        sides[unknown] = np.where(np.abs(heights) > near / 2, heights, 0)
    # Faces that never part are glued together, and each lies on the side of its own sheet.
    glued = found.pairs[sides == 0]
    corners = positions[len(positions) // 2][triangles]
    middles = np.zeros((sheets.max() + 1, 3))
    np.add.at(middles, sheets, corners.mean(axis=1))
    middles /= np.maximum(np.bincount(sheets), 1)[:, None]
    apart = normalized(middles[sheets[glued[:, 1]]] - middles[sheets[glued[:, 0]]])
    sides[sides == 0] = dots(apart, triangle_normals(corners[glued[:, 0]]))
    return sides >= 0


def _depths(arcs: Array, count: int) -> Array:
    """Return the longest path to each node. A ring is cut where the fewest arcs are left to enter it."""
    graph = csr_matrix((np.ones(len(arcs), bool), (arcs[:, 0], arcs[:, 1])), (count, count))
    waiting = np.bincount(graph.indices, minlength=count)
    depths = np.zeros(count, np.int64)
    left = np.arange(count)
    placed = np.zeros(count, bool)
    while len(left):
        ready = left[waiting[left] == 0]
        if not len(ready):
            ready = left[[np.argmin(waiting[left])]]
        placed[ready] = True
        rows = graph[ready]
        onward = ~placed[rows.indices]
        np.maximum.at(
            depths, rows.indices[onward], np.repeat(depths[ready] + 1, np.diff(rows.indptr))[onward]
        )
        waiting -= np.bincount(rows.indices, minlength=count)
        left = left[~placed[left]]
    return depths

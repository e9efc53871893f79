"""Which elements of one mesh each element of another takes its painted values from."""

import numpy as np
from scipy.sparse import csr_matrix
from scipy.spatial import KDTree

from ..base.arrays import Array, dots, find, lengths, next_corners, normalized, pair_keys
from .polygons import Polygons

Weights = dict[str, csr_matrix]
"""For "POINT", "FACE", "CORNER" and "EDGE": a row for each element, over the elements of the source.

An edge is counted as the side of a face that starts at a corner. One that is new has an empty row.
"""
_COINCIDENT = 1e-7
"""Over the size of the mesh or the facet."""


def inherited_weights(
    source: Polygons, mesh: Polygons, face_sources: Array, vertex_sources: Array
) -> Weights:
    """Return the weights of a mesh whose every face lies in, or over, a face of the source.

    A vertex that stands where its source does copies it, however the face is wound. Any other, and one
    whose source is -1, blends the corners of its face's source.
    """
    count, size = len(source.points), np.ptp(source.points, axis=0).max()
    moved = lengths(source.points[vertex_sources] - mesh.points) > _COINCIDENT * size
    vertices = np.where(moved | (vertex_sources < 0), -1, vertex_sources).astype(np.int64)
    at, faces = vertices[mesh.corners], face_sources[mesh.corner_faces].astype(np.int64)
    copied = _positions(source.corner_faces * count + source.corners, faces * count + at)
    # The far side of a wall takes some corner at the same vertex.
    copied = np.where(at < 0, -1, np.where(copied >= 0, copied, _positions(source.corners, at)))
    corners, blended = _picks(copied, len(source.corners)), np.flatnonzero(copied < 0)
    for sides in np.unique(source.sizes[faces[blended]]).tolist():
        rows = blended[source.sizes[faces[blended]] == sides]
        rings = source.starts[faces[rows], None] + np.arange(sides)
        shares = mean_value_coordinates(source.points[source.corners[rings]], mesh.points[mesh.corners[rows]])
        corners += csr_matrix((shares.ravel(), (np.repeat(rows, sides), rings.ravel())), corners.shape)

    leads = np.where(vertices < 0, _positions(mesh.corners, np.arange(len(vertices))), -1)
    points = _picks(vertices, count) + _picks(leads, len(at)) @ corners @ _picks(source.corners, count)
    # A side lies on a source's edge if its ends draw on that edge's two vertices and on no other.
    ends = abs(points[mesh.corners]) + abs(points[mesh.corners[next_corners(mesh.starts)]]) > _COINCIDENT
    on_edge = np.flatnonzero(np.diff(ends.indptr) == 2)
    edges = np.full(len(at), -1)
    pairs = ends.indices[ends.indptr[on_edge, None] + np.arange(2)]
    edges[on_edge] = _positions(pair_keys(source.sides, count), pair_keys(pairs, count))
    return {
        "POINT": points,
        "FACE": _picks(face_sources, len(source.sizes)),
        "CORNER": corners,
        "EDGE": _picks(edges, len(source.corners)),
    }


def nearest_weights(source: Polygons, mesh: Polygons) -> Weights:
    """Return the weights of a mesh that is an edited copy of the source: each element takes the nearest."""
    is_same = len(source.points) == len(mesh.points) and np.array_equal(source.corners, mesh.corners)
    old, new = _landmarks(source), _landmarks(mesh)
    return {
        key: _picks(
            np.arange(len(new[key])) if is_same else KDTree(old[key]).query(new[key])[1], len(old[key])
        )
        for key in new
    }


def carried(weights: csr_matrix, values: Array) -> Array:
    """Blend fractions by the weights. Whole numbers and flags take the value that weighs most."""
    if values.dtype.kind == "f":
        return (weights @ values).astype(values.dtype)
    entries = weights.tocoo()
    order = np.argsort(entries.data, kind="stable")
    result = np.zeros((weights.shape[0], *values.shape[1:]), values.dtype)
    result[entries.row[order]] = values[entries.col[order]]
    return result


def mean_value_coordinates(rings: Array, points: Array) -> Array:
    """Return (n, sides) weights of the rings (n, sides, 3) that give each point's foot in their plane."""
    arms = rings - points[:, None]
    normals = normalized(np.cross(arms, np.roll(arms, -1, axis=1)).sum(axis=1, keepdims=True))
    arms = arms - dots(arms, normals)[..., None] * normals
    arms /= lengths(arms).max(axis=1)[:, None, None]
    onward, near = np.roll(arms, -1, axis=1), lengths(arms)
    far, areas = np.roll(near, -1, axis=1), dots(np.cross(arms, onward), normals)
    # On a side or a corner the general formula is 0 / 0, and the weights are those along that side.
    on_side = (np.abs(areas) <= _COINCIDENT) & (dots(arms, onward) <= _COINCIDENT)
    on_side &= np.cumsum(on_side, axis=1) == 1
    with np.errstate(all="ignore"):
        tangents = np.tan(np.arctan2(areas, dots(arms, onward)) / 2)
        general = (tangents + np.roll(tangents, 1, axis=1)) / near
    along = on_side * far + np.roll(on_side * near, 1, axis=1)
    weights = np.where(on_side.any(axis=1, keepdims=True), along, general)
    return weights / weights.sum(axis=1, keepdims=True)


def _landmarks(mesh: Polygons) -> dict[str, Array]:
    """Corners and sides are drawn into their face, which tells apart those that coincide."""
    centers, ends = mesh.centers, mesh.points[mesh.sides]
    inward = centers[mesh.corner_faces] / 5
    return {
        "POINT": mesh.points,
        "FACE": centers,
        "CORNER": ends[:, 0] + inward,
        "EDGE": ends.mean(axis=1) + inward,
    }


def _positions(keys: Array, wanted: Array) -> Array:
    """Return where each wanted value first occurs among unsorted keys, or -1."""
    known, first = np.unique(keys, return_index=True)
    return np.append(first, -1)[find(known, wanted)]


def _picks(columns: Array, count: int) -> csr_matrix:
    rows = np.flatnonzero(columns >= 0)
    return csr_matrix((np.ones(len(rows)), (rows, columns[rows])), (len(columns), count))

"""The faces of a structure as flat convex pieces, drawn back a little from their edges.

Once drawn back, neighbours along a hinge or at a vertex no longer touch, and need no special case.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix

from ...base.arrays import Array, dots, find, lengths, normalized, ranges
from ...kinematics.mechanism import Mechanism
from ...kinematics.mesh import Mesh
from ...numerics.triangulation import clip_ears

_INSET = 2.0
"""How far pieces draw back, in tolerances."""


@dataclass(frozen=True, eq=False)
class Pieces:
    """Quadrilaterals, and triangles with their last corner twice."""

    weights: csr_matrix
    """(4 × pieces, vertices): each corner as a mean of the mesh's vertices."""
    bodies: Array
    facets: Array
    """(pieces, 2): the two facets that bound a piece's solid panel, or its own facet twice."""
    outward: Array
    """1 if a piece's normal points out of a solid panel, -1 if into it, and 0 for a thin facet."""

    @classmethod
    def from_mechanism(cls, mechanism: Mechanism, tolerance: float) -> "Pieces":
        mesh = mechanism.mesh
        faces, corners = (np.concatenate(part) for part in zip(*_split(mesh, tolerance), strict=True))
        shares, kept = _inset(mesh.vertices[corners], _INSET * tolerance)
        faces, corners, shares = faces[kept], corners[kept], shares[kept].swapaxes(0, 1)
        columns = np.broadcast_to(corners, shares.shape).ravel()
        shape = (4 * len(faces), len(mesh.vertices))
        weights = csr_matrix((shares.ravel(), columns, 4 * np.arange(shape[0] + 1)), shape=shape)
        facets, outward = _solids(mechanism)
        return cls(weights, mesh.face_bodies[faces], facets[faces], outward[faces])

    def __len__(self) -> int:
        return len(self.bodies)

    def corners(self, positions: Array) -> Array:
        """Return (4, pieces, 3) for the mesh's (vertices, 3) positions."""
        return (self.weights @ positions).reshape(4, len(self), 3)


def _split(mesh: Mesh, tolerance: float) -> Iterator[tuple[Array, Array]]:
    """Yield faces with the (pieces, 4) vertices of their pieces."""
    sizes = np.diff(mesh.starts)
    for size in np.unique(sizes).tolist():
        faces = np.flatnonzero(sizes == size)
        rings = mesh.corners[mesh.starts[faces, None] + np.arange(size)]
        arms = mesh.vertices[rings] - mesh.vertices[rings].mean(axis=1, keepdims=True)
        ahead = np.roll(arms, -1, axis=1)
        normals = normalized(np.cross(arms, ahead).sum(axis=1))[:, None]
        along = normalized(ahead - arms)
        turns = dots(np.cross(np.roll(along, 1, axis=1), along), normals)
        convex = (turns > 1e-6).all(axis=1)
        flat = np.abs(dots(arms, normals)).max(axis=1) <= tolerance / 8
        for chosen, step in ((convex & flat, 2), (convex & ~flat, 1)):
            second = np.arange(1, size - 1, step)
            fan = np.stack([0 * second, second, second + 1, np.minimum(second + step, size - 1)], axis=1)
            yield np.repeat(faces[chosen], len(fan)), rings[chosen][:, fan].reshape(-1, 4)
        for face, ring in zip(faces[~convex], rings[~convex], strict=True):
            triangles = clip_ears(mesh.vertices[ring])
            yield np.full(len(triangles), face), ring[triangles[:, [0, 1, 2, 2]]]


def _inset(points: Array, margin: float) -> tuple[Array, Array]:
    """Return the (pieces, 4, 4) shares of the old corners in the new, and which pieces are wide enough."""
    triangle = (points[:, 2] == points[:, 3]).all(axis=1)[:, None]
    before = np.where(triangle, [2, 0, 1, 1], [3, 0, 1, 2])
    after = np.where(triangle, [1, 2, 0, 0], [1, 2, 3, 0])
    piece, own = np.arange(len(points))[:, None], np.arange(4)
    back, ahead = points[piece, before] - points, points[piece, after] - points
    area = np.maximum(lengths(np.cross(back, ahead)), 1e-300)
    to_before, to_after = (np.minimum(margin * lengths(side), area) / area for side in (ahead, back))
    kept = (to_before + to_after < 1).all(axis=1) | ~triangle[:, 0]
    # A very short side of a quadrilateral must not turn it inside out.
    most = np.where(triangle, 1.0, 0.45)
    to_before, to_after = np.minimum(to_before, most), np.minimum(to_after, most)
    shares = np.zeros((len(points), 4, 4))
    shares[piece, own, own] = 1 - to_before - to_after
    shares[piece, own, before], shares[piece, own, after] = to_before, to_after
    return shares, kept & (area.min(axis=1) > 4 * margin**2)


def _solids(mechanism: Mechanism) -> tuple[Array, Array]:
    """Return ``facets`` and ``outward`` for each face. Side walls tell which facets bound solids."""
    mesh, facets, solders = mechanism.mesh, mechanism.facets, mechanism.graph.solders
    owners = np.repeat(mesh.face_sources[:, None], 2, axis=1)
    walls = np.arange(mesh.facet_count, len(owners))
    outward = np.zeros(len(owners))
    if not len(walls):
        return owners, outward
    # A wall has corners of both its facets, so its first and last name one of each.
    first, last = (
        mesh.vertex_sources[mesh.corners[at]] for at in (mesh.starts[walls], mesh.starts[walls + 1] - 1)
    )
    count, ends = len(facets.vertices), solders[:, 1]
    owners, solders = owners.astype(np.int64), solders.astype(np.int64)
    keys = (
        np.repeat(solders[:, 0], facets.sizes[ends]) * count
        + facets.corners[ranges(facets.starts[ends], facets.sizes[ends])]
    )
    order = np.argsort(keys)
    partners = np.append(np.repeat(ends, facets.sizes[ends])[order], -1)
    owners[walls, 1] = np.maximum(
        *(partners[find(keys[order], owners[walls, 0].astype(np.int64) * count + v)] for v in (first, last))
    )
    solids = np.unique(owners[walls], axis=0)
    for near, far in (solids.T, solids.T[::-1]):
        np.add.at(
            outward, near, np.sign(dots(facets.centers[near] - facets.centers[far], facets.areas[near]))
        )
        owners[near, 1] = far
    outward[walls] = 1
    return owners, np.sign(outward)

"""The rigid motions that keep a reference frame in place, or the whole structure centred."""

import numpy as np

from ..base.arrays import Array, lengths, normalized
from ..schema.facets import Facets
from .mesh import Mesh


def anchor_motions(facets: Facets, mesh: Mesh, points: Array, guide: Array, poses: Array) -> Array | None:
    """Return (frames, 4, 4) to apply to everything, or None when a facet is held.

    ``points`` is (frames, vertices, 3) and ``poses`` is (bodies, frames, 4, 4). A reference frame takes
    its origin from the points, and its directions from the like-shaped ``guide``.
    """
    anchor = facets.structure.anchor
    if anchor.frame is not None:
        chosen = _frame_vertices(facets)
        home, now = mesh.vertices[chosen], guide[:, chosen]
        axes = _frame_axes(home[None], np.eye(3)[None])
        turns = axes @ _frame_axes(now, poses[mesh.vertex_bodies[chosen[0]], :, :3, :3] @ axes).swapaxes(1, 2)
        before, after = points[:, chosen[0]], home[0]
    elif anchor.centered:
        used = np.bincount(mesh.corners, minlength=len(mesh.vertices)) > 0
        shares = used / used.sum()
        before, after = shares @ points, shares @ mesh.vertices
        left, _, right = np.linalg.svd(((mesh.vertices - after).T * used) @ (points - before[:, None]))
        left[:, :, 2] *= np.sign(np.linalg.det(left @ right))[:, None]
        turns = left @ right
    else:
        return None
    motions = np.tile(np.eye(4), (len(points), 1, 1))
    motions[:, :3, :3] = turns
    motions[:, :3, 3] = after - (turns @ before[..., None])[..., 0]
    motions[(points == mesh.vertices).all(axis=(1, 2))] = np.eye(4)
    return motions


def collapsed_frames(facets: Facets, mesh: Mesh, points: Array, precision: float) -> Array:
    """Tell in which poses the reference frame has no direction, as its vertices have met or lined up."""
    if facets.structure.anchor.frame is None:
        return np.zeros(len(points), bool)
    chosen = _frame_vertices(facets)
    triples = np.concatenate([mesh.vertices[None, chosen], points[:, chosen]])
    areas = lengths(np.cross(triples[:, 1] - triples[:, 0], triples[:, 2] - triples[:, 0]))
    return areas[1:] < max(1e-7, 300 * precision) * areas[0]


def _frame_vertices(facets: Facets) -> list[int]:
    return [facets.first_vertex[sheet] + vertex for sheet, vertex in facets.structure.anchor.frame or ()]


def _frame_axes(triples: Array, fallback: Array) -> Array:
    """Return axes as columns. Where folding lines the three points up, the fallback's axes fill in."""
    first, second = triples[:, 1] - triples[:, 0], triples[:, 2] - triples[:, 0]
    least = 1e-9 * np.maximum(lengths(first), lengths(second))
    x = normalized(np.where((lengths(first) > least)[:, None], first, fallback[:, :, 0]))
    z = np.cross(x, second)
    for axis in (1, 2):
        missing = lengths(z) <= least
        z[missing], least[missing] = np.cross(x, fallback[:, :, axis])[missing], 1e-9
    z = normalized(z - x * (z * x).sum(axis=1, keepdims=True))
    return np.stack([x, np.cross(z, x), z], axis=2)

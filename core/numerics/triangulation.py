"""Polygons as triangles, whether convex or not."""

import numpy as np

from ..base.arrays import Array, dots, normalized, offsets, ranges


def triangulate(vertices: Array, corners: Array, starts: Array) -> tuple[Array, Array]:
    """Return (triangles, 3) vertices, wound as their faces are, and the face of each triangle."""
    sizes = np.diff(starts)
    faces = np.repeat(np.arange(len(sizes)), sizes - 2)
    second = ranges(starts[:-1] + 1, sizes - 2)
    triangles = corners[np.stack([starts[faces], second, second + 1], axis=1)]
    apex, left, right = vertices[triangles.T]
    areas = np.cross(left - apex, right - apex)
    first = offsets(sizes - 2)
    normals = np.add.reduceat(areas, first[:-1])
    # A fan serves wherever none of its triangles is turned over or empty.
    wrong = dots(areas, normals[faces]) <= 1e-9 * dots(normals, normals)[faces]
    for face in np.unique(faces[wrong]).tolist():
        ring = corners[starts[face] : starts[face + 1]]
        triangles[first[face] : first[face + 1]] = ring[clip_ears(vertices[ring])]
    return triangles, faces


def clip_ears(points: Array) -> Array:
    """Return (points - 2, 3) indices that cover a polygon. It may touch itself, as round a hole."""
    arms = points - points.mean(axis=0)
    arms = arms / max(np.abs(arms).max(), 1e-300)
    normal = normalized(np.cross(arms, np.roll(arms, -1, axis=0)).sum(axis=0))
    across = normalized(np.cross(normal, np.eye(3)[np.argmin(np.abs(normal))]))
    plane = arms @ across + 1j * (arms @ np.cross(normal, across))
    ring = list(range(len(points)))
    triangles = []
    at = misses = 0
    while len(ring) > 3:
        at %= len(ring)
        ear = [ring[at - 1], ring[at], ring[(at + 1) % len(ring)]]
        # A polygon that crosses itself may have no ear. From then on, any corner will do.
        if misses > len(ring) or _is_ear(plane[ear], plane):
            triangles.append(ear)
            plane[ring.pop(at)] = np.nan
            misses = 0 if misses <= len(ring) + 1 else misses
        else:
            misses += 1
        at += 1
    return np.array([*triangles, ring])


def _is_ear(ear: Array, others: Array) -> bool:
    sides = np.roll(ear, -1) - ear
    if (sides[0].conjugate() * sides[1]).imag <= 1e-9 * abs(sides[0] * sides[1]):
        return False
    reach = others - ear[:, None]
    inside = ((sides.conjugate()[:, None] * reach).imag >= -1e-12).all(axis=0)
    return not (inside & (reach != 0).all(axis=0)).any()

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
    normals = np.add.reduceat(areas, offsets(sizes - 2)[:-1])
    # A fan serves wherever none of its triangles is turned over or empty.
    wrong = np.unique(faces[dots(areas, normals[faces]) <= 1e-9 * dots(normals, normals)[faces]])
    rings = [corners[starts[face] : starts[face + 1]] for face in wrong]
    others, kept = [ring[clip_ears(vertices[ring])] for ring in rings], ~np.isin(faces, wrong)
    faces = np.append(faces[kept], np.repeat(wrong, np.array([len(part) for part in others], np.int64)))
    order = np.argsort(faces, kind="stable")
    return np.concatenate([triangles[kept], *others])[order], faces[order]


def clip_ears(points: Array) -> Array:
    """Return (triangles, 3) indices that cover a polygon. It may touch itself, as round a hole."""
    import shapely

    arms = points - points.mean(axis=0)
    arms = arms / max(np.abs(arms).max(), 1e-300)
    normal = normalized(np.cross(arms, np.roll(arms, -1, axis=0)).sum(axis=0))
    across = normalized(np.cross(normal, np.eye(3)[np.argmin(np.abs(normal))]))
    plane = arms @ np.transpose([across, np.cross(normal, across)])
    # The third coordinate carries each corner's number through.
    polygon = shapely.polygons(np.column_stack([plane, np.arange(len(points))]))
    try:
        parts = shapely.orient_polygons(shapely.constrained_delaunay_triangles(polygon))
        triangles = (
            shapely.get_coordinates(parts, include_z=True)[:, 2].reshape(-1, 4)[:, :3].astype(np.int64)
        )
    except shapely.errors.GEOSException:
        triangles = np.zeros((0, 3), np.int64)
    # A polygon that crosses itself has no triangulation, and any fan will do.
    second = np.arange(1, len(points) - 1)
    return triangles if len(triangles) else np.stack([0 * second, second, second + 1], axis=1)

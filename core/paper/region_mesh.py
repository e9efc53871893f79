"""Triangles for polygons: well shaped, and with vertices inside where a region has to bend smoothly."""

import numpy as np
import shapely

from ..base.arrays import Array, dots, normalized


def plane_axes(normals: Array) -> Array:
    """Return (..., 2, 3): two axes in each plane, right-handed about its normal."""
    normals = normalized(normals)
    east = normalized(np.cross(normals, np.eye(3)[np.abs(normals).argmin(axis=-1)]))
    return np.stack([east, np.cross(normals, east)], axis=-2)


def polygon_triangles(points: Array, owners: Array, normals: Array) -> tuple[Array, Array]:
    """Return the constrained Delaunay (triangles, 3) of polygons given end to end, and their owners."""
    flat = dots(plane_axes(normals)[owners], points[:, None])
    # The third coordinate carries each corner's number through.
    rings = shapely.linearrings(np.column_stack([flat, np.arange(len(points))]), indices=owners)
    return _triangles(shapely.polygons(rings))


def region_triangles(outline: Array, normal: Array, spacing: float, margin: float) -> tuple[Array, Array]:
    """Return points inside an outline on a triangular lattice, and triangles over the outline's and those."""
    axes, origin = plane_axes(normal), outline.mean(axis=0)
    flat = (outline - origin) @ axes.T
    low, steps = flat.min(axis=0), spacing * np.array([1, np.sqrt(0.75)])
    columns, rows = (np.ptp(flat, axis=0) / steps).astype(int) + 2
    row, column = np.indices((rows, columns))
    lattice = low + steps * np.stack([column + row % 2 / 2, row], axis=-1).reshape(-1, 2)
    here, odd = (row * columns + column)[:-1, :-1].ravel(), (row % 2)[:-1, :-1].ravel()
    above = here + columns
    cells = np.concatenate([[here, here + 1, above + odd], [here + 1 - odd, above + 1, above]], axis=1).T
    inner = shapely.buffer(shapely.polygons(flat), -margin * spacing)
    shapely.prepare(inner)
    cells = cells[shapely.contains_xy(inner, *lattice.T)[cells].all(axis=1)]
    cells = cells[shapely.contains(inner, shapely.polygons(lattice[cells]))]
    used, core = np.unique(cells, return_inverse=True)
    core = core.reshape(-1, 3) + len(flat)
    points = np.concatenate([flat, lattice[used]])
    numbered = np.column_stack([points, np.arange(len(points))])
    rim = shapely.polygons(numbered[: len(flat)])
    if len(core):
        rim = shapely.difference(rim, shapely.union_all(shapely.polygons(numbered[core])))
    triangles = np.concatenate([_triangles(shapely.get_parts(rim))[0], core])
    return origin + lattice[used] @ axes, triangles


def _triangles(polygons: Array) -> tuple[Array, Array]:
    parts, owners = shapely.get_parts(shapely.constrained_delaunay_triangles(polygons), return_index=True)
    numbers = shapely.get_coordinates(shapely.orient_polygons(parts), include_z=True)[:, 2]
    return numbers.reshape(-1, 4)[:, :3].round().astype(np.int64), owners

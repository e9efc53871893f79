"""Coordinates in the plane of a flat sheet, for printing artwork on it."""

import numpy as np

from ..base.arrays import Array, largest, normalized
from ..schema.structure import Sheet

_FLAT = 1e-4


def unit_square_coordinates(sheet: Sheet) -> Array | None:
    """Return (vertices, 2) coordinates that fit a flat sheet into the unit square, or None if it is not flat.

    The sheet is seen from its top side, undistorted, with the world's X axis to the right where it can be.
    """
    ring = sheet.vertices[list(sheet.facets[sheet.seed])]
    ring = ring - ring.mean(axis=0)
    points = sheet.vertices - sheet.vertices.mean(axis=0)
    normal = np.linalg.eigh(points.T @ points)[1][:, 0]
    if largest(points @ normal) >= _FLAT * largest(points):
        return None
    if np.cross(ring, np.roll(ring, -1, axis=0)).sum(axis=0) @ normal < 0:
        normal = -normal
    along = np.eye(3)[0 if abs(normal[0]) < 0.9 else 1]
    right = normalized(along - (along @ normal) * normal)
    flat = points @ np.stack([right, np.cross(normal, right)], axis=1)
    flat -= flat.min(axis=0)
    return flat / flat.max()

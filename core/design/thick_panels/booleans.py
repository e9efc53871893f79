"""Small steps with manifold3d's solids."""

from collections.abc import Sequence

import numpy as np
import shapely
from manifold3d import CrossSection, Manifold, OpType

from ...base.arrays import Array


def united(solids: Sequence[Manifold]) -> Manifold:
    return Manifold.batch_boolean(list(solids), OpType.Add)


def less(solid: Manifold, cutters: Sequence[Manifold]) -> Manifold:
    return Manifold.batch_boolean([solid, *cutters], OpType.Subtract) if len(cutters) else solid


def placed(frame: Array, points: Array) -> Array:
    """Return (…, 3) points moved by a 3×4 or 4×4 matrix."""
    return points @ frame[:3, :3].T + frame[:3, 3]


def bar_points(frame: Array, profile: Array, start: float, end: float) -> Array:
    """Return the corners of a (points, 2) profile in y and z, drawn out along the x of a frame."""
    return placed(frame, np.concatenate([np.insert(profile, 0, x, axis=1) for x in (start, end)]))


def bar(frame: Array, profile: Array, start: float, end: float) -> Manifold:
    """The profile must be convex."""
    return Manifold.hull_points(bar_points(frame, profile, start, end))


def ring(radius: float, sides: int, *, around: bool = False) -> Array:
    """Return a regular polygon within a circle, with a corner up, or ``around`` it, with a side up."""
    angles = (np.arange(sides) + around / 2) * 2 * np.pi / sides
    return (
        np.stack([np.sin(angles), np.cos(angles)], axis=1) * radius / (np.cos(np.pi / sides) if around else 1)
    )


def prism(region: shapely.Geometry, frame: Array, low: float, high: float) -> Manifold:
    """Return a region of a frame's xy plane, drawn out along its z."""
    parts = [part for part in shapely.get_parts(shapely.orient_polygons(region)) if part.area]
    contours = [shapely.get_coordinates(outline)[:-1] for outline in shapely.get_rings(parts)]
    # Cross-sections are rounded to a fixed grid, so they are given at a size that suits it.
    size = max((float(np.abs(contour).max()) for contour in contours), default=1.0)
    solid = Manifold.extrude(CrossSection([contour / size for contour in contours]), high - low)
    return solid.scale((size, size, 1.0)).translate((0.0, 0.0, low)).transform(frame[:3])


def corners_of(solid: Manifold) -> Array:
    return np.array(solid.to_mesh64().vert_properties[:, :3])


def triangles_of(solid: Manifold) -> Array:
    """Return (triangles, 3, 3) corners."""
    mesh = solid.to_mesh64()
    return np.array(mesh.vert_properties[:, :3])[np.array(mesh.tri_verts, np.int64)]


def main_part(solid: Manifold) -> Manifold:
    """Return the largest connected part, without the crumbs that cuts have left."""
    return max(solid.decompose(), key=Manifold.volume, default=solid)

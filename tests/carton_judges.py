"""Judges of a carton's motion that look at vertex positions alone."""

import numpy as np
import shapely
from rfs.core.numerics.triangulation import triangulate


def _plane(flat, moved):
    """Return each frame's origin and axes (frames, 3, 3) for a facet's (n, 2) and (frames, n, 3) corners."""
    fit = np.linalg.pinv(np.column_stack([flat, np.ones(len(flat))])) @ moved
    return fit[:, 2], np.stack([fit[:, 0], fit[:, 1], np.cross(fit[:, 0], fit[:, 1])], axis=1)


def piercings(motion, depth):
    """Return (frame, facet, facet) where an edge of one stands through the other by more than ``depth``."""
    flat, faces, found = motion.mesh.vertices[:, :2], [list(face) for face in motion.mesh.faces], []
    planes = [_plane(flat[face], motion.positions[:, face]) for face in faces]
    shapes = [shapely.Polygon(flat[face]) for face in faces]
    rims = [
        (number, shapely.get_coordinates(part.exterior))
        for number, shape in enumerate(shapes)
        for part in shapely.get_parts(shape.buffer(-2 * depth, join_style="mitre"))
        if not part.is_empty
    ]
    placed = [planes[number][0][:, None] + rim @ planes[number][1][:, :2] for number, rim in rims]
    starts, ends = (
        np.concatenate([points[:, part] for points in placed], 1) for part in (np.s_[:-1], np.s_[1:])
    )
    owners = np.concatenate([[number] * (len(rim) - 1) for number, rim in rims])
    for number, (origin, axes) in enumerate(planes):
        a, b = ((points - origin[:, None]) @ axes.swapaxes(1, 2) for points in (starts, ends))
        frame, edge = np.nonzero(
            (a[..., 2] * b[..., 2] < 0) & (np.minimum(abs(a[..., 2]), abs(b[..., 2])) > depth)
        )
        a, b = a[frame, edge], b[frame, edge]
        spots = a + (b - a) * (a[:, 2:] / (a[:, 2:] - b[:, 2:]))
        hit = shapely.contains_xy(shapes[number].buffer(-depth), spots[:, 0], spots[:, 1])
        found += [
            (f, number, other)
            for f, other in zip(frame[hit].tolist(), owners[edge[hit]].tolist(), strict=True)
        ]
    return sorted(found)


def arrival_height(motion, inner, outer, noise):
    """Return one facet's height over another where they end up overlapping, when it last exceeded ``noise``.

    It is negative on the side away from the top, and None if they do not end face to face.
    """
    flat, faces = motion.mesh.vertices[:, :2], [list(motion.mesh.faces[facet]) for facet in (inner, outer)]
    (origin, axes), (other_origin, other_axes) = (
        _plane(flat[face], motion.positions[:, face]) for face in faces
    )
    if abs(axes[-1, 2] @ other_axes[-1, 2]) < 0.999:
        return None
    shadow = shapely.Polygon((motion.positions[-1, faces[1]] - origin[-1]) @ axes[-1, :2].T)
    overlap = shadow.buffer(0).intersection(shapely.Polygon(flat[faces[0]])).buffer(-10 * noise)
    if overlap.is_empty:
        return None
    spot = origin + np.array(overlap.representative_point().coords[0]) @ axes[:, :2]
    heights = ((spot - other_origin) * other_axes[:, 2]).sum(axis=1)
    return next((height for height in heights[::-1] if abs(height) > noise), 0.0)


def facets_in(structure, panel):
    """Return the facets of a sheet that lie in a panel of its drawing."""
    sheet = structure.sheets[0]
    shapes = [shapely.Polygon(sheet.vertices[list(facet), :2]) for facet in sheet.facets]
    return [number for number, shape in enumerate(shapes) if panel.contains(shape.representative_point())]


def wrong_angles(die, motion, degrees=0.1):
    """Return (wanted, found) for the creases of a drawing that do not end at their angle."""
    middles = shapely.points(motion.mechanism.hinges.axes.mean(axis=1)[:, :2])
    wrong = []
    for start, end, wanted in die.creases:
        found = np.degrees(
            motion.angles[-1, shapely.dwithin(shapely.LineString([start, end]), middles, 0.05)]
        )
        if not len(found) or (wanted is not None and np.abs(found - wanted).max() > degrees):
            wrong.append((round(float(wanted or 0), 2), found.round(2).tolist()))
    return wrong


def outside_flaps(die, motion, noise):
    """Return the pairs of a drawing that should end one inside the other, and do not."""

    def is_inside(*names):
        inner, outer = (facets_in(motion.structure, die.panels[name]) for name in names)
        heights = [arrival_height(motion, a, b, noise) for a in inner for b in outer]
        heights = [height for height in heights if height is not None]
        return bool(heights) and max(heights) < 0

    return [pair for pair in die.inside if not is_inside(*pair)]


def pierced_depths(points, corners, starts, origins, way):
    """Return each parallel ray's crossings of a closed mesh: (distance, 1 in or -1 out, face)."""
    triangles, faces = triangulate(points, corners, starts)
    apex, (left, right) = (
        points[triangles[:, 0]],
        (points[triangles[:, 1:]] - points[triangles[:, :1]]).swapaxes(0, 1),
    )
    facing = np.cross(left, right) @ way
    seen = np.abs(facing) > 1e-12
    inverse = np.linalg.inv(np.stack([left, right, np.tile(-way, (len(left), 1))], axis=2)[seen])
    u, v, distances = np.einsum("tij,rtj->irt", inverse, origins[:, None] - apex[seen])
    hits = (u >= 0) & (v >= 0) & (u + v <= 1)
    rows = zip(distances, hits, strict=True)
    return [
        sorted(zip(far[hit], -np.sign(facing[seen][hit]), faces[seen][hit], strict=True)) for far, hit in rows
    ]


def shared_board(card, frame, rays=300):
    """Return the part of the board that random rays find in two layers at once."""
    random, points, lengths = np.random.default_rng(frame), card.positions[frame], np.zeros(9)
    for way in np.eye(3) + 0.1 * random.normal(size=(3, 3)):
        origins = random.uniform(points.min(axis=0), points.max(axis=0), (rays // 3, 3))
        for hits in filter(None, pierced_depths(points, card.mesh.corners, card.mesh.starts, origins, way)):
            distances, steps, _ = np.array(hits).T
            np.add.at(lengths, np.abs(np.cumsum(steps)[:-1]).astype(int), np.diff(distances))
    return lengths[2:].sum() / lengths[1:].sum()

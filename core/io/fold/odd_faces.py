"""Faces that FOLD allows or editors write, but that are no facets: holes, the outside, and slit faces."""

from dataclasses import replace

import numpy as np

from ...base.arrays import Array, find, pair_keys
from ...base.messages import Notice
from ...base.phrases import counted
from ...numerics.triangulation import clip_ears
from ..common.marked_mesh import MarkedMesh
from ..common.oriented_surface import face_sides


def tidy_faces(mesh: MarkedMesh) -> tuple[MarkedMesh, list[Notice]]:
    """Return a mesh whose faces are simple polygons of material. Faulty faces are left for validation."""
    if not _is_well_formed(mesh):
        return mesh, []
    notices = []
    empty = _empty_faces(mesh)
    if empty.any() and not empty.all():
        numbers = {old: new for new, old in enumerate(np.flatnonzero(~empty).tolist())}
        above = {
            (numbers[f], numbers[g]): s for (f, g), s in mesh.above.items() if f in numbers and g in numbers
        }
        mesh = replace(mesh, faces=[mesh.faces[old] for old in numbers], above=above)
        message = (
            f"Left out as holes or the outside: {counted(int(empty.sum()), 'face')} ringed by boundary edges."
        )
        notices.append(Notice("holes", message))
    slit = [index for index, face in enumerate(mesh.faces) if len(set(face)) < len(face)]
    if slit and (np.abs(mesh.vertices) < 1e30).all():
        mesh = _mend_slits(mesh, slit)
        message = f"Closed the slits of {counted(len(slit), 'face')}, since a rigid facet cannot open them."
        notices.append(Notice("slit-faces", message))
    return mesh, notices


def top_seed(mesh: MarkedMesh) -> int:
    """Return the first face, or in a 2D pattern of mixed windings the first that is counterclockwise."""
    areas = windings(mesh)
    return 0 if mesh.vertices[:, 2].any() or not len(areas) else int(np.argmax(areas > 0))


def windings(mesh: MarkedMesh) -> Array:
    """Return twice the area of each face as seen from +Z, or nothing if some face is faulty."""
    if not _is_well_formed(mesh):
        return np.zeros(0)
    sides, starts = face_sides(mesh.faces)
    start, end = mesh.vertices[sides.T]
    with np.errstate(all="ignore"):
        return np.add.reduceat(np.cross(start, end)[:, 2], starts[:-1])


def _is_well_formed(mesh: MarkedMesh) -> bool:
    return all(len(face) >= 3 and min(face) >= 0 and max(face) < len(mesh.vertices) for face in mesh.faces)


def _empty_faces(mesh: MarkedMesh) -> Array:
    """Find the faces whose every side is a boundary that another face has too."""
    sides, starts = face_sides(mesh.faces)
    keys = pair_keys(sides, len(mesh.vertices))
    _, same, users = np.unique(keys, return_inverse=True, return_counts=True)
    boundary = find(np.sort(pair_keys(mesh.edges[mesh.letters == "B"], len(mesh.vertices))), keys) >= 0
    return np.logical_and.reduceat(boundary & (users[same] == 2), starts[:-1])


def _mend_slits(mesh: MarkedMesh, slit: list[int]) -> MarkedMesh:
    """Drop dead-end slits. A face that still touches itself runs round a hole, and is split."""
    faces = list(mesh.faces)
    joins: set[tuple[int, ...]] = set()
    for index in slit:
        ring = _without_dead_ends(faces[index])
        outline = {frozenset(side) for side in zip(ring, ring[1:] + ring[:1], strict=True)}
        if len(set(ring)) == len(ring) >= 3:
            faces[index] = ring
        elif len(ring) >= 6 and min(map(len, outline)) == 2:
            faces[index], *others = triangles = np.array(ring)[clip_ears(mesh.vertices[ring])].tolist()
            faces += others
            sides, users = np.unique(np.sort(face_sides(triangles)[0], axis=1), axis=0, return_counts=True)
            joins.update(map(tuple, sides[users > 1].tolist()))
    joined = np.array(sorted(joins), np.int64).reshape(-1, 2)
    kept = ~np.isin(pair_keys(mesh.edges, len(mesh.vertices)), pair_keys(joined, len(mesh.vertices)))
    return replace(
        mesh,
        faces=faces,
        edges=np.concatenate([mesh.edges[kept], joined]),
        letters=np.append(mesh.letters[kept], np.full(len(joined), "J")),
        angles=np.append(mesh.angles[kept], np.full(len(joined), np.nan)),
    )


def _without_dead_ends(face: list[int]) -> list[int]:
    ring: list[int] = []
    for vertex in face:
        if len(ring) >= 2 and ring[-2] == vertex:
            ring.pop()
        else:
            ring.append(vertex)
    while len(ring) >= 4 and (ring[1] == ring[-1] or ring[0] == ring[-2]):
        ring = ring[2:] if ring[1] == ring[-1] else ring[:-2]
    return ring

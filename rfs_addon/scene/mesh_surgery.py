"""Give a mesh other vertices and faces, and keep what was painted on it."""

from typing import Any

import bpy  # noqa: F401  # isort: skip  (the bpy wheel provides bmesh only once it is loaded)
import bmesh

from ...core.base.arrays import Array


def reshape(mesh: Any, vertices: Array, faces: list[tuple[int, ...]]) -> None:
    """Rebuild a mesh in object mode. A new face takes its material and UVs from its old face."""
    editable = bmesh.new()
    try:
        editable.from_mesh(mesh)
        while len(editable.verts) < len(vertices):
            editable.verts.new()
        points, old = list(editable.verts), set(editable.faces)
        for point, position in zip(points, vertices.tolist(), strict=False):
            point.co = position
        ranks = {_face(editable, [points[v] for v in face], old): rank for rank, face in enumerate(faces)}
        bmesh.ops.delete(editable, geom=[face for face in old if face not in ranks], context="FACES_ONLY")
        bmesh.ops.delete(editable, geom=points[len(vertices) :], context="VERTS")
        editable.faces.sort(key=ranks.__getitem__)
        editable.normal_update()
        editable.to_mesh(mesh)
    finally:
        editable.free()
    mesh.update()


def _face(editable: Any, ring: list[Any], old: set[Any]) -> Any:
    face = editable.faces.get(ring)
    if face is not None:
        if next(loop for loop in face.loops if loop.vert == ring[0]).link_loop_next.vert != ring[1]:
            face.normal_flip()
        return face
    near = [face for point in ring for face in point.link_faces if face in old]
    source = max(near, key=near.count, default=None)
    if source is None:
        return editable.faces.new(ring)
    face = editable.faces.new(ring, source)
    source.normal_update()
    face.copy_from_face_interp(source, False)
    return face

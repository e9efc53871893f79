"""The poses of a bake, read back from the scene, so that a shot needs no new solve."""

from dataclasses import dataclass
from typing import Any

import bpy
import numpy as np

from ...core.base.arrays import Array, offsets
from ..baking.records import Bake
from ..baking.surface import SHEET_ATTRIBUTE, read_array

_MOST_POSES = 120


@dataclass(frozen=True, eq=False)
class Poses:
    """A bake's meshes as one, in world coordinates."""

    objects: list[Any]
    positions: Array
    """(frames, vertices, 3)"""
    corners: Array
    starts: Array
    triangles: Array
    triangle_faces: Array
    face_sheets: Array
    first_face: Array
    """The first face of each object, then the number of faces."""

    @classmethod
    def from_bake(cls, bake: Bake) -> "Poses":
        objects = [obj for obj in bake.objects if obj.type == "MESH"]
        meshes = [obj.data for obj in objects]
        first_vertex = offsets([len(mesh.vertices) for mesh in meshes])
        first_face = offsets([len(mesh.polygons) for mesh in meshes])
        corners, sizes, triangles, faces, sheets = [], [], [], [], []
        for mesh, vertex, face in zip(meshes, first_vertex, first_face, strict=False):
            corners.append(read_array(mesh.loops, "vertex_index") + vertex)
            sizes.append(read_array(mesh.polygons, "loop_total"))
            triangles.append(read_array(mesh.loop_triangles, "vertices", 3) + vertex)
            faces.append(read_array(mesh.loop_triangle_polygons, "value") + face)
            layer = mesh.attributes.get(SHEET_ATTRIBUTE)
            sheets.append(read_array(layer.data, "value") if layer else np.zeros(len(mesh.polygons), int))
        if bake.mode == "SHAPE_KEYS":
            local, matrices = _shape_key_poses(objects[0])
        else:
            local, matrices = _object_poses(objects, bake)
        owners = np.repeat(np.arange(len(objects)), np.diff(first_vertex))
        positions = [
            np.einsum("vij,vj->vi", matrix[owners, :3, :3], points) + matrix[owners, :3, 3]
            for points, matrix in zip(local, matrices, strict=True)
        ]
        return cls(
            objects=objects,
            positions=np.array(positions),
            corners=np.concatenate(corners),
            starts=offsets(np.concatenate(sizes)),
            triangles=np.concatenate(triangles),
            triangle_faces=np.concatenate(faces),
            face_sheets=np.concatenate(sheets),
            first_face=first_face,
        )


def _shape_key_poses(obj: Any) -> tuple[list[Array], list[Array]]:
    bpy.context.view_layer.update()
    keys = obj.data.shape_keys
    poses = [key.points for key in _spread(keys.key_blocks)] if keys else [obj.data.vertices]
    return [read_array(p, "co", 3, np.float32) for p in poses], [np.array([obj.matrix_world])] * len(poses)


def _object_poses(objects: list[Any], bake: Bake) -> tuple[list[Array], list[Array]]:
    scene, matrices = bake.scene, []
    shown = scene.frame_current, scene.frame_subframe
    try:
        for frame in _spread(bake.frames):
            scene.frame_set(frame)
            matrices.append(np.array([obj.matrix_world for obj in objects]))
    finally:
        scene.frame_set(shown[0], subframe=shown[1])
    points = np.concatenate([read_array(obj.data.vertices, "co", 3, np.float32) for obj in objects])
    return [points] * len(matrices), matrices


def _spread(items: Any) -> list[Any]:
    """Return evenly spread items, with the first and the last."""
    chosen = np.linspace(0, len(items) - 1, min(len(items), _MOST_POSES)).round()
    return [items[int(index)] for index in chosen]

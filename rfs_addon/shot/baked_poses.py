"""The poses of a bake, read back from the scene, so that a shot needs no new solve."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import bpy
import numpy as np

from ...core.base.arrays import Array, offsets
from ..scene.bake_records import Bake
from ..scene.meshes import MeshData, read_array
from ..scene.surfaces import SHEET_ATTRIBUTE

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
        meshes = [MeshData(obj) for obj in objects]
        first_vertex, first_face = (
            offsets([m.count(domain) for m in meshes]) for domain in ("POINT", "FACE")
        )

        def joined(firsts: Array, read: Callable[[MeshData], Array]) -> Array:
            return np.concatenate([read(data) + first for data, first in zip(meshes, firsts, strict=False)])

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
            corners=joined(first_vertex, lambda data: data.corners),
            starts=offsets(np.concatenate([np.diff(data.starts) for data in meshes])),
            triangles=joined(
                first_vertex, lambda data: read_array(data.mesh.loop_triangles, "vertices", width=3)
            ),
            triangle_faces=joined(
                first_face, lambda data: read_array(data.mesh.loop_triangle_polygons, "value")
            ),
            face_sheets=np.concatenate([data.values(SHEET_ATTRIBUTE, "FACE") for data in meshes]).astype(int),
            first_face=first_face,
        )


def _shape_key_poses(obj: Any) -> tuple[list[Array], list[Array]]:
    bpy.context.view_layer.update()
    keys = obj.data.shape_keys
    poses = [key.points for key in _spread(keys.key_blocks)] if keys else [obj.data.vertices]
    return [read_array(p, "co", np.float32, 3) for p in poses], [np.array([obj.matrix_world])] * len(poses)


def _object_poses(objects: list[Any], bake: Bake) -> tuple[list[Array], list[Array]]:
    scene, matrices = bake.scene, []
    shown = scene.frame_current, scene.frame_subframe
    try:
        for frame in _spread(bake.frames):
            scene.frame_set(frame)
            matrices.append(np.array([obj.matrix_world for obj in objects]))
    finally:
        scene.frame_set(shown[0], subframe=shown[1])
    points = np.concatenate([read_array(obj.data.vertices, "co", np.float32, 3) for obj in objects])
    return [points] * len(matrices), matrices


def _spread(items: Any) -> list[Any]:
    """Return evenly spread items, with the first and the last."""
    chosen = np.linspace(0, len(items) - 1, min(len(items), _MOST_POSES)).round()
    return [items[int(index)] for index in chosen]

"""The poses of a bake, read back from the scene, so that a shot needs no new solve."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.animation.polygons import transformed
from ...core.base.arrays import Array, offsets
from ..scene.bake_records import BODY_ATTRIBUTE, BONE, FOLD, FOLD_PATH, SHEET_ATTRIBUTE, Bake
from ..scene.curves import curves_of
from ..scene.evaluation import update_transforms
from ..scene.meshes import MeshData, read_array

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

    is_stacked: bool
    """Whether the bake itself parts its layers."""

    @property
    def layers(self) -> tuple[Array, Array, Array, Array]:
        """The arguments of ``layer_lifts``. A stack has no triangle left to lift."""
        count = 0 if self.is_stacked else None
        return self.positions, self.triangles[:count], self.triangle_faces[:count], self.face_sheets

    @classmethod
    def from_bake(cls, bake: Bake) -> "Poses":
        objects = bake.meshes
        meshes = [MeshData(obj) for obj in objects]
        first_vertex, first_face = (
            offsets([m.count(domain) for m in meshes]) for domain in ("POINT", "FACE")
        )

        def joined(firsts: Array, read: Callable[[MeshData], Array]) -> Array:
            return np.concatenate([read(data) + first for data, first in zip(meshes, firsts, strict=False)])

        positions = {"SHAPE_KEYS": _shape_key_poses, "OBJECTS": _object_poses, "ARMATURE": _skin_poses}[
            bake.mode
        ]
        return cls(
            objects=objects,
            positions=np.array(list(positions(bake, meshes))),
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
            is_stacked=bool(bake.record.get("stacked")),
        )


def _shape_key_poses(bake: Bake, meshes: list[MeshData]) -> Iterator[Array]:
    root, keys = bake.root, meshes[0].mesh.shape_keys
    poses = [key.points for key in keys.key_blocks[: len(bake.frames)]] if keys else [root.data.vertices]
    update_transforms([root])
    is_carried = any(obj.animation_data or obj.constraints for obj in _ancestors(root))
    if is_carried or root.constraints or any(curve.data_path != FOLD_PATH for curve in curves_of(root)):
        for _ in _played(bake):
            points = poses[round(min(max(root.get(FOLD, 0), 0), 1) * (len(poses) - 1))]
            yield transformed(np.array(root.matrix_world, float), read_array(points, "co", np.float32, 3))
    else:
        for points in _spread(poses):
            yield transformed(np.array(root.matrix_world, float), read_array(points, "co", np.float32, 3))


def _object_poses(bake: Bake, meshes: list[MeshData]) -> Iterator[Array]:
    points = np.concatenate([data.vertices for data in meshes])
    owners = np.repeat(np.arange(len(meshes)), [len(data.vertices) for data in meshes])
    for _ in _played(bake):
        yield _moved(np.array([data.object.matrix_world for data in meshes], float)[owners], points)


def _skin_poses(bake: Bake, meshes: list[MeshData]) -> Iterator[Array]:
    skin, bones = meshes[0], bake.root.pose.bones
    numbers = {bone.name: number for number, bone in enumerate(bones)}
    of_faces = np.array([numbers.get(f"{BONE}{body:.0f}", 0) for body in skin.values(BODY_ATTRIBUTE, "FACE")])
    owners = np.zeros(len(skin.vertices), np.int64)
    owners[skin.corners] = of_faces[skin.polygons.corner_faces]
    unrest = np.linalg.inv(np.array([bone.bone.matrix_local for bone in bones], float))
    for _ in _played(bake):
        posed = read_array(bones, "matrix", np.float32, 16).reshape(-1, 4, 4).swapaxes(1, 2)
        yield _moved((np.array(bake.root.matrix_world, float) @ posed @ unrest)[owners], skin.vertices)


def _moved(matrices: Array, points: Array) -> Array:
    return np.einsum("vij,vj->vi", matrices[:, :3, :3], points) + matrices[:, :3, 3]


def _ancestors(obj: Any) -> list[Any]:
    return [] if obj.parent is None else [obj.parent, *_ancestors(obj.parent)]


def _played(bake: Bake) -> Iterator[int]:
    """Step the scene through the bake, and then put it back."""
    scene = bake.scene
    shown = scene.frame_current, scene.frame_subframe
    try:
        for frame in _spread(bake.played_frames):
            scene.frame_set(frame)
            yield frame
    finally:
        scene.frame_set(shown[0], subframe=shown[1])


def _spread(items: Any) -> list[Any]:
    """Return evenly spread items, with the first and the last."""
    chosen = np.linspace(0, len(items) - 1, min(len(items), _MOST_POSES)).round()
    return [items[int(index)] for index in chosen]

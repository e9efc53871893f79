"""A bake, packed up with all that it needs, for another Blender to export."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import bpy

from ...core.base.errors import RigidFoldError
from ..scene.bake_records import Bake
from ..scene.workspace import Workspace

_FACTS = ("version", "mode", "start", "frames")


@dataclass(frozen=True)
class Parcel:
    path: Path
    collection: str
    names: list[str]
    """Of the root, then of its parts."""
    record: dict[str, Any]
    frames: range
    rate: tuple[int, float]
    metres: float

    def open(self) -> Bake:
        """Empty the session, and return the bake in it."""
        bpy.ops.wm.read_factory_settings(use_empty=True)
        scene = bpy.context.scene
        libraries: Any = bpy.data.libraries
        try:
            with libraries.load(str(self.path)) as (_, wanted):
                wanted.collections = [self.collection]
            objects = [wanted.collections[0].objects[name] for name in self.names]
        except (OSError, AttributeError, KeyError):
            raise RigidFoldError(
                f"The bake could not be copied to {self.path.parent}. Make room there."
            ) from None
        for obj in objects:
            scene.collection.objects.link(obj)
            obj.hide_viewport = obj.hide_render = False
        scene.frame_start, scene.frame_end = self.frames[0], self.frames[-1]
        scene.render.fps, scene.render.fps_base = self.rate
        return Bake(scene, objects[0], {**self.record, "version": 1, "objects": objects})


def save_parcel(bake: Bake, path: Path) -> Parcel:
    scene, units = bake.scene, bake.scene.unit_settings
    with Workspace(scratch=True) as scratch:
        collection = scratch.new(bpy.data.collections, "Parcel")
        for obj in bake.objects:
            collection.objects.link(obj)
        bpy.data.libraries.write(str(path), {collection}, path_remap="ABSOLUTE")
        name = collection.name
    names, record = [obj.name for obj in bake.objects], {key: bake.record[key] for key in _FACTS}
    metres = 1.0 if units.system == "NONE" else units.scale_length
    return Parcel(
        path, name, names, record, bake.played_frames, (scene.render.fps, scene.render.fps_base), metres
    )

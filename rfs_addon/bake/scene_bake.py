"""Baking a motion into a scene, in place of the earlier bake of the same sheets."""

import math
from collections.abc import Sequence
from typing import Any

import bpy

from ...core.animation.bodies import Tracks
from ...core.animation.clip import Clip
from ...core.animation.interpolation import object_error, shape_key_error
from ...core.base.errors import InputError
from ...core.kinematics.motion import Motion
from ..scene.bake_records import Bake, add_record, bakes_at, check_replaceable
from ..scene.sheets import SOURCE
from ..scene.surfaces import Surface
from ..scene.workspace import Workspace
from .body_objects import bake_objects
from .shape_keys import bake_shape_keys

BENT = "rfs_bent"
"""On a bake whose panels bend: the largest bend in degrees. Unlike the name, it survives renaming."""
_LAST_FRAME = 1_048_574
"""The end of Blender's timeline."""
_LONGEST_NAME = 44
"""Bytes of a structure's name that leave room, within Blender's limit, for what a bake adds to it."""


def bake_motion(
    motion: Motion | Clip,
    scene: Any,
    mode: str = "SHAPE_KEYS",
    *,
    sources: Sequence[Any] = (),
    keep_timing: bool = False,
) -> Bake:
    """Bake a motion from the scene's start frame, as "SHAPE_KEYS" or as "OBJECTS".

    ``sources`` are the objects that the structure was read from, in sheet order. They give the bake its
    materials and UVs, and their earlier bake is replaced. With ``keep_timing``, new shape keys take over
    its Fold keyframes. Raises a LockedError or an InputError, and then leaves the scene as it was.
    """
    if mode not in ("SHAPE_KEYS", "OBJECTS"):
        raise InputError(f'The mode must be "SHAPE_KEYS" or "OBJECTS", not {mode!r}.')
    clip = motion if isinstance(motion, Clip) else Clip.from_motion(motion)
    start, end = scene.frame_start, scene.frame_start + len(clip) - 1
    if end > _LAST_FRAME:
        raise InputError(
            f"The bake would end at frame {end:,}, past Blender's last. Start the scene earlier."
        )
    earlier = bakes_at(scene, sources)
    check_replaceable(scene, earlier)
    surface = Surface.from_clip(clip, sources)
    stem = (clip.name or "Structure").encode()[:_LONGEST_NAME].decode(errors="ignore")
    name = f"{stem} {'Bent' if clip.bend else 'Bake'}"

    with Workspace() as workspace:
        if mode == "SHAPE_KEYS":
            objects, error = [bake_shape_keys(clip, surface, name, start, workspace)], shape_key_error(clip)
        else:
            tracks = Tracks.from_clip(clip)
            objects = bake_objects(clip, tracks, surface, name, start, workspace)
            error = object_error(clip, tracks)
        collection = workspace.new(bpy.data.collections, name)
        for obj in objects:
            collection.objects.link(obj)
        if sources:
            objects[0][SOURCE] = sources[0]
        if clip.bend:
            objects[0][BENT] = math.degrees(clip.bend)
        scene.collection.children.link(collection)

    timed = [bake.root for bake in earlier if keep_timing and bake.mode == mode == "SHAPE_KEYS" and bake.root]
    if timed:
        _take_animation(objects[0], timed[0])
    else:
        scene.frame_end = max(scene.frame_end, end)
    for bake in earlier:
        bake.clear()
    workspace.settle()
    facts = {"mode": mode, "start": start, "frames": len(clip), "gap": clip.gap, "error": error}
    return add_record(scene, objects, sources, collection=collection, bend=math.degrees(clip.bend), **facts)


def _take_animation(baked: Any, earlier: Any) -> None:
    if earlier.animation_data is None or earlier.animation_data.action is None:
        return
    baked.animation_data.action = earlier.animation_data.action
    if hasattr(baked.animation_data, "action_slot"):
        baked.animation_data.action_slot = earlier.animation_data.action_slot

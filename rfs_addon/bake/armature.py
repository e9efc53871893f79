"""A clip as one skinned mesh and an armature, with a bone on each hinge of a spanning tree."""

import re
from typing import Any

import bpy
import numpy as np

from ...core.animation.interpolation import armature_error
from ...core.animation.skeleton import Skeleton
from ..scene.bake_records import BONE
from ..scene.curves import ROOT_PATHS, add_track
from ..scene.sheet_objects import object_mode
from .drafts import Draft, Steps

_UNMOVED = 2e-7
"""A channel that stays this near to its rest, in radians or over the bake's size, is float32 noise."""


def draft_armature(draft: Draft) -> Steps:
    """Add an armature with one action, and then its skin."""
    clip, skeleton, earlier = draft.clip, Skeleton.from_clip(draft.clip), draft.earlier_root()
    # A copy has the bones that the user added.
    is_rig = earlier is not None and earlier.type == "ARMATURE"
    bones = draft.workspace.adopt(earlier.data.copy() if is_rig else bpy.data.armatures.new(draft.name))
    rig = draft.add(draft.name, bones, earlier)
    if not is_rig:
        bones.display_type = "STICK"
    _place_bones(rig, skeleton)
    yield 0.1
    old_skin = next(iter(draft.earlier_parts("ARMATURE")), None)
    skin = draft.add_mesh(f"{draft.name} Skin", 0, draft.parts.polygons(0, clip.mesh.points), old_skin)
    owners = clip.rigid.of_vertices
    members = np.split(
        np.argsort(owners, kind="stable"), np.cumsum(np.bincount(owners, minlength=len(skeleton.order)))
    )
    slack = _UNMOVED * float(np.abs(clip.mesh.points).max())
    draft.actions.begin(rig, earlier, ROOT_PATHS)
    for body in range(len(skeleton.order)):
        name = f"{BONE}{body}"
        skin.vertex_groups.new(name=name).add(members[body].tolist(), 1.0, "REPLACE")
        # Blender's own float32 matrix is what the keyframes must be measured from.
        locations, quaternions = skeleton.track(clip, body, np.array(bones.bones[name].matrix_local, float))
        add_track(rig, f'pose.bones["{name}"].location', draft.frames, locations, (0, 0, 0), slack)
        add_track(
            rig,
            f'pose.bones["{name}"].rotation_quaternion',
            draft.frames,
            quaternions,
            (1, 0, 0, 0),
            _UNMOVED,
        )
        yield 0.1 + 0.9 * body / len(skeleton.order)
    draft.error = armature_error(clip, skeleton)


def bind(rig: Any, skin: Any) -> None:
    """Let the bones move the skin before any other modifier works on it. Channels without keys rest."""
    if not any(modifier.type == "ARMATURE" and modifier.object == rig for modifier in skin.modifiers):
        skin.modifiers.new("Armature", "ARMATURE").object = rig
        skin.modifiers.move(skin.modifiers.find("Armature"), 0)
    for bone in (bone for bone in rig.pose.bones if bone.name.startswith(BONE)):
        bone.rotation_mode, bone.location, bone.rotation_quaternion = "QUATERNION", (0, 0, 0), (1, 0, 0, 0)


def _place_bones(rig: Any, skeleton: Skeleton) -> None:
    """Bones can be made only in edit mode, for which the armature has to visit the scene."""
    context: Any = bpy.context
    layer, home = context.view_layer, context.scene.collection
    with object_mode():
        active, selected = layer.objects.active, list(layer.objects.selected)
        mode = active.mode if active is not None else "OBJECT"
        home.objects.link(rig)
        try:
            for obj in selected:
                obj.select_set(False)
            if mode != "OBJECT":
                bpy.ops.object.mode_set(mode="OBJECT")
            layer.objects.active = rig
            bpy.ops.object.mode_set(mode="EDIT")
            _edit_bones(rig.data.edit_bones, skeleton)
            bpy.ops.object.mode_set(mode="OBJECT")
        finally:
            home.objects.unlink(rig)
            layer.objects.active = active
            for obj in selected:
                obj.select_set(True)


def _edit_bones(edit_bones: Any, skeleton: Skeleton) -> None:
    spare = {bone.name: bone for bone in edit_bones if re.fullmatch(rf"{BONE}\d+", bone.name)}
    bones: dict[int, Any] = {}
    for body in skeleton.order.tolist():
        bone = bones[body] = spare.pop(f"{BONE}{body}", None) or edit_bones.new(f"{BONE}{body}")
        bone.use_connect, bone.parent = False, bones.get(int(skeleton.parents[body]))
        bone.head, bone.tail = skeleton.ends[body]
    for bone in spare.values():
        edit_bones.remove(bone)

"""A finished draft takes the place of the earlier bake, and keeps all that the user did to that."""

from contextlib import suppress
from typing import Any

import bpy

from ..scene.bake_records import FOLD, RECORD, owned_blocks, remove_objects
from ..scene.curves import IS_LAYERED, hand_over_action
from .drafts import Draft

_KEPT = (
    "parent", "parent_type", "parent_bone", "parent_vertices", "matrix_parent_inverse", "rotation_mode",
    "delta_location", "delta_rotation_euler", "delta_scale", "matrix_basis",
    "hide_render", "hide_viewport", "hide_select", "color", "pass_index",
)  # fmt: skip
_CLIP = "Fold"
"""Before layered actions, the glTF exporter joins the actions that are stashed in tracks of one name."""


def install(draft: Draft, scene: Any) -> list[Any]:
    """Put a draft into the scene, and return the bake's objects. Earlier ones of the right type stay."""
    earlier, old_root = draft.earlier, draft.earlier_root()
    old_parts, old_meshes = ([], []) if earlier is None else (earlier.parts, earlier.meshes)
    homes = old_root.users_collection if old_root is not None else [_new_collection(draft.name, scene)]
    for obj in earlier.objects if earlier is not None else ():
        _unstash(obj)
    pairs = list(zip(draft.objects, draft.forerunners, strict=True))
    objects = [old if old is not None and old.type == new.type else new for new, old in pairs]
    root, spent = objects[0], set(old_parts) - set(objects)
    blocks = [block for _, old in pairs if old is not None for block in owned_blocks(old)]
    names = []
    for obj, (new, old), name in zip(objects, pairs, draft.names, strict=True):
        names.append((obj, name if old is None else old.name))
        if new.data is not None:
            names.append((new.data, old.data.name if obj == old else name))
        if obj == old:
            _update(old, new)
            spent.add(new)
            continue
        for home in homes:
            home.objects.link(new)
        if new.type == "MESH" and old_meshes:
            _copy_modifiers(old_meshes[0], new, old_root)
        if old is not None:
            _succeed(old, new)
            spent.add(old)
        elif new != root:
            new.parent = root
    if root.name not in scene.objects:
        for obj in objects:
            scene.collection.objects.link(obj)
    _adopt_children(spent, root)
    remove_objects(spent, blocks)
    for block, name in names:
        if block.name != name:
            block.name = name
    for obj in (obj for obj in objects if _is_keyed(obj)):
        obj.animation_data.action.name = root.name if IS_LAYERED else obj.name
    if not IS_LAYERED and (keys := getattr(root.data, "shape_keys", None)):
        keys.animation_data.action.name = f"{root.name} Keys"
    if not IS_LAYERED and root.type == "EMPTY":
        for obj in objects[1:]:
            _stash(obj)
    return objects


def _new_collection(name: str, scene: Any) -> Any:
    collection = bpy.data.collections.get(name)
    if collection is None or RECORD not in collection or collection.all_objects:
        collection = bpy.data.collections.new(name)
        collection[RECORD] = True
    if collection not in scene.collection.children_recursive:
        scene.collection.children.link(collection)
    return collection


def _is_keyed(obj: Any) -> bool:
    return bool(obj.animation_data and obj.animation_data.action) and obj.type != "EMPTY"


def _update(old: Any, new: Any) -> None:
    if new.data is not None:
        old.data = new.data
    if new.animation_data is not None:
        hand_over_action(new, old)
    if new.rotation_mode == "QUATERNION":
        old.rotation_mode = "QUATERNION"


def _succeed(old: Any, new: Any) -> None:
    """An object cannot change its type, so a new one takes over from it."""
    for name in _KEPT:
        setattr(new, name, getattr(old, name))
    for constraint in old.constraints:
        new.constraints.copy(constraint)
    for key in (key for key in old.keys() if key != FOLD and not key.startswith(("rfs_", "rigid_fold"))):  # noqa: SIM118
        new[key] = old[key]
    for child in old.children:
        inverse, place = child.matrix_parent_inverse.copy(), child.matrix_world.copy()
        is_on_object, child.parent, child.parent_type = child.parent_type == "OBJECT", new, "OBJECT"
        child.matrix_parent_inverse = inverse if is_on_object else old.matrix_world.inverted_safe()
        if not is_on_object:
            child.matrix_basis = place
    others: Any = bpy.data.objects
    for other in others:
        for constraint in (c for c in other.constraints if getattr(c, "target", None) == old):
            constraint.target = new


def _adopt_children(spent: set[Any], root: Any) -> None:
    """What hung on a panel that is gone hangs on the root, in the same place."""
    orphans = [obj for obj in bpy.data.objects if obj.parent in spent and obj not in spent]
    places = [obj.matrix_world.copy() for obj in orphans]
    if orphans:
        bpy.context.view_layer.update()
    for obj, place in zip(orphans, places, strict=True):
        obj.parent, obj.parent_type = root, "OBJECT"
        obj.matrix_parent_inverse, obj.matrix_basis = root.matrix_world.inverted_safe(), place


def _copy_modifiers(old: Any, new: Any, old_root: Any) -> None:
    for modifier in (m for m in old.modifiers if m.type != "ARMATURE" or m.object != old_root):
        copy = new.modifiers.new(modifier.name, modifier.type)
        _copy_settings(modifier, copy)
        if modifier.type == "NODES" and hasattr(modifier, "properties"):
            for socket in modifier.properties.inputs.bl_rna.properties if modifier.node_group else ():
                if socket.type == "POINTER" and socket.identifier != "rna_type":
                    _copy_settings(
                        *(getattr(m.properties.inputs, socket.identifier) for m in (modifier, copy))
                    )
        elif modifier.type == "NODES":
            for key, value in modifier.items():
                copy[key] = value


def _copy_settings(old: Any, new: Any) -> None:
    for item in old.bl_rna.properties:
        # Some settings can be written only in some states.
        with suppress(AttributeError, TypeError):
            if not item.is_readonly:
                setattr(new, item.identifier, getattr(old, item.identifier))


def _stash(obj: Any) -> None:
    track, action = obj.animation_data.nla_tracks.new(), obj.animation_data.action
    track.name, track.mute = _CLIP, True
    track.strips.new(_CLIP, int(action.frame_range[0]), action)


def _unstash(obj: Any) -> None:
    tracks = obj.animation_data.nla_tracks if obj.animation_data else {}
    if (track := tracks.get(_CLIP)) is not None and track.mute:
        tracks.remove(track)

"""A bake as one clip in glTF, FBX, USD or Alembic. It takes the session apart, so that must be our own."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import bpy  # isort: skip  (the bpy wheel provides bmesh only once it is loaded)
import bmesh
import numpy as np
from mathutils import Matrix

from ...core.animation.bodies import quaternion_tracks
from ...core.base.errors import InputError, RigidFoldError
from ..scene.bake_records import BODY_ATTRIBUTE, BONE, Bake
from ..scene.board_materials import is_thin_print, one_sided
from ..scene.curves import Actions, add_curve, add_track, curves_of
from ..scene.meshes import read_array
from ..scene.ownership import is_owned
from ..scene.workspace import Workspace
from ..shot.paper_material import cover_with_paper
from ..shot.render_finish import is_layers_modifier
from .read_back import check_plays, played_points, read_back, written

_TRANSFORM = r"(delta_)?(location|rotation_\w+|scale)"


def export_bake(bake: Bake, path: Path, metres: float, progress: Callable[[float], None]) -> None:
    """Write a bake over its scene's frames. Other programs take lengths as metres."""
    scene, suffix = bake.scene, path.suffix
    frames = range(scene.frame_start, scene.frame_end + 1)
    scene.name = bake.root.name
    if not {".abc": bpy.app.build_options.alembic, ".glb": True, ".fbx": True}.get(
        suffix, bpy.app.build_options.usd
    ):
        raise RigidFoldError(f"This build of Blender cannot write {suffix}. Choose another format.")
    if not bake.meshes:
        raise InputError(f'"{bake.root.name}" has lost its meshes. Bake it again.')
    for obj in bake.meshes:
        _simplify(obj)
    expected = {number: points * metres for number, points in played_points(scene, frames).items()}
    _detach(bake, frames, metres)
    progress(0.2)
    if bake.mode == "SHAPE_KEYS" and suffix in (".glb", ".fbx"):
        _key_weights(bake.root, scene, frames)
    elif bake.mode == "ARMATURE" and len(bake.meshes[0].modifiers) == 1:
        _part_panels(bake.meshes[0])
    scene.frame_set(scene.frame_start)
    progress(0.3)
    with written(path):
        _write(str(path), suffix, frames)
    progress(0.8)
    rate = scene.render.fps, scene.render.fps_base
    with read_back(path):
        first = _read(str(path), suffix, rate, frames[0])
        check_plays(bpy.context.scene, first, expected)


def _simplify(obj: Any) -> None:
    """Leave out what only Blender's renders can show: parted layers, and two-sided paper."""
    for modifier in [m for m in obj.modifiers if is_layers_modifier(m) or not m.show_viewport]:
        obj.modifiers.remove(modifier)
    for modifier in obj.modifiers:
        modifier.show_render = True
    for slot in obj.material_slots:
        if slot.material is not None and is_owned(slot.material):
            slot.material = None
        elif is_thin_print(slot.material):
            slot.material = one_sided(slot.material)
    for attribute in [a.name for a in obj.data.attributes if a.name.startswith(("rfs_ink", "rfs_lift"))]:
        obj.data.attributes.remove(obj.data.attributes[attribute])
    cover_with_paper(obj, two_sided=False)


def _detach(bake: Bake, frames: range, metres: float) -> None:
    """Give the root the motion that it has from its parents and constraints, and let go of them."""
    root, places = bake.root, []
    is_still = root.parent is None and not root.constraints and not root.animation_data
    for frame in frames[:1] if is_still else frames:
        bake.scene.frame_set(frame)
        places.append(Matrix.Scale(metres, 4) @ root.matrix_world)
    root.parent, root.rotation_mode = None, "QUATERNION"
    root.constraints.clear()
    root.delta_location, root.delta_rotation_quaternion, root.delta_scale = (0, 0, 0), (1, 0, 0, 0), (1, 1, 1)
    for curve in list(root.animation_data.drivers) if root.animation_data else ():
        if re.fullmatch(_TRANSFORM, curve.data_path):
            root.animation_data.drivers.remove(curve)
    curves = curves_of(root)
    for curve in [curve for curve in curves if re.fullmatch(_TRANSFORM, curve.data_path)]:
        curves.remove(curve)
    root.matrix_basis = places[0]
    if any(place != places[0] for place in places):
        if not (root.animation_data and root.animation_data.action):
            Actions(root.name, Workspace()).begin(root)
        locations, turns, scales = zip(*(place.decompose() for place in places), strict=True)
        quaternions = quaternion_tracks(np.array([turn.to_matrix() for turn in turns])[:, None])[:, 0]
        for name, track in (("location", locations), ("rotation_quaternion", quaternions), ("scale", scales)):
            add_track(root, name, frames, np.array(track))


def _key_weights(obj: Any, scene: Any, frames: range) -> None:
    """Keyframe the shape keys in place of their drivers. These formats know no modifiers, so apply those."""
    keys, weights = obj.data.shape_keys, []
    if keys is None:
        return
    for frame in frames:
        scene.frame_set(frame)
        weights.append(read_array(keys.key_blocks, "value", np.float32))
    keys.animation_data_clear()
    if obj.modifiers:
        keys = _apply_modifiers(obj)
    Actions(obj.name, Workspace()).begin(keys)
    for key, track in list(zip(keys.key_blocks, np.array(weights).T, strict=True))[1:]:
        changes = np.diff(track) != 0
        corners = np.flatnonzero(np.append(changes, True) | np.append(True, changes))
        add_curve(keys, key.path_from_id("value"), np.array(frames)[corners], track[corners])


def _apply_modifiers(obj: Any) -> Any:
    obj.show_only_shape_key = True
    shapes: dict[str, Any] = {}
    for index, key in enumerate(obj.data.shape_keys.key_blocks):
        obj.active_shape_key_index = index
        evaluated = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
        if not shapes:
            mesh = bpy.data.meshes.new_from_object(evaluated)
        shapes[key.name] = read_array(evaluated.data.vertices, "co", np.float32, 3)
        if len(shapes[key.name]) != len(mesh.vertices):
            raise InputError(
                f'The modifiers of "{obj.name}" change its number of vertices as it folds, which shape keys '
                "cannot hold. Export Alembic or USD, or turn those modifiers off."
            )
    obj.modifiers.clear()
    obj.data, obj.show_only_shape_key = mesh, False
    for name, points in shapes.items():
        obj.shape_key_add(name=name, from_mix=False).points.foreach_set("co", points.ravel())
    return mesh.shape_keys


def _part_panels(skin: Any) -> None:
    """Players turn a normal with its vertex's bone, so each flat panel needs vertices of its own."""
    editable: Any = bmesh.new()
    editable.from_mesh(skin.data)
    bodies, weights = editable.faces.layers.int.get(BODY_ATTRIBUTE), editable.verts.layers.deform.active
    groups = {group.name: group.index for group in skin.vertex_groups if group.name.startswith(BONE)}
    is_as_baked = bodies and weights and all(f"{BONE}{face[bodies]}" in groups for face in editable.faces)
    if is_as_baked and not any(face.smooth for face in editable.faces):
        hinges = [edge for edge in editable.edges if len({face[bodies] for face in edge.link_faces}) > 1]
        bmesh.ops.split_edges(editable, edges=hinges)
        bones = set(groups.values())
        for vertex in (vertex for vertex in editable.verts if vertex.link_faces):
            own = [(group, weight) for group, weight in vertex[weights].items() if group in bones]
            if len(own) == 1 and own[0][1] == 1:
                del vertex[weights][own[0][0]]
                vertex[weights][groups[f"{BONE}{vertex.link_faces[0][bodies]}"]] = 1.0
        editable.to_mesh(skin.data)
    editable.free()


def _write(path: str, suffix: str, frames: range) -> None:
    if suffix == ".glb":
        has_keys = any(getattr(obj.data, "shape_keys", None) for obj in bpy.context.scene.objects)
        bpy.ops.export_scene.gltf(
            filepath=path,
            export_format="GLB",
            export_apply=not has_keys,
            use_active_scene=True,
            export_animation_mode="SCENE",
            export_anim_scene_split_object=False,
            export_anim_slide_to_zero=True,
        )
    elif suffix == ".fbx":
        bpy.ops.export_scene.fbx(
            filepath=path,
            add_leaf_bones=False,
            bake_anim_use_nla_strips=False,
            bake_anim_use_all_actions=False,
            bake_anim_simplify_factor=0.0,
            path_mode="COPY",
            embed_textures=True,
        )
    elif suffix == ".abc":
        bpy.ops.wm.alembic_export(
            filepath=path, start=frames[0], end=frames[-1], vcolors=True, export_custom_properties=False
        )
    else:
        bpy.ops.wm.usd_export(
            filepath=path,
            export_animation=True,
            export_shapekeys=False,
            export_custom_properties=False,
            **_textures_stay(),
        )


def _textures_stay() -> dict[str, Any]:
    """USD would copy textures to a folder beside the file, which is not where the file ends up."""
    exporter: Any = bpy.ops.wm.usd_export
    has_mode = "export_textures_mode" in exporter.get_rna_type().properties
    return {
        "relative_paths": False,
        **({"export_textures_mode": "KEEP"} if has_mode else {"export_textures": False}),
    }


def _read(path: str, suffix: str, rate: tuple[int, float], start: int) -> int:
    """Import a file into an empty session, and return the frame on which it starts."""
    bpy.ops.wm.read_factory_settings(use_empty=True)
    bpy.context.scene.render.fps, bpy.context.scene.render.fps_base = rate
    if suffix == ".glb":
        bpy.ops.import_scene.gltf(filepath=path, disable_bone_shape=True)
        return 0
    if suffix == ".fbx":
        bpy.ops.import_scene.fbx(filepath=path)
        return round(min((action.frame_range[0] for action in bpy.data.actions), default=start))
    (bpy.ops.wm.alembic_import if suffix == ".abc" else bpy.ops.wm.usd_import)(filepath=path)
    return start

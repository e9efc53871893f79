"""A shot of some bakes: paper, lights, a background and a camera that sees the whole motion."""

import math
from collections.abc import Sequence
from importlib import import_module
from typing import Any

import bpy
import numpy as np
from mathutils import Euler

from ...core.animation.camera_view import fit_view
from ...core.base.arrays import Array
from ...core.base.errors import InputError
from ..scene.bake_records import Bake, check_object_mode
from .nodes import add_node, mix_colors, node_tree
from .ownership import find_owned, own
from .render_finish import dress

BACKGROUND = (0.93, 0.93, 0.92, 1.0)
_AMBIENT = (0.33, 0.34, 0.36, 1.0)
_FILLED = 0.88
"""The part of the picture's width or height that the motion fills."""
_SUNS = {"Key": (2.9, -60, 45, 12), "Fill": (0.55, 50, 15, 40)}
"""Strength, then degrees: turn from the camera, height and width. Suns suit a structure of any size."""


def set_up_shot(
    scene: Any, bakes: Sequence[Bake], azimuth: float = math.radians(25), elevation: float = math.radians(35)
) -> Any:
    """Set a scene up to render some bakes with Cycles, and return the camera.

    The camera is turned by ``azimuth`` from the front view and raised by ``elevation``, in radians.
    A second call moves the camera and lights of the first.
    """
    bakes = [bake for bake in bakes if any(obj.type == "MESH" for obj in bake.objects)]
    if not bakes:
        raise InputError("There is no bake to show. Bake a structure first.")
    check_object_mode(bakes)
    points = np.concatenate([dress(bake).positions.reshape(-1, 3) for bake in bakes])

    camera = scene.camera = _rig_object(scene, "Camera", bpy.data.cameras)
    camera.rotation_euler = _looking_from(azimuth, elevation)
    frame_points(scene, points)
    for name, (strength, turn, height, width) in _SUNS.items():
        sun = _rig_object(scene, name, bpy.data.lights, "SUN")
        sun.data.energy, sun.data.angle = strength, math.radians(width)
        direction = _looking_from(
            azimuth + math.radians(turn), math.copysign(math.radians(height), elevation)
        )
        sun.rotation_euler = direction
        sun.location = points.mean(axis=0) + np.array(direction.to_matrix().col[2]) * camera.data.clip_end / 4
    _set_world(scene)
    _set_renderer(scene)
    # The animator may have moved the last keyframe.
    animated = [obj.animation_data for bake in bakes for obj in bake.objects if obj.animation_data]
    if ends := [data.action.frame_range[1] for data in animated if data.action]:
        scene.frame_end = max(scene.frame_start, math.ceil(max(ends)))
    return camera


def frame_points(scene: Any, points: Array) -> None:
    """Move the scene's camera, without turning it, until the points fill its picture."""
    camera, render = scene.camera, scene.render
    lens = camera.data
    lens.type, lens.sensor_fit, lens.shift_x, lens.shift_y = "PERSP", "AUTO", 0, 0
    size = np.array(
        [render.resolution_x * render.pixel_aspect_x, render.resolution_y * render.pixel_aspect_y]
    )
    slopes = _FILLED * lens.sensor_width / (2 * lens.lens) * size / size.max()
    view = fit_view(points, np.array(camera.rotation_euler.to_matrix()), tuple(slopes))
    camera.location = view.location
    # A short depth range is what lets a depth buffer tell close layers apart.
    lens.clip_start, lens.clip_end, lens.display_size = view.near / 4, view.far * 4, view.near / 8


def _looking_from(azimuth: float, elevation: float) -> Euler:
    return Euler((math.pi / 2 - elevation, 0, azimuth))


def _rig_object(scene: Any, role: str, blocks: Any, *arguments: Any) -> Any:
    if obj := find_owned(scene.objects, role):
        obj.rotation_mode = "XYZ"
        return obj
    collection = find_owned(scene.collection.children_recursive, "Rig")
    if collection is None:
        collection = own(bpy.data.collections.new("Fold Shot"), "Rig")
        scene.collection.children.link(collection)
    obj = own(bpy.data.objects.new(f"Fold {role}", blocks.new(f"Fold {role}", *arguments)), role)
    if obj.type == "CAMERA":
        obj.data.lens = 70
    collection.objects.link(obj)
    return obj


def _set_world(scene: Any) -> None:
    world = find_owned(bpy.data.worlds, "World")
    if world is None:
        world = own(bpy.data.worlds.new("Fold World"), "World")
        world.color = BACKGROUND[:3]
        # An even sky is found well enough by the rays that bounce into it.
        world.cycles.sampling_method = "NONE"
        tree = node_tree(world)
        sky = add_node(tree, "ShaderNodeBackground", 0, 0)
        tree.links.new(sky.outputs[0], add_node(tree, "ShaderNodeOutputWorld", 220, 0).inputs[0])
        seen = add_node(tree, "ShaderNodeLightPath", -450, 0).outputs["Is Camera Ray"]
        light, backdrop = mix_colors(tree, seen, sky.inputs["Color"], -220)
        light.default_value, backdrop.default_value = _AMBIENT, BACKGROUND
    if scene.world not in (None, world) and scene.world.users == 1 and scene.world.library is None:
        # Blender would drop the user's world on saving.
        scene.world.use_fake_user = True
    scene.world = world


def _set_renderer(scene: Any) -> None:
    """Cycles needs no graphics driver, so the same file renders on a farm. Soft light needs few samples."""
    if scene.get("rfs_shot"):
        return
    scene["rfs_shot"] = True
    scene.render.engine, scene.render.use_persistent_data = "CYCLES", True
    # Some builds, such as Debian's, have no denoiser, and would refuse to render with it turned on.
    can_denoise = bool(import_module("_cycles").with_openimagedenoise)
    scene.cycles.use_denoising = can_denoise
    scene.cycles.samples, scene.cycles.preview_samples = 16 if can_denoise else 64, 16
    scene.cycles.max_bounces, scene.cycles.use_light_tree = 3, False
    scene.cycles.denoising_prefilter, scene.cycles.denoising_quality = "NONE", "FAST"
    scene.view_settings.view_transform = "Standard"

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
from ..scene.nodes import add_node, mix_colors, node_tree
from ..scene.ownership import find_owned, is_owned, own
from .render_finish import dress

BACKGROUND = (0.93, 0.93, 0.92, 1.0)
_AMBIENT = (0.33, 0.34, 0.36, 1.0)
_SET_UP = "rfs_shot"
"""On a scene whose renderer a shot has chosen."""
_FILLED = 0.88
"""The part of the picture's width or height that the motion fills."""
_SUNS = {"Key": (2.9, -60, 45, 12), "Fill": (0.55, 50, 15, 40)}
"""Strength, then degrees: turn from the camera, height and width. Suns suit a structure of any size."""


def set_up_shot(
    scene: Any,
    bakes: Sequence[Bake],
    azimuth: float = math.radians(25),
    elevation: float = math.radians(35),
    *,
    replace: bool = False,
    lifts: Sequence[Array] | None = None,
) -> list[str]:
    """Make some bakes fit to render, and add what the scene lacks. Returns what was kept of the user's.

    The camera is turned by ``azimuth`` from the front view and raised by ``elevation``, in radians. A second
    call moves the camera and lights of the first. With ``replace``, ours take the place of the user's,
    which stay in the file. ``lifts`` are those of each bake's layers, if they are known.
    """
    bakes = showable(bakes)
    points = np.concatenate(
        [dress(bake, lifts[n] if lifts else None).positions.reshape(-1, 3) for n, bake in enumerate(bakes)]
    )

    cameras, lamps = (
        [o for o in scene.objects if o.type == kind and not is_owned(o)] for kind in ("CAMERA", "LIGHT")
    )
    has_own = {
        "camera": scene.camera.name in scene.objects and not is_owned(scene.camera)
        if scene.camera
        else cameras,
        "lights": [lamp for lamp in lamps if not lamp.hide_render],
        "world": scene.world is not None and not is_owned(scene.world),
    }
    # Only in a scene that has none of these can Blender's default renderer be taken as not yet chosen.
    is_chosen = any(has_own.values()) or "EEVEE" not in scene.render.engine or scene.get(_SET_UP)
    has_own["renderer"] = is_chosen and not (scene.get(_SET_UP) and scene.render.engine == "CYCLES")
    kept = [] if replace else [name for name, is_own in has_own.items() if is_own]

    if "camera" in kept:
        scene.camera = scene.camera or cameras[0]
    else:
        scene.camera = _rig_object(scene, "Camera", bpy.data.cameras)
        scene.camera.rotation_euler = _looking_from(azimuth, elevation)
        frame_points(scene, points)
    if "lights" not in kept:
        for lamp in (lamp for lamp in lamps if not lamp.library):
            lamp.hide_render = True
        _add_suns(scene, points, azimuth, elevation)
    if "world" not in kept:
        _set_world(scene)
    if "renderer" not in kept:
        _set_renderer(scene)
    last = max(bake.played_frames[-1] for bake in bakes)
    scene.frame_end = max(last, scene.frame_start if replace else scene.frame_end)
    return kept


def showable(bakes: Sequence[Bake]) -> list[Bake]:
    """Return the bakes that have something to show, or raise an InputError."""
    bakes = [bake for bake in bakes if bake.meshes]
    if not bakes:
        raise InputError("There is no bake to show. Bake a structure first.")
    check_object_mode(bakes)
    return bakes


def _add_suns(scene: Any, points: Array, azimuth: float, elevation: float) -> None:
    for name, (strength, turn, height, width) in _SUNS.items():
        sun = _rig_object(scene, name, bpy.data.lights, "SUN")
        sun.data.energy, sun.data.angle = strength, math.radians(width)
        direction = _looking_from(
            azimuth + math.radians(turn), math.copysign(math.radians(height), elevation)
        )
        sun.rotation_euler = direction
        sun.location = (
            points.mean(axis=0) + np.array(direction.to_matrix().col[2]) * 2 * np.ptp(points, axis=0).max()
        )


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
    if scene.get(_SET_UP) and scene.render.engine == "CYCLES":
        return
    scene[_SET_UP] = True
    scene.render.engine, scene.render.use_persistent_data = "CYCLES", True
    # Some builds, such as Debian's, have no denoiser, and would refuse to render with it turned on.
    can_denoise = bool(import_module("_cycles").with_openimagedenoise)
    scene.cycles.use_denoising = can_denoise
    scene.cycles.samples, scene.cycles.preview_samples = 16 if can_denoise else 64, 16
    scene.cycles.max_bounces, scene.cycles.use_light_tree = 3, False
    scene.cycles.denoising_prefilter, scene.cycles.denoising_quality = "NONE", "FAST"
    scene.view_settings.view_transform = "Standard"

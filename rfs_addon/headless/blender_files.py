"""A clip as a file that Blender writes. Each call starts from an empty Blender session."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import bpy

from ...core.animation.clip import Clip
from ...core.base.units import METRES
from ..bake.scene_bake import bake_motion
from ..scene.bake_records import Bake
from ..shot.paper_material import cover_with_paper
from ..shot.studio import frame_points, set_up_shot

_SIZES = {".blend": (1920, 1080), ".png": (1280, 960), ".mp4": (960, 540)}
_VIDEO_SAMPLES = 8


def write_file(
    clip: Clip, path: Path, size: tuple[int, int] | None, progress: Callable[[float], None]
) -> None:
    suffix = path.suffix.lower()
    bake = fresh_bake(clip)
    scene = bake.scene
    if suffix not in _SIZES:
        _export(bake, suffix, str(path), METRES.get(clip.unit, 1.0))
        return
    scene.render.resolution_x, scene.render.resolution_y = size or _SIZES[suffix]
    set_up_shot(scene, [bake])
    if suffix == ".blend":
        _save_blend(bake, clip.unit, str(path))
    elif suffix == ".png":
        scene.frame_set(scene.frame_end)
        frame_points(scene, clip.positions[-1])
        render_picture(scene, path)
    else:
        _render_video(scene, path, progress)


def fresh_bake(clip: Clip) -> Bake:
    """Empty the session and bake a clip in it."""
    bpy.ops.wm.read_factory_settings(use_empty=True)
    scene = bpy.context.scene
    scene.frame_end = scene.frame_start
    bake = bake_motion(clip, scene)
    bake.root.select_set(True)
    bpy.context.view_layer.objects.active = bake.root
    # The note goes into a picture's metadata, so that a bent motion stays labelled as bent.
    scene.render.use_stamp_note, scene.render.stamp_note_text = True, bake.summary()
    scene.render.use_stamp_filename = scene.render.use_stamp_hostname = False
    return bake


def render_picture(scene: Any, path: Path) -> None:
    """Render the current frame as a PNG file."""
    scene.render.image_settings.color_mode = "RGBA" if scene.render.film_transparent else "RGB"
    bpy.ops.render.render()
    bpy.data.images["Render Result"].save_render(str(path), scene=scene)


def _save_blend(bake: Bake, unit: str, path: str) -> None:
    scene = bake.scene
    if unit in METRES:
        scene.unit_settings.system = "IMPERIAL" if unit == "in" else "METRIC"
        scene.unit_settings.scale_length, scene.unit_settings.length_unit = METRES[unit], "ADAPTIVE"
    # The file opens on the camera's view, and orbits about the structure whatever its size.
    lens = scene.camera.data
    for area in (area for screen in bpy.data.screens for area in screen.areas if area.type == "VIEW_3D"):
        space: Any = area.spaces[0]
        space.clip_start, space.clip_end = lens.clip_start / 10, lens.clip_end * 10
        space.region_3d.view_perspective, space.region_3d.view_distance = "CAMERA", lens.clip_end / 5
    bpy.ops.wm.save_as_mainfile(filepath=path, compress=True, relative_remap=False)


def _render_video(scene: Any, path: Path, progress: Callable[[float], None]) -> None:
    render = scene.render
    # H.264 needs even sizes.
    render.resolution_x += render.resolution_x % 2
    render.resolution_y += render.resolution_y % 2
    if hasattr(render.image_settings, "media_type"):
        render.image_settings.media_type = "VIDEO"
    render.image_settings.file_format = "FFMPEG"
    render.ffmpeg.format, render.ffmpeg.codec, render.ffmpeg.constant_rate_factor = "MPEG4", "H264", "HIGH"
    scene.cycles.samples, scene.cycles.use_denoising = _VIDEO_SAMPLES, False
    render.filepath, render.use_file_extension = str(path), False
    bpy.app.handlers.render_post.append(lambda *_: progress(scene.frame_current / scene.frame_end))
    bpy.ops.render.render(animation=True)


def _export(bake: Bake, suffix: str, path: str, metres: float) -> None:
    """Other programs take lengths as metres and know no two-sided materials."""
    scene, baked = bake.scene, bake.root
    baked.scale = (metres,) * 3
    cover_with_paper(baked, two_sided=False)
    if suffix == ".glb":
        bpy.ops.export_scene.gltf(
            filepath=path,
            export_format="GLB",
            export_animation_mode="SCENE",
            export_anim_scene_split_object=False,
            export_anim_slide_to_zero=True,
        )
    elif suffix == ".abc":
        bpy.ops.wm.alembic_export(filepath=path, start=scene.frame_start, end=scene.frame_end, vcolors=True)
    else:
        bpy.ops.wm.usd_export(filepath=path, export_animation=True, export_shapekeys=False)

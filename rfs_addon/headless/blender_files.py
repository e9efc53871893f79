"""A clip as a file that Blender writes. Each call starts from an empty Blender session."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import bpy

from ...core.animation.clip import Clip
from ...core.base.units import METRES
from ..bake.scene_bake import bake_motion
from ..scene.bake_records import Bake
from ..shot.studio import frame_points, set_up_shot
from .exchange_files import export_bake
from .read_back import check_picture, check_plays, played_points, read_back, written

_SIZES = {".blend": (1920, 1080), ".png": (1280, 960), ".mp4": (960, 540)}
_VIDEO_SAMPLES = 8
_SLOWEST_RATE, _FASTEST_RATE = 1, 120
"""The frames a second between which a simulation plays in real time. Players cannot keep up with more."""


def write_file(
    clip: Clip, mode: str, path: Path, size: tuple[int, int] | None, progress: Callable[[float], None]
) -> None:
    """Raises a RigidFoldError unless the file reads back as it should."""
    suffix = path.suffix
    bake = fresh_bake(clip, mode)
    scene = bake.scene
    if suffix not in _SIZES:
        export_bake(bake, path, METRES.get(clip.unit, 1.0), progress)
        return
    width, height = size or _SIZES[suffix]
    # H.264 needs even sizes.
    size = (width + width % 2, height + height % 2) if suffix == ".mp4" else (width, height)
    scene.render.resolution_x, scene.render.resolution_y = size
    set_up_shot(scene, [bake], replace=True)
    frames = range(scene.frame_start, scene.frame_end + 1)
    with written(path):
        if suffix == ".blend":
            expected = played_points(scene, frames)
            scene.frame_set(frames[0])
            _save_blend(bake, clip.unit, str(path))
        elif suffix == ".png":
            scene.frame_set(scene.frame_end)
            frame_points(scene, clip.positions[-1])
            render_picture(scene, path)
        else:
            _render_video(scene, path, progress)
    with read_back(path):
        if suffix == ".blend":
            bpy.ops.wm.open_mainfile(filepath=str(path))
            check_plays(bpy.context.scene, frames[0], expected)
        else:
            check_picture(path, size, len(frames) if suffix == ".mp4" else None)


def fresh_bake(clip: Clip, mode: str = "SHAPE_KEYS") -> Bake:
    """Empty the session and bake a clip in it."""
    bpy.ops.wm.read_factory_settings(use_empty=True)
    scene = bpy.context.scene
    scene.frame_end = scene.frame_start
    if clip.seconds:
        # A whole rate: Blender's glTF exporter multiplies by the base of any other, where it should divide.
        scene.render.fps = min(max(round((len(clip) - 1) / clip.seconds), _SLOWEST_RATE), _FASTEST_RATE)
    bake = bake_motion(clip, scene, mode)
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
    if hasattr(render.image_settings, "media_type"):
        render.image_settings.media_type = "VIDEO"
    render.image_settings.file_format = "FFMPEG"
    render.ffmpeg.format, render.ffmpeg.codec, render.ffmpeg.constant_rate_factor = "MPEG4", "H264", "HIGH"
    scene.cycles.samples, scene.cycles.use_denoising = _VIDEO_SAMPLES, False
    render.filepath, render.use_file_extension = str(path), False
    bpy.app.handlers.render_post.append(lambda *_: progress(scene.frame_current / scene.frame_end))
    bpy.ops.render.render(animation=True)

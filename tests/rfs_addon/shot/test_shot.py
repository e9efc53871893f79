"""The shot, judged by Blender's own projection and by rendered pixels."""

import math
import runpy
from pathlib import Path

import bpy
import numpy as np
import pytest
from baked import MODES, add_empty, add_strip, apart, inventory, played, shown_meshes
from bpy_extras.object_utils import world_to_camera_view
from mathutils import Vector
from PIL import Image
from rfs.core import fold, pattern
from rfs.rfs_addon.bake.scene_bake import bake_motion

COLORS = {"red": (1, 0, 0, 1), "green": (0, 1, 0, 1), "blue": (0, 0, 1, 1)}


def render_middle(scene, path):
    """Render the last frame small, and return the pixels around the last pose's middle."""
    scene.frame_set(scene.frame_end)
    middle = played([scene.frame_end])[0][0].mean(axis=0)
    x, y, _ = world_to_camera_view(scene, scene.camera, Vector(middle))
    scene.render.resolution_percentage, scene.render.filepath = 4, str(path)
    scene.cycles.samples, scene.cycles.use_denoising = 8, False
    bpy.ops.render.render(write_still=True)
    pixels = np.array(Image.open(path).convert("RGB"), float)
    row, column = round((1 - y) * len(pixels)), round(x * pixels.shape[1])
    return pixels[row - 4 : row + 4, column - 4 : column + 4].reshape(-1, 3)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(("scale", "size"), [(1e-3, (400, 300)), (500, (300, 700))])
def test_the_camera_frames_the_whole_motion_at_any_scale(context, mode, scale, size):
    scene = context.scene
    scene.render.resolution_x, scene.render.resolution_y = size
    strip = add_strip(120, -150, 70)
    strip.scale, strip.location = (scale,) * 3, (9 * scale, 0, -3 * scale)
    bpy.ops.rfs.bake(mode=mode, frames=8)
    bpy.ops.rfs.set_up_shot(replace=True)
    points = played(range(1, 9))[0].reshape(-1, 3)
    seen = np.array([world_to_camera_view(scene, scene.camera, Vector(point)) for point in points])
    low, high = seen.min(axis=0), seen.max(axis=0)
    assert (low[:2] > 0.03).all() and (high[:2] < 0.97).all() and (high - low)[:2].max() > 0.8
    assert (low + high)[:2] == pytest.approx(1, abs=0.01)
    assert scene.camera.data.clip_start < low[2] and high[2] < scene.camera.data.clip_end
    assert scene.frame_end == 8


@pytest.mark.parametrize("mine", ["camera", "light", "world", "engine"])
def test_a_shot_adds_what_is_missing_and_replaces_only_when_asked(context, mine):
    scene, own = context.scene, None
    if mine in ("camera", "light"):
        data = bpy.data.cameras.new("Mine") if mine == "camera" else bpy.data.lights.new("Mine", "POINT")
        scene.collection.objects.link(own := bpy.data.objects.new("Mine", data))
    elif mine == "world":
        scene.world = bpy.data.worlds.new("Mine")
    else:
        scene.render.engine = "BLENDER_WORKBENCH"
    engine = scene.render.engine
    add_strip(90)
    bpy.ops.rfs.bake(frames=3)
    bpy.ops.rfs.set_up_shot()

    def theirs():
        lit = [obj.name for obj in scene.objects if obj.type == "LIGHT" and not obj.hide_render]
        return [scene.camera.name == "Mine", lit == ["Mine"], scene.world.name == "Mine"]

    assert theirs() == [mine == each for each in ("camera", "light", "world")]
    assert (scene.render.engine, scene.frame_end) == (engine, 250) and (
        own is None or own.location.length == 0
    )
    bpy.ops.rfs.set_up_shot(replace=True)
    assert not any(theirs()) and (scene.render.engine, scene.frame_end) == ("CYCLES", 3)


def test_the_camera_sees_a_bake_wherever_its_parent_carries_it(context):
    scene, strip = context.scene, add_strip(90)
    strip.parent = stand = add_empty("Stand")
    for frame, stand.location.x in ((1, 0), (4, 20)):
        stand.keyframe_insert("location", frame=frame)
    bpy.ops.rfs.bake(frames=4)
    bpy.ops.rfs.set_up_shot()
    points = played(range(1, 5))[0].reshape(-1, 3)
    seen = np.array([world_to_camera_view(scene, scene.camera, Vector(point)) for point in points])
    assert np.abs(seen[:, :2] - 0.5).max() < 0.47


def test_solidify_after_the_shot_makes_no_spikes(context):
    bake = bake_motion(fold(pattern("box"), 9), context.scene)
    bpy.ops.rfs.set_up_shot()
    solidify = bake.root.modifiers.new("Thick", "SOLIDIFY")
    solidify.thickness, solidify.use_even_offset = 0.01, True
    without = played([9])[0][0]
    bake.root.modifiers["Fold Layers"].show_viewport = True
    assert apart(played([9])[0][0], without) < 1e-3


def test_a_second_shot_reuses_the_first_and_keeps_the_users_world(context):
    world = context.scene.world = bpy.data.worlds.new("Mine")
    add_strip(180)
    assert not bpy.ops.rfs.set_up_shot.poll()
    bpy.ops.rfs.bake(frames=3)
    bpy.ops.rfs.set_up_shot(replace=True)
    before, context.scene.cycles.samples = inventory(), 500
    bpy.ops.rfs.set_up_shot(azimuth=2)
    assert inventory() == before and len(shown_meshes()[0].modifiers) == 1
    assert context.scene.cycles.samples == 500 and world.use_fake_user


@pytest.mark.parametrize(("angle", "blue_on_top"), [(180, True), (-180, False)])
def test_paper_shows_a_different_colour_on_each_side(context, tmp_path, angle, blue_on_top):
    add_strip(angle)
    bpy.ops.rfs.bake(frames=6)
    bpy.ops.rfs.set_up_shot(elevation=1.2)
    pixels = render_middle(context.scene, tmp_path / "paper.png")
    assert ((pixels[:, 2] > pixels[:, 0]) == blue_on_top).all() and pixels.max(axis=1).min() > 100


@pytest.mark.parametrize(("mode", "is_solid"), [*((mode, False) for mode in MODES), ("OBJECTS", True)])
@pytest.mark.parametrize(("elevation", "outermost"), [(70, "blue"), (-70, "red")])
def test_a_flat_stack_shows_its_outermost_layer_only(context, tmp_path, mode, is_solid, elevation, outermost):
    strip = add_strip(-180, 180)
    strip.rotation_euler = (0.1, 0.2, 0.3)
    for face, (name, color) in zip(strip.data.polygons, COLORS.items(), strict=True):
        material = bpy.data.materials.new(name)
        if material.node_tree is None:
            material.use_nodes = True
        material.node_tree.nodes["Principled BSDF"].inputs["Base Color"].default_value = color
        strip.data.materials.append(material)
        face.material_index = face.index
    bpy.ops.rfs.bake(frames=8)
    bpy.ops.rfs.set_up_shot(elevation=math.radians(elevation))
    bpy.ops.rfs.bake(mode=mode, frames=8)
    for obj in shown_meshes() if is_solid else ():
        obj.modifiers.new("Thick", "SOLIDIFY").offset = 0
    pixels = render_middle(context.scene, tmp_path / "stack.png")
    shown = list(COLORS).index(outermost)
    assert pixels[:, shown].min() > 150 and np.delete(pixels, shown, axis=1).max() < 100


def test_the_shot_leaves_the_baked_geometry_exact(context):
    bake_motion(fold(pattern("box"), 9), context.scene)
    before = played(range(1, 10))[0]
    bpy.ops.rfs.set_up_shot()
    assert len(shown_meshes()[0].modifiers) == 1
    assert np.array_equal(played(range(1, 10))[0], before)


def test_the_example_script_bakes_and_renders(context, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(Path(__file__).parents[3] / "scripts/examples/two_sheets.py"))["main"]((64, 36))
    assert np.array(Image.open("two_sheets.png").convert("L")).std() > 10
    positions, _ = played((1, 48))
    assert np.ptp(positions[1, :, 2]) > 1.5 * np.ptp(positions[0, :, 2])
    assert Path("two_sheets.blend").is_file()

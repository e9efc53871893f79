"""Bakes, judged by what Blender plays."""

import dataclasses

import bpy
import numpy as np
import pytest
from baked import MODES, add_stacked_miura, add_strip, inventory, played, shown_meshes, strip_tip
from foldables import vertex
from reference import checker, expected, needs_shared
from rfs.core import EdgeKind, InputError, Sheet, Structure, fold, pattern
from rfs.core.animation.clip import Clip
from rfs.rfs_addon import create_structure
from rfs.rfs_addon.bake.scene_bake import bake_motion
from rfs.rfs_addon.scene.bake_records import bakes
from rfs.rfs_addon.scene.scene_structure import read_structure

each_mode = pytest.mark.parametrize("mode", MODES)


@needs_shared
@each_mode
def test_stacked_miura_from_plain_meshes_reaches_the_papers_angles(context, mode):
    add_stacked_miura()
    assert bpy.ops.rfs.bake(mode=mode, frames=60) == {"FINISHED"}
    figures = checker().measure(*played(range(1, 61)), expected("paper")["stacked_miura_unit_3floor"])[0]
    assert checker().broken_limits(figures, 1e-4) == []


@each_mode
def test_stacked_miura_stays_joined_and_ends_flat(context, mode):
    add_stacked_miura()
    bpy.ops.rfs.bake(mode=mode, frames=12)
    positions, _ = played(range(1, 13))
    distances = np.linalg.norm(positions[:, :, None] - positions[:, None], axis=3)
    assert distances[:, distances[0] < 1e-6].max() < 1e-4
    assert np.linalg.svd(positions[-1] - positions[-1].mean(axis=0))[1][2] < 1e-2


@each_mode
def test_each_frame_from_the_start_frame_is_an_exact_pose(context, mode):
    context.scene.frame_start, context.scene.frame_end = 20, 22
    add_strip(90, -45)
    bpy.ops.rfs.bake(mode=mode, frames=7)
    positions, faces = played(range(18, 30))
    parts = np.clip((np.arange(18, 30) - 20) / 6, 0, 1)
    assert positions[:, faces[2][1]] == pytest.approx(
        np.array([strip_tip([90 * part, -45 * part]) for part in parts]), abs=1e-5
    )
    assert context.scene.frame_end == 26


def test_the_fold_value_retimes_shape_keys_without_python(context):
    add_strip(120)
    bpy.ops.rfs.bake(frames=5)
    (baked,) = shown_meshes()
    assert {curve.driver.type for curve in baked.data.shape_keys.animation_data.drivers} == {"AVERAGE"}
    baked.animation_data_clear()
    for frame, value in ((1, 1.0), (10, 0.25), (30, 0.5)):
        baked["Fold"] = value
        baked.keyframe_insert('["Fold"]', frame=frame)
    for keep_timing, angles in ((None, (120, 30, 60)), (True, (120, 30, 60)), (False, (0, 120, 120))):
        if keep_timing is not None:
            bpy.ops.rfs.bake(frames=9, keep_timing=keep_timing)
        positions, faces = played((1, 10, 30))
        assert positions[:, faces[1][1]] == pytest.approx(
            np.array([strip_tip([a]) for a in angles]), abs=1e-5
        )
    # The one is the action that this test took off the bake.
    assert sum(not action.users for action in bpy.data.actions) <= 1


def test_objects_turn_through_180_degrees_without_a_flip(context):
    add_strip(150, 150, 150)
    bpy.ops.rfs.bake(mode="OBJECTS", frames=31)
    bodies = shown_meshes()
    assert len(bodies) == 4 and len({body.parent for body in bodies}) == 1
    frames = np.arange(1, 31.1, 0.5)
    positions, faces = played(frames)
    exact = [strip_tip([5 * (frame - 1)] * 3) for frame in frames]
    assert positions[:, faces[3][1]] == pytest.approx(np.array(exact), abs=0.02)


@each_mode
def test_the_stated_error_is_what_blender_plays_between_frames(context, mode):
    # An armature is exact between frames too, unless it has a loop.
    add_strip(100, -60) if mode != "ARMATURE" else create_structure(
        vertex([50, 70, 130, 110], [150]), context
    )
    bpy.ops.rfs.bake(mode=mode, frames=4)
    positions, faces = played([1, *np.arange(1.125, 4, 0.125)])
    if mode != "OBJECTS":
        sides = np.linalg.norm(positions[:, faces] - positions[:, np.roll(faces, 1, axis=1)], axis=3)
        measured = np.abs(sides - sides[0]).max() / np.median(sides[0])
    else:
        distances = np.linalg.norm(positions[:, :, None] - positions[:, None], axis=3)
        measured = distances[:, distances[0] < 1e-6].max()
    assert measured > 0.01
    assert bakes(context.scene)[0].error == pytest.approx(measured, rel=0.01)


@each_mode
def test_a_bake_can_be_cleared_without_a_trace(context, mode):
    strip = add_strip(90)
    strip.display_type = "SOLID"
    before, points = inventory(), [vertex.co[:] for vertex in strip.data.vertices]
    assert not bpy.ops.rfs.clear_bake.poll()
    bpy.ops.rfs.bake(mode=mode, frames=3)
    bpy.ops.rfs.bake(mode=mode, frames=3)
    assert [vertex.co[:] for vertex in strip.data.vertices] == points and strip.data.shape_keys is None
    context.view_layer.objects.active = shown_meshes()[0]
    bpy.ops.rfs.clear_bake()
    assert inventory() == before and "rfs_bakes" not in context.scene
    assert (strip.display_type, strip.hide_render, context.active_object) == ("SOLID", False, strip)


@each_mode
def test_a_bake_replaces_its_own_earlier_bake_and_nothing_else(context, mode):
    other = add_strip(30, name="Other")
    bpy.ops.rfs.bake(frames=3)
    strip = add_strip(90)
    bpy.ops.rfs.bake(frames=3)
    earlier = bakes(context.scene)[1].root
    kept, label = earlier.copy(), bpy.data.objects.new("Label", None)
    for obj in (kept, label):
        earlier.users_collection[0].objects.link(obj)
    earlier.location.x, label.parent, kept.name = 5, earlier, "Kept"
    strip.name, earlier.name = "Renamed", "Mine"
    context.view_layer.objects.active = earlier
    bpy.ops.rfs.bake(mode=mode, frames=3)

    names = set(context.scene.objects.keys())
    assert {"Kept", "Label", "Other Bake", "Mine"} <= names and "Renamed Bake" not in bpy.data.objects
    assert label.matrix_world.translation.x == 5 and kept.animation_data.action and kept.data.shape_keys
    assert {b.root.name: b.sources for b in bakes(context.scene)} == {
        "Other Bake": [other],
        "Mine": [strip],
        "Kept": [],
    }


def test_a_duplicated_structure_gets_a_bake_of_its_own(context):
    strip = add_strip(90)
    bpy.ops.rfs.bake(frames=3)
    twin = strip.copy()
    context.scene.collection.objects.link(twin)
    context.view_layer.objects.active = twin
    bpy.ops.rfs.bake(frames=3)
    assert [bake.sources for bake in bakes(context.scene)] == [[strip], [twin]]


@each_mode
def test_baking_again_after_the_user_deleted_the_bake(context, mode):
    strip = add_strip(90)
    bpy.ops.rfs.bake(mode=mode, frames=3)
    before = inventory()
    bakes(context.scene)[0].root.select_set(True)
    bpy.ops.object.delete()
    assert not bakes(context.scene) and not strip.hide_render and not bpy.ops.rfs.set_up_shot.poll()
    context.view_layer.objects.active = strip
    bpy.ops.rfs.bake(mode=mode, frames=3)
    assert {**inventory(), "shape_keys": None} == {**before, "shape_keys": None}


def test_a_bake_knows_when_its_structure_has_changed(context):
    strip = add_strip(90)
    bpy.ops.rfs.bake(frames=3)
    assert not bakes(context.scene)[0].is_stale
    strip.data.vertices[0].co.x = -1
    assert bakes(context.scene)[0].is_stale


@pytest.mark.parametrize(
    ("options", "message"), [({"frames": 1}, "2 to 5,000"), ({"frames": 10**6}, "2 to 5,000"), ({}, "locked")]
)
def test_a_refused_bake_keeps_the_earlier_one(context, options, message):
    sheets = add_stacked_miura()
    bpy.ops.rfs.bake(frames=3)
    before = inventory()
    sheets[2].data.vertices[4].co.x += 0.3
    with pytest.raises(RuntimeError, match=message):
        bpy.ops.rfs.bake(**options)
    assert inventory() == before


@each_mode
def test_a_bake_that_fails_halfway_leaves_the_scene_as_it_was(context, mode):
    strip = add_strip(90)
    bpy.ops.rfs.bake(frames=3)
    before = inventory()
    motion = fold(read_structure(strip).structure, 3)
    clip = Clip.from_motion(motion)
    bodies = dataclasses.replace(clip.bodies, poses=motion.body_poses[:2])
    broken = dataclasses.replace(
        clip, positions=[*motion.positions[:2], motion.positions[2, 1:]], bodies=bodies
    )
    with pytest.raises((RuntimeError, ValueError, IndexError)):
        bake_motion(broken, context.scene, mode, sources=[strip])
    assert inventory() == before and len(bakes(context.scene)) == 1


def test_a_motion_of_other_meshes_is_refused(context):
    with pytest.raises(InputError, match="changed"):
        bake_motion(fold(pattern("miura"), 2), context.scene, sources=[add_strip(90)])


def test_a_bake_from_a_newer_format_is_left_alone(context):
    add_strip(90)
    bpy.ops.rfs.bake(frames=3)
    bakes(context.scene)[0].record["version"] += 1
    with pytest.raises(RuntimeError, match="newer"):
        bpy.ops.rfs.bake(frames=3)


@each_mode
@pytest.mark.parametrize("target", [0, 20])
def test_a_motion_is_labelled_as_bent_only_if_a_panel_bends(context, mode, target):
    kinds = [EdgeKind.CREASE, EdgeKind.BEND]
    points = [(x, y) for x in range(4) for y in (0, 1)]
    faces = [(2 * x, 2 * x + 2, 2 * x + 3, 2 * x + 1) for x in range(3)]
    motion = fold(Structure((Sheet(points, faces, [(2, 3), (4, 5)], 1.0, kinds=kinds),), name="Card"), 3)
    motion = dataclasses.replace(motion, angles=motion.angles + np.radians([0, target]))
    bake = bake_motion(motion, context.scene, mode)
    assert bake.root.name == ("Card Bent" if target else "Card Bake")
    assert bake.root.get("rfs_bent", 0) == pytest.approx(target)
    assert ("bend by up to 20°" in bake.summary()) == bool(target)

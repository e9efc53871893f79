"""Stages: undo in edit mode, marks that change, timing, and poses made by hand."""

import math

import bpy  # isort: skip  (the bpy wheel provides bmesh only once it is loaded)
import bmesh
import numpy as np
import pytest
from baked import add_stacked_miura, add_strip, played, strip_tip
from rfs.core import fold, load
from rfs.rfs_addon import create_structure, read_structure
from rfs.rfs_addon.scene.bake_records import bakes
from selections import select

rfs = bpy.ops.rfs


def end_degrees(obj):
    return np.degrees(fold(read_structure(obj).structure, 2).angles[-1])


def stage_each(obj, *edges):
    for edge in edges:
        rfs.add_stage()
        select("edges", {obj: [edge]})
        rfs.assign_to_stage(role="TARGET")


def walk_the_history(describe, *actions):
    """Do some actions as buttons would, then undo and redo them all, and compare each state."""
    bpy.ops.ed.undo_push()
    states = [describe()]
    for action in actions:
        action()
        bpy.ops.ed.undo_push()
        states.append(describe())
        assert states[-1] != states[-2]
    for step, expected in ((bpy.ops.ed.undo, states[-2::-1]), (bpy.ops.ed.redo, states[1:])):
        for state in expected:
            step()
            assert describe() == state


def test_undo_in_edit_mode_brings_back_stages_and_steers(context):
    add_strip(90, 40)
    bpy.ops.ed.undo_push()
    select("faces", {context.active_object: [0, 1, 2]})

    def describe():
        stages = read_structure(bpy.context.active_object).structure.stages
        return [(s.name, dict(s.targets), s.steer) for s in stages], sorted(bpy.data.objects.keys())

    def steer():
        bpy.ops.mesh.select_all(action="DESELECT")
        mesh = bmesh.from_edit_mesh(bpy.context.active_object.data)
        list(mesh.faces)[2].select_set(True)
        rfs.add_steer()

    walk_the_history(
        describe,
        rfs.add_stage,
        rfs.assign_to_stage,
        steer,
        rfs.add_stage,
        rfs.move_stage,
        rfs.remove_stage,
        rfs.remove_stage,
    )


def test_undo_in_edit_mode_brings_back_connections_seeds_and_anchors(context):
    sheets = add_stacked_miura()
    bpy.ops.ed.undo_push()
    select("faces", {sheets[1]: [2], sheets[0]: []})

    def describe():
        structure = read_structure(bpy.context.active_object).structure
        return structure.connections, structure.anchor, structure.sheets[1].seed

    walk_the_history(
        describe,
        lambda: rfs.remove_connection(index=5),
        lambda: rfs.drive_connection(index=0, target=1),
        rfs.set_seed,
        rfs.hold_selected,
        rfs.clear_connections,
    )


def test_a_stage_follows_a_new_mark_unless_it_has_its_own_angle(context, capfd):
    obj = add_strip(90, 60, 0)
    stage_each(obj, (2, 3), (4, 5))
    rfs.assign_to_stage(role="TARGET", angle=math.radians(20))
    select("edges", {obj: [(2, 3), (4, 5), (6, 7)]})
    rfs.mark_creases(kind="VALLEY", angle=math.radians(45))
    assert sorted(end_degrees(obj)) == pytest.approx([-45, 0, 20], abs=1e-3)
    said = "".join(capfd.readouterr())
    assert '"Stage 2" keeps its own angle for 1 crease' in said and "No stage folds 1 marked crease" in said
    (notice,) = read_structure(obj).structure.notices
    assert (notice.kind, notice.place.edges) == ("unstaged", ((0, 6, 7),))
    select("edges", {obj: [(2, 3)]})
    rfs.mark_creases(kind="RIGID")
    assert sorted(end_degrees(obj)) == pytest.approx([0, 20], abs=1e-3)


def test_a_stage_follows_a_hinge_between_sheets(context):
    sheets = add_stacked_miura()
    rfs.drive_connection(index=0, target=0.5)
    rfs.add_stage()
    select("faces", {sheets[0]: [0], sheets[1]: [0]})
    rfs.assign_to_stage(role="TARGET")
    rfs.drive_connection(index=0, target=0.25)
    assert read_structure(sheets[0]).structure.stages[0].targets[0] == pytest.approx(0.25, abs=1e-5)


def test_a_bake_eases_pauses_and_overlaps(context):
    obj = add_strip(80, -40)
    stage_each(obj, (2, 3), (4, 5))
    bpy.ops.object.mode_set(mode="OBJECT")
    first, second = obj.rigid_fold.stages
    first.easing, first.pause = "EASE_IN", 2
    rfs.bake(frames=11)
    positions, faces = played([3, 5, 7, 9, 11])
    angles = [(20, 0), (80, 0), (80, 0), (80, -20), (80, -40)]
    assert positions[:, faces[2][1]] == pytest.approx(np.array([strip_tip(a) for a in angles]), abs=1e-4)
    first.easing, first.pause, second.overlap = "LINEAR", 0, 1.0
    assert bakes(context.scene)[0].is_stale
    rfs.bake(frames=11)
    positions, faces = played([6])
    assert positions[0, faces[2][1]] == pytest.approx(strip_tip([80 * 5 / 9, -40 * 4 / 9]), abs=1e-4)
    first.pause = 30
    with pytest.raises(RuntimeError, match="need 33 frames"):
        rfs.bake(frames=11)


def test_a_stagger_runs_along_the_sheets_own_axis(context):
    obj = add_strip(60, 60, 60)
    obj.rotation_euler.z, obj.rigid_fold.stagger, obj.rigid_fold.direction = math.pi, 0.5, "NEG_X"
    rfs.bake(frames=9)
    positions, faces = played([5])
    assert positions[0, faces[3][1]] == pytest.approx(strip_tip([0, 30, 60]) * [-1, 1, 1], abs=1e-4)


def shown_points(obj):
    preview = obj.rigid_fold.preview
    return np.array([vertex.co[:] for vertex in preview.data.vertices]) + preview.location


def test_creases_are_posed_one_after_another_and_kept_as_stages(context):
    obj = add_strip(0, 0)
    select("edges", {obj: [(2, 3)]})
    assert not rfs.keep_pose.poll()
    rfs.pose_crease()
    context.window_manager.rigid_fold.pose_angle = math.radians(70)
    assert shown_points(obj)[6] == pytest.approx(strip_tip([70, 0]), abs=1e-5)
    select("edges", {obj: [(4, 5)]})
    rfs.pose_crease(angle=math.radians(-100))
    assert shown_points(obj)[6] == pytest.approx(strip_tip([70, -100]), abs=1e-5)
    rfs.keep_pose()
    assert obj.rigid_fold.preview is None and sorted(end_degrees(obj)) == pytest.approx([-100, 70], abs=1e-3)
    rfs.pose_crease(angle=math.radians(10))
    rfs.keep_pose(name="Open")
    assert [stage.name for stage in obj.rigid_fold.stages] == ["Stage 1", "Open"]
    assert sorted(end_degrees(obj)) == pytest.approx([10, 70], abs=1e-3)


def test_the_rest_of_a_pattern_follows_the_posed_crease_and_the_stage_plays_that_pose(context):
    (obj,) = create_structure(load("miura:rows=3,cols=3"), context)
    marked = fold(read_structure(obj).structure, 5)
    select("edges", {obj: [marked.mechanism.hinge_key(3)[1:]]})
    rfs.pose_crease(angle=marked.angles[2, 3])
    assert shown_points(obj) == pytest.approx(marked.positions[2], abs=1e-4)
    rfs.keep_pose()
    assert fold(read_structure(obj).structure, 2).positions[-1] == pytest.approx(
        marked.positions[2], abs=1e-3
    )

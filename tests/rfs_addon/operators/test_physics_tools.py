import math

import bpy
import numpy as np
import pytest
from baked import add_strip, inventory, played, reopen, strip_tip
from rfs.core import Mechanism
from rfs.rfs_addon import read_structure
from rfs.rfs_addon.preview.findings import shown_forces
from rfs.rfs_addon.scene.sheets import find_sheets
from rfs.rfs_addon.ui import overlay
from selections import select

rfs = bpy.ops.rfs
G = 9.80665


def tip(frame):
    return played([frame])[0][0, 5]


@pytest.mark.parametrize(("mode", "metres"), [("SHAPE_KEYS", 1), ("OBJECTS", 0.3), ("ARMATURE", 0.01)])
def test_a_flap_swings_down_in_the_scenes_time_and_unit(context, mode, metres):
    context.scene.unit_settings.scale_length = metres
    add_strip(0)
    swing = 1.8540746773 * math.sqrt(2 * metres / (3 * G))
    rfs.simulate(seconds=swing, slow_motion=12 / (24 * swing), mode=mode)
    assert tip(1) == pytest.approx([2, 0, 0], abs=1e-5) and tip(13) == pytest.approx([1, 0, -1], abs=1e-3)


def test_the_settings_are_saved_and_a_second_run_replaces_the_first(context, tmp_path):
    add_strip(-60).location.z = 2
    rfs.simulate(seconds=1, spring=100, damping=10, ground="ZERO", motor=0.5)
    assert played([25])[0][0, :, 2].min() == pytest.approx(0, abs=0.01)
    reopen(tmp_path)
    before, stored = inventory(), bpy.data.objects["Strip"].rigid_fold.physics
    assert (stored.spring, stored.ground) == (100, "ZERO")
    stored.ground, stored.motor, stored.use_gravity = "NONE", 0, False
    rfs.simulate()
    assert tip(25) == pytest.approx(np.add(strip_tip([-60]), (0, 0, 2)), abs=0.01)
    assert inventory()["objects"] == before["objects"]


def test_a_button_takes_the_structures_settings_not_those_of_the_last_press(context):
    stored = add_strip(90).rigid_fold.physics
    for spring in (1, 2):
        stored.spring = spring
        rfs.find_forces("INVOKE_DEFAULT", True)
        assert stored.spring == spring


def test_undo_takes_a_simulation_back(context):
    add_strip(0)
    before = inventory()
    bpy.ops.ed.undo_push()
    rfs.simulate(seconds=0.25)
    bpy.ops.ed.undo_push()
    bpy.ops.ed.undo()
    assert inventory() == before and bpy.data.objects["Strip"].rigid_fold.physics.seconds == 2


@pytest.mark.parametrize(
    ("options", "material", "words"),
    [
        ({"seconds": 1e4}, "RIGID", "Slow Motion"),
        ({}, "PAPER", "rigid panels"),
        ({"ground": "ZERO"}, "RIGID", "lowest point"),
    ],
)
def test_a_refusal_changes_nothing(context, options, material, words):
    obj = add_strip(0)
    obj.location.z = -1
    obj.rigid_fold.material, before = material, inventory()
    with pytest.raises(RuntimeError, match=words):
        rfs.simulate(spring=3, **options)
    assert inventory() == before and obj.rigid_fold.physics.spring == 0


def test_torques_colour_the_preview_until_the_loads_change(context, tmp_path):
    obj = add_strip(80, 20)
    rfs.find_forces(spring=2, use_gravity=False)
    sheets = find_sheets(obj)
    drawing = overlay.make_drawing(sheets, context.window_manager.rigid_fold)
    assert set(overlay.posed_lines(drawing, sheets)) == {"torque 4", "torque 1"}
    obj.rigid_fold.fold = 1
    lines = overlay.posed_lines(drawing, sheets)
    assert lines["torque 8"][0, :, 0] == pytest.approx([1, 1], abs=1e-5)
    assert lines["torque 2"][0, :, 2] == pytest.approx([strip_tip([80])[2]] * 2, abs=1e-5)
    assert shown_forces(sheets).torques.most == pytest.approx(2 * math.radians(80))
    rfs.export_forces(filepath=str(tmp_path / "forces.csv"))
    assert len((tmp_path / "forces.csv").read_text().splitlines()) == 102
    obj.rigid_fold.physics.spring = 3
    assert "mountain" in overlay.posed_lines(drawing, sheets) and not rfs.export_forces.poll()


def test_hinges_get_springs_of_their_own_and_two_vertices_a_force(context):
    obj = add_strip(90)
    select("edges", {obj: [(2, 3)]})
    rfs.set_hinge_physics(spring=5, damping=1)
    rfs.set_hinge_physics(spring=3, rest=0.5)
    hinges = Mechanism(read_structure(obj).structure).hinges
    assert [*hinges.spring, *hinges.rest, *hinges.targets] == pytest.approx([3, 0.5, np.pi / 2], abs=1e-5)
    assert np.isnan(hinges.damping).all()
    select("verts", {obj: [0, 4]})
    rfs.find_forces(spring=99, use_gravity=False)
    forces = shown_forces(find_sheets(obj)).forces
    assert forces.force[-1] == pytest.approx(3 * (np.pi / 2 - 0.5) / np.sin(np.pi / 4), rel=1e-5)
    assert forces.stable_poses[0].time == pytest.approx(1 / np.pi, rel=1e-4)
    rfs.clear_forces()
    assert shown_forces(find_sheets(obj)) is None

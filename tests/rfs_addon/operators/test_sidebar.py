"""The operators behind the sidebar's buttons, used in the order in which a person would."""

import math
import subprocess
import sys
from typing import get_args

import bpy
import numpy as np
import pytest
from baked import add_sheet, add_stacked_miura, add_strip, inventory
from colliders import doors
from foldables import vertex
from linkages import SQUARE
from rfs import rfs_addon
from rfs.core import EdgeKind, fold, load
from rfs.core.base.messages import Tool
from rfs.rfs_addon import analyze, create_structure, read_structure
from rfs.rfs_addon.scene.sheets import find_sheets
from rfs.rfs_addon.sidebar_wording import WORDING
from rfs.rfs_addon.ui import overlay
from selections import select, selected

rfs = bpy.ops.rfs


def degrees_at(obj, frames=2):
    return np.degrees(fold(read_structure(obj).structure, frames).angles)


def shown(obj):
    preview = obj.rigid_fold.preview
    return np.array([v.co[:] for v in preview.data.vertices]) + preview.location


def test_marking_creases_and_selecting_similar_ones(context):
    obj = add_strip(0, 0, 0, 0)
    for kind, edges, options in (
        ("MOUNTAIN", [(2, 3), (6, 7)], {"angle": math.pi}),
        ("VALLEY", [(4, 5)], {"angle": 1.0, "use_limits": True, "lower": -0.5}),
        ("RIGID", [(8, 9)], {}),
    ):
        select("edges", {obj: edges})
        rfs.mark_creases(kind=kind, **options)
    assert sorted(degrees_at(obj)[-1]) == pytest.approx([math.degrees(-0.5), 180, 180], abs=1e-3)
    select("edges", {obj: [(2, 3)]})
    rfs.select_similar_creases()
    assert selected("edges", obj) == {(2, 3), (6, 7)}
    rfs.mark_creases(kind="CUT")
    assert (read_structure(obj).structure.sheets[0].kinds == EdgeKind.CUT).sum() == 2
    select("edges", {obj: [(0, 1)]})
    with pytest.raises(RuntimeError, match="border is no crease"):
        rfs.mark_creases()


def test_unmarked_edges_move_only_when_they_must(context):
    (obj,) = create_structure(vertex([50, 70, 130, 110]), context)
    select("edges", {obj: [(0, 1)]})
    rfs.mark_creases(kind="MOUNTAIN", angle=1.0)
    assert np.abs(degrees_at(obj)[-1]).min() > 5
    (obj,) = create_structure(vertex([90] * 4), context)
    select("edges", {obj: [(0, 1)]})
    rfs.mark_creases(kind="MOUNTAIN", angle=1.0)
    assert sorted(degrees_at(obj)[-1]) == pytest.approx([0, 0, *[math.degrees(1)] * 2], abs=1e-3)


def test_two_plain_meshes_are_hinged_driven_and_held(context):
    first, second = (add_sheet((SQUARE + np.array([x, 0, 0])).tolist(), [(0, 1, 2, 3)]) for x in (0, 1))
    select("faces", {first: [0], second: [0]})
    rfs.make_structure()
    rfs.connect(type="HINGE")
    rfs.drive_connection(index=0, target=math.pi / 2)
    select("faces", {second: [0]})
    rfs.hold_selected()
    end = fold(read_structure(first).structure, 2).positions[-1]
    assert end[4:] == pytest.approx(SQUARE + np.array([1, 0, 0])) and end[0] == pytest.approx(
        [1, 0, -1], abs=1e-6
    )
    rfs.select_connection(index=0)
    assert selected("faces", first) == selected("faces", second) == {0}
    rfs.remove_connection(index=0)
    assert read_structure(first).structure.connections == ()


def test_connections_are_found_from_edges_and_from_facing_faces(context):
    sheets = add_stacked_miura()
    before = fold(read_structure(sheets[0]).structure, 2).positions
    rfs.clear_connections()
    rfs.find_connections()
    assert fold(read_structure(sheets[0]).structure, 2).positions == pytest.approx(before, abs=1e-3)

    (obj, *_) = create_structure(load("thick-miura:rows=2,cols=2"), context)
    solders = {frozenset((c.first, c.second)) for c in read_structure(obj).structure.connections}
    rfs.clear_connections()
    rfs.find_connections(distance=0.25)
    assert {frozenset((c.first, c.second)) for c in read_structure(obj).structure.connections} == solders


def test_stages_fold_in_their_order(context):
    obj = add_strip(90, -60)
    for edge in ((2, 3), (4, 5)):
        rfs.add_stage()
        select("edges", {obj: [edge]})
        rfs.assign_to_stage(role="TARGET")
    assert sorted(degrees_at(obj, 3)[1]) == pytest.approx([0, 90], abs=1e-3)
    rfs.move_stage(direction="UP")
    assert sorted(degrees_at(obj, 3)[1]) == pytest.approx([-60, 0], abs=1e-3)
    rfs.select_in_stage(role="TARGET")
    assert selected("edges", obj) == {(4, 5)}
    rfs.remove_stage()
    assert sorted(degrees_at(obj)[-1]) == pytest.approx([0, 90], abs=1e-3)


def test_a_face_is_steered_towards_an_empty(context):
    obj = add_strip(0)
    rfs.add_stage()
    select("faces", {obj: [1]})
    rfs.add_steer()
    obj.rigid_fold.stages[0].steers[0].goal.location = (1, 0.5, 0.5)
    assert degrees_at(obj)[-1] == pytest.approx([-90], abs=0.1)
    rfs.remove_steer(index=0)
    assert list(bpy.data.objects) == [obj]


def test_the_slider_poses_exactly_follows_edits_and_leaves_nothing(context):
    obj = add_strip(90)
    before = inventory()
    obj.rigid_fold.fold = 1 / 3
    assert shown(obj)[4] == pytest.approx([1 + 3**0.5 / 2, 0, -0.5], abs=1e-6)
    obj.location.z = 2
    obj.rigid_fold.fold = 1
    assert shown(obj)[4] == pytest.approx([1, 0, 1], abs=1e-6)
    assert obj.data.vertices[4].co[:] == (2, 0, 0)
    obj.rigid_fold.fold = 0
    assert inventory() == before and obj.display_type != "WIRE"


def test_a_problem_is_selected_by_its_button(context):
    (obj,) = create_structure(vertex([100, 120, 140], [90] * 3), context)
    analysis = analyze(obj)
    assert (analysis.dof, analysis.trajectory.status, analysis.problems[0].kind) == (1, "locked", "degree-3")
    assert analysis.share == 0 and set(WORDING) == set(get_args(Tool))
    rfs.select_problem(index=0)
    assert 0 in selected("verts", obj)
    obj.rigid_fold.fold = 0.5
    assert obj.rigid_fold.preview is None


def test_a_collision_is_coloured_marked_and_cleared(context):
    (obj,) = create_structure(doors(), context)
    context.scene.frame_start, before = 11, inventory()
    for _ in range(2):
        rfs.find_collision(frames=35)
    # The tips meet at 120°, and a frame turns them by 5°.
    assert [marker.frame - 11 for marker in context.scene.timeline_markers] in ([24], [25])
    mesh = obj.rigid_fold.preview.data
    assert [mesh.materials[face.material_index] is not None for face in mesh.polygons] == [True, False, True]
    rfs.select_collision()
    assert selected("faces", obj) == {0, 2}
    rfs.clear_collision()
    assert inventory() == before and not context.scene.timeline_markers


def test_thickening_makes_a_new_structure_and_a_refusal_makes_none(context):
    (thin,) = create_structure(load("miura:rows=2,cols=3"), context)
    rfs.thicken(thickness=0.05)
    assert thin.hide_get() and len(read_structure(context.active_object).objects) == 3
    assert np.abs(degrees_at(context.active_object)) == pytest.approx(np.abs(degrees_at(thin)), abs=0.05)
    before = inventory()
    with pytest.raises(RuntimeError, match="3 sheets"):
        rfs.thicken()
    assert inventory() == before


def test_the_overlay_has_a_line_for_everything_that_it_shows(context):
    obj = create_structure(load("miura-tube:rows=2"), context)[0]
    options = context.window_manager.rigid_fold
    options.show_directions = options.show_loops = True
    lines = overlay.make_drawing(find_sheets(obj), options).lines
    targets = np.concatenate([sheet.targets for sheet in read_structure(obj).structure.sheets])
    assert (len(lines["mountain"]), len(lines["valley"])) == ((targets > 0).sum(), (targets < 0).sum())
    assert all(len(lines[style]) for style in ("seed", "hinge", "direction", "loop"))


def test_every_operator_has_a_tooltip(context):
    for name in dir(rfs):
        assert getattr(rfs, name).get_rna_type().description, name


def test_disabling_leaves_nothing_behind(context):
    obj = add_strip(90)
    obj.rigid_fold.fold = 0.5
    rfs_addon.unregister()
    handlers = [
        getattr(bpy.app.handlers, name) for name in ("load_post", "depsgraph_update_post", "undo_post")
    ]
    assert not [f for functions in handlers for f in functions if f.__module__.startswith("rfs.")]
    assert not dir(rfs) and not hasattr(obj, "rigid_fold") and list(bpy.data.objects) == [obj]


@pytest.mark.skipif(
    bpy.app.version < (4, 3), reason="this module crashes at exit after any property callback"
)
@pytest.mark.parametrize(("first", "exit_code"), [("bpy.ops.rfs.add_box()", 0), ("pass", 1)])
def test_a_script_exits_with_zero_unless_an_operator_fails(first, exit_code):
    code = f"import bpy, rfs.rfs_addon as a; a.register(); {first}; bpy.ops.rfs.bake()"
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=120)
    assert result.returncode == exit_code and ("locked" in result.stderr) == bool(exit_code)

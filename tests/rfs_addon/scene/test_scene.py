"""Meshes to schema and back."""

from dataclasses import replace

import bpy
import numpy as np
import pytest
from baked import add_stacked_miura, add_strip, pick, reopen
from linkages import KINDS, example, strip, strip_key
from rfs.core import Anchor, EdgeKind, InputError, Stage, Steer, fold, load
from rfs.rfs_addon import create_structure, read_structure
from selections import select


def end_of(obj):
    return fold(read_structure(obj).structure, 3)


def seed_center(obj):
    sheet = read_structure(obj).structure.sheets[0]
    return sheet.vertices[list(sheet.facets[sheet.seed])].mean(axis=0)


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_folds_the_same_from_a_saved_scene(context, kind, tmp_path):
    name = create_structure(example(kind), context)[-1].name
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "scene.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "scene.blend"))
    motion, original = end_of(bpy.data.objects[name]), fold(example(kind), 3)
    assert motion.status == "reached" and motion.gap < 1e-4
    assert motion.positions[-1] == pytest.approx(original.positions[-1], abs=1e-3)


def test_stages_limits_and_the_anchor_survive(context):
    stages = (
        Stage("One", {strip_key(0): 1.0}, {strip_key(0): 3.0}, drive={strip_key(1): -0.5}, share=2.0),
        Stage("Two", {}, hold=[strip_key(0)], steer=(Steer((0, 2), normal=(0.0, 0.0, 1.0)),)),
    )
    given = replace(strip([90, 45], limits=(-2, 1.5)), stages=stages, anchor=Anchor(facet=(0, 0)))
    (obj,) = create_structure(given, context)
    read = read_structure(obj).structure
    assert [(stage.name, stage.share) for stage in read.stages] == [("One", 2), ("Two", 1)]
    assert read.anchor == given.anchor and read.sheets[0].limits == pytest.approx(given.sheets[0].limits)
    assert fold(read, 7).positions == pytest.approx(fold(given, 7).positions, abs=1e-4)


@pytest.mark.parametrize("scale", [(1, 1, 1), (2, 0.5, 3), (-1, 1, 1), (1, 1, -1)])
def test_a_mountain_folds_away_from_the_normal_that_blender_shows(context, scale):
    obj, parent = add_strip(90), bpy.data.objects.new("Parent", None)
    context.scene.collection.objects.link(parent)
    obj.parent, parent.location, parent.scale = parent, (5, 0, 1), scale
    tip = end_of(obj).positions[-1, 4]
    assert tip == pytest.approx([5 + scale[0], 0, 1 - abs(scale[0]) * np.sign(scale[2])], abs=1e-6)


def test_edit_mode_is_read_as_it_stands(context):
    obj = add_strip(90)
    select("verts", {obj: [4, 5]})
    bpy.ops.transform.translate(value=(2, 0, 0))
    assert end_of(obj).positions[-1, 4] == pytest.approx([1, 0, -3], abs=1e-6)
    assert obj.mode == "EDIT"


def test_modifiers_are_ignored_and_reported(context):
    obj = add_strip(90)
    obj.modifiers.new("Smooth", "SUBSURF")
    structure = read_structure(obj).structure
    assert len(structure.sheets[0].facets) == 2 and structure.notices[0].kind == "modifiers-ignored"


def test_a_target_alone_makes_a_crease_and_other_edges_stay_unmarked(context):
    obj = add_strip(90, 0)
    obj.data.attributes.remove(obj.data.attributes["rfs_stiffness"])
    assert sorted(read_structure(obj).structure.sheets[0].kinds) == [EdgeKind.CREASE, EdgeKind.UNMARKED]


def test_the_seed_follows_its_face_through_edits(context):
    obj = add_strip(90, 90, 90)
    select("faces", {obj: [2]})
    bpy.ops.rfs.set_seed()
    select("faces", {obj: [0]})
    bpy.ops.mesh.delete(type="FACE")
    bpy.ops.mesh.select_all(action="SELECT")
    bpy.ops.transform.translate(value=(0, 7, 0))
    bpy.ops.mesh.sort_elements(type="REVERSE", elements={"VERT", "FACE"})
    assert seed_center(obj) == pytest.approx([2.5, 7.5, 0])


def test_a_deleted_seed_is_reported_and_never_moved(context):
    obj = add_strip(90, 90, 90)
    select("faces", {obj: [1]})
    bpy.ops.rfs.set_seed()
    bpy.ops.mesh.delete(type="ONLY_FACE")
    with pytest.raises(InputError, match=r"seed.*stale"):
        read_structure(obj)
    obj["rfs_seed"] = 2
    assert seed_center(obj) == pytest.approx([3.5, 0.5, 0])


def test_connections_survive_renaming_renumbering_and_duplicating(context):
    sheets = add_stacked_miura()
    before = end_of(sheets[0]).positions[-1]
    sheets[1].name = "Renamed"
    select("faces", {sheets[1]: range(4)})
    bpy.ops.mesh.sort_elements(type="REVERSE", elements={"FACE"})
    bpy.ops.object.mode_set(mode="OBJECT")
    assert end_of(sheets[0]).positions[-1] == pytest.approx(before, abs=1e-3)

    bpy.ops.object.select_all(action="SELECT")
    bpy.ops.object.duplicate()
    assert read_structure(sheets[0]).objects == tuple(sheets)
    bpy.ops.rfs.make_structure()
    copy = read_structure(context.active_object)
    assert set(copy.objects).isdisjoint(sheets) and len(copy.structure.connections) == 8
    for obj in (sheets[0], copy.objects[0]):
        assert end_of(obj).positions[-1] == pytest.approx(before, abs=1e-3)


def test_a_connection_to_a_deleted_face_is_reported(context):
    sheets = add_stacked_miura()
    read_structure(sheets[0])
    select("faces", {sheets[2]: [0]})
    bpy.ops.mesh.delete(type="ONLY_FACE")
    with pytest.raises(InputError, match=r"Connection 4 .* stale"):
        read_structure(sheets[0])


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("rfs_seed", 9, "out of range"),
        ("rfs_seed", "top", "whole number"),
        ("rfs_connections", "hinge", "list of dictionaries"),
        ("rfs_connections", [{"face": 0}], 'no "sheet"'),
        ("rfs_connections", [{"face": 0, "sheet": 7, "other_face": 0, "type": "hinge"}], "sheet 7"),
        ("rfs_version", 99, "newer Rigid Fold"),
    ],
)
def test_a_wrong_custom_property_is_named(context, key, value, message):
    add_stacked_miura()[2][key] = value
    with pytest.raises(RuntimeError, match=message):
        bpy.ops.rfs.bake(frames=2)


def test_a_scene_holds_several_structures(context):
    box, tube = (create_structure(load(name), context)[0] for name in ("box", "miura-tube"))
    assert [len(read_structure(obj).objects) for obj in (box, tube)] == [1, 2]


def test_duplicated_sheets_fold_on_their_own_and_leave_the_originals_whole(context, tmp_path):
    sheets = add_stacked_miura()
    before, copies = end_of(sheets[0]).positions[-1], []
    for chosen in (sheets[:1], sheets[1:2], sheets):
        pick(*chosen)
        bpy.ops.object.duplicate()
        copies.append(context.active_object.name)
    reopen(tmp_path)
    lone, other, whole = (bpy.data.objects[name] for name in copies)
    assert [len(read_structure(obj).objects) for obj in (lone, other, whole)] == [1, 1, 3]
    assert end_of(lone).status == "reached"
    for obj in (bpy.data.objects["Sheet"], whole):
        assert end_of(obj).positions[-1] == pytest.approx(before, abs=1e-3)
    pick(lone, other)
    bpy.ops.rfs.make_structure()
    assert read_structure(lone).objects == (lone, other) and not read_structure(lone).structure.connections


def test_a_copy_that_a_script_numbers_joins_the_structure(context):
    sheets = add_stacked_miura()
    copy = sheets[2].copy()
    sheets[2].users_collection[0].objects.link(copy)
    context.view_layer.update()
    copy["rfs_sheet"] = 3
    assert read_structure(copy).objects == (*sheets, copy)

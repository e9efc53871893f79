"""A second bake keeps what the artist did to the first, and a bake moves with its sheet."""

import itertools

import bpy
import numpy as np
import pytest
from baked import (
    MODES,
    add_empty,
    add_stacked_miura,
    add_strip,
    apart,
    inventory,
    pick,
    played,
    reopen,
    shown_meshes,
    strip_tip,
)
from rfs.core import fold
from rfs.core.animation.clip import Clip
from rfs.rfs_addon import read_structure
from rfs.rfs_addon.bake.scene_bake import bake_steps
from rfs.rfs_addon.scene.bake_records import bakes
from selections import select

rfs = bpy.ops.rfs
each_mode = pytest.mark.parametrize("mode", MODES)


def face_materials():
    faces = [(obj, face) for obj in shown_meshes() for face in obj.data.polygons]
    return [obj.material_slots[face.material_index].name if obj.material_slots else "" for obj, face in faces]


def paint(obj, name, faces):
    obj.data.materials.append(bpy.data.materials.new(name))
    for face in faces:
        obj.data.polygons[face].material_index = len(obj.data.materials) - 1


@pytest.mark.parametrize(("first", "second"), list(itertools.product(MODES, MODES)))
def test_the_artists_changes_survive_every_change_of_kind(context, first, second):
    strip = add_strip(90)
    rfs.bake(mode=first, frames=3)
    root, meshes = bakes(context.scene)[0].root, shown_meshes()
    root.name, root.parent, root["Mine"] = "Hero", add_empty("Stand", (0, 0, 2)), 7
    for frame, root.location.y in ((1, 0), (5, 4)):
        root.keyframe_insert("location", frame=frame)
    label = add_empty("Label", (1, 0, 0), root)
    for obj in meshes:
        obj.modifiers.new("Thick", "SOLIDIFY").show_viewport = False
        obj.data.shade_smooth()
        obj.vertex_groups.new(name="All").add(range(len(obj.data.vertices)), 0.5, "REPLACE")
        paint(obj, "Gold", range(len(obj.data.polygons)))
    strip.data.attributes["rfs_target"].data.foreach_set("value", [60.0] * 7)
    for _ in range(2):
        pick(strip)
        rfs.bake(mode=second, frames=5)

    (bake,) = bakes(context.scene)
    assert (bake.root.name, bake.root.parent.name, bake.root["Mine"], label.parent) == (
        "Hero",
        "Stand",
        7,
        bake.root,
    )
    assert first != second or (bake.root == root and shown_meshes() == meshes)
    positions, faces = played([5])
    assert positions[0, faces[1][1]] == pytest.approx(strip_tip([60]) + np.array([0, 4, 2]), abs=1e-5)
    assert label.matrix_world.translation[:] == pytest.approx((1, 4, 2))
    assert all(name.startswith("Gold") for name in face_materials())
    for obj in shown_meshes():
        assert [m.type for m in obj.modifiers] == [*["ARMATURE"] * (second == "ARMATURE"), "SOLIDIFY"]
        assert obj.data.polygons[0].use_smooth and obj.vertex_groups["All"].weight(0) == 0.5
    assert all(
        block.users
        for kind in ("meshes", "actions", "armatures", "objects")
        for block in getattr(bpy.data, kind)
    )


@each_mode
def test_what_the_artist_left_alone_follows_the_sheet(context, mode):
    strip = add_strip(90, 90)
    paint(strip, "Old", range(3))
    uvs = strip.data.uv_layers.new()
    rfs.bake(mode=mode, frames=2)
    last = shown_meshes()[-1]
    paint(last, "Mine", [len(last.data.polygons) - 1])
    strip.data.materials[0] = bpy.data.materials.new("New")
    strip.data.uv_layers[uvs.name].uv.foreach_set("vector", [0.25] * 24)
    rfs.bake(mode=mode, frames=2)
    assert face_materials() == ["New", "New", "Mine"]
    assert {uv.vector[:] for obj in shown_meshes() for uv in obj.data.uv_layers[0].uv} == {(0.25, 0.25)}

    select("faces", {strip: [0]})
    bpy.ops.mesh.delete(type="FACE")
    bpy.ops.object.mode_set(mode="OBJECT")
    rfs.bake(mode=mode, frames=2)
    assert face_materials() == ["New", "Mine"]


@pytest.mark.parametrize("mode", ["OBJECTS", "ARMATURE"])
def test_what_hangs_on_a_panel_stays_on_it(context, mode):
    strip = add_strip(90)
    rfs.bake(mode=mode, frames=3)
    (bake,) = bakes(context.scene)
    knob = add_empty("Knob", parent=bake.meshes[1] if mode == "OBJECTS" else bake.root)
    if mode == "ARMATURE":
        knob.parent_type, knob.parent_bone = "BONE", "Body 1"
    played([1])
    knob.matrix_world.translation = (2, 0, 0)
    knob.matrix_world = knob.matrix_world
    strip.data.attributes["rfs_target"].data.foreach_set("value", [-30.0] * 7)
    rfs.bake(mode=mode, frames=4)
    played([4])
    assert knob.matrix_world.translation[:] == pytest.approx(strip_tip([-30]), abs=1e-5)


def test_retimed_keys_and_sculpted_shapes_are_kept_unless_asked(context):
    add_strip(120)
    rfs.bake(frames=5)
    (baked,) = shown_meshes()
    baked["Fold"] = 0.5
    baked.keyframe_insert('["Fold"]', frame=20)
    dent = baked.shape_key_add(name="Dent", from_mix=False)
    dent.points[4].co.y, dent.value = 2, 0.5
    rfs.bake(frames=9)
    positions, faces = played([20])
    assert positions[0, faces[1][1]] == pytest.approx(strip_tip([60]) + np.array([0, 1, 0]), abs=1e-5)


@each_mode
@pytest.mark.parametrize("scale", [(2, 2, 2), (2, 1, 3), (-1, 1, 1)])
def test_a_bake_has_its_sheets_origin_and_follows_an_animated_parent(context, mode, scale):
    strip, stand = add_strip(90), add_empty("Stand")
    strip.parent, strip.location, strip.scale, strip.rotation_euler = stand, (3, 0, 1), scale, (0.3, 0.2, 1)
    for frame, stand.location.z in ((1, 0), (3, 5)):
        stand.keyframe_insert("location", frame=frame)
    context.scene.frame_set(2)
    exact = fold(read_structure(strip).structure, 3).positions
    for _ in range(2):
        rfs.bake(mode=mode, frames=3)
    (bake,) = bakes(context.scene)
    for frame, rise in ((1, -2.5), (2, 0), (3, 2.5)):
        assert apart(played([frame])[0][0], exact[frame - 1] + [0, 0, rise]) < 1e-5
        assert (bake.root.matrix_world.translation - strip.matrix_world.translation).length < 1e-6
        assert not bake.is_stale
    strip.scale.y *= 2
    context.view_layer.update()
    assert bake.is_stale


@pytest.mark.parametrize("how", ["eye", "monitor", "excluded"])
def test_hidden_sheets_bake_in_their_place_after_reopening(context, tmp_path, how):
    sheets, stand = add_stacked_miura(), add_empty("Stand", (4, 0, 1))
    for sheet in sheets:
        sheet.parent, sheet.rotation_euler.z = stand, 1
    rfs.bake(frames=3)
    before = played([1, 3])[0]
    bpy.data.objects["Stack Bake"].parent = None
    stand.hide_viewport = True
    for sheet in sheets:
        sheet.hide_set(how == "eye")
        sheet.hide_viewport = how == "monitor"
    context.view_layer.layer_collection.children["Stack"].exclude = how == "excluded"
    reopen(tmp_path)
    assert not bakes(context.scene)[0].is_stale
    bpy.data.objects["Stand"].location.x += 1
    sheet = read_structure(bpy.data.objects["Sheet.002"]).structure.sheets[2]
    assert apart(sheet.vertices, before[0, 32:] + [1, 0, 0]) < 1e-5


@each_mode
def test_an_appended_bake_is_recognised_and_updated(context, tmp_path, mode):
    add_strip(90).location.y = 3
    rfs.bake(mode=mode, frames=3)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "asset.blend"))
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.wm.append(directory=f"{tmp_path}/asset.blend/Collection/", filename="Strip Bake")
    (bake,) = bakes(context.scene)
    root = bake.root
    pick(root)
    rfs.bake(mode=mode, frames=5)
    assert [(bake.root, len(bake.frames)) for bake in bakes(context.scene)] == [(root, 5)]
    positions, faces = played([5])
    assert positions[0, faces[1][1]] == pytest.approx([1, 3, -1], abs=1e-5)


@each_mode
def test_shift_d_of_a_bake_or_its_sheet_or_both(context, mode):
    strip = add_strip(90)
    rfs.bake(mode=mode, frames=3)
    (first,) = bakes(context.scene)
    pick(strip)
    bpy.ops.object.duplicate()
    assert not context.active_object.hide_render and context.active_object.display_type != "WIRE"
    pick(*first.objects)
    bpy.ops.object.duplicate()
    copy = context.active_object
    pick(strip, *first.objects)
    bpy.ops.object.duplicate()
    twin = context.active_object
    rfs.bake(mode=mode, frames=5)
    found = {tuple(bake.sources): (len(bake.frames), len(bake.objects)) for bake in bakes(context.scene)}
    size = len(first.objects)
    assert found == {(strip,): (3, size), (): (3, size), (twin,): (5, size)}
    pick(copy)
    rfs.clear_bake()
    assert [bake.sources for bake in bakes(context.scene)] == [[strip], [twin]]


@each_mode
@pytest.mark.parametrize("again", [False, True])
def test_a_bake_that_is_dropped_after_any_slice_changes_nothing(context, mode, again):
    strip = add_strip(90, 40)
    if again:
        rfs.bake(mode=mode, frames=3)
    before, shown = inventory(), played([2])[0]
    clip = Clip.from_motion(fold(read_structure(strip).structure, 4))
    for slices in range(1, 4 + again):
        steps = bake_steps(clip, context.scene, mode, [strip], False)
        assert all(0 <= next(steps) <= 1 for _ in range(slices))
        steps.close()
        assert inventory() == before and np.array_equal(played([2])[0], shown)
        assert context.active_object == strip and strip.hide_render == again

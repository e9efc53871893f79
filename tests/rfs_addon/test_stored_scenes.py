import bpy
import pytest
from baked import pick, played
from rfs.rfs_addon import read_structure
from rfs.rfs_addon.scene.bake_records import bakes
from stored_structure import STORED, assert_is_the_stored_structure


@pytest.mark.parametrize("path", sorted(STORED.glob("scene-*.blend")), ids=lambda path: path.name)
def test_scenes_of_every_format_version_open_whole_and_bake_again(context, path):
    bpy.ops.wm.open_mainfile(filepath=str(path))
    scene = bpy.context.scene
    bpy.context.view_layer.update()
    (bake,) = bakes(scene)
    assert not bake.is_stale and len(bake.frames) == 5
    assert_is_the_stored_structure(read_structure(bake.root).structure, 1e-4)
    bpy.context.view_layer.objects.active = bake.root
    bpy.ops.rfs.bake(frames=3)
    assert [len(bake.frames) for bake in bakes(scene)] == [3]


def test_bakes_of_version_1_are_updated_with_the_artists_changes(context):
    bpy.ops.wm.open_mainfile(filepath=str(STORED / "bakes-1.blend"))
    objects, scene = bpy.data.objects, bpy.context.scene
    hero, names, before = objects["Hero"], set(objects.keys()), played([1, 5])[0]
    knob = objects["Knob"].matrix_world.translation[:]
    for name, mode in [("Hero", "SHAPE_KEYS"), ("Door", "OBJECTS"), ("Plain", "SHAPE_KEYS")] * 2:
        pick(objects[name])
        bpy.ops.rfs.bake(mode=mode, frames=9)
    assert set(objects.keys()) == names and len(bakes(scene)) == 3 and "rfs_bakes" not in scene
    assert played([1, 9])[0] == pytest.approx(before, abs=1e-5)
    assert objects["Knob"].matrix_world.translation[:] == pytest.approx(knob, abs=1e-5)
    assert (hero.parent.name, hero.location.x, objects["Label"].parent) == ("Stand", 5, hero)
    assert [modifier.name for modifier in hero.modifiers] == ["Thick"] and hero.data.polygons[0].use_smooth
    assert hero.active_material.name == "Gold" and hero.vertex_groups["Tip"].weight(7) == 0.5
    assert objects["Plain Bake"].matrix_world.translation[:] == (0, 6, 0)
    bpy.ops.rfs.clear_bake()
    assert not objects["Plain"].hide_render and objects["Plain"].display_type == "TEXTURED"
    # It was set up while modifiers were ignored.
    assert len(read_structure(objects["Half"]).structure.sheets[0].facets) == 2


@pytest.mark.parametrize(("name", "mode"), [("Plain Bake", "SHAPE_KEYS"), ("Door Bake", "OBJECTS")])
def test_an_appended_bake_of_version_1_is_recognised(context, name, mode):
    bpy.ops.wm.append(directory=f"{STORED}/bakes-1.blend/Collection/", filename=name)
    (bake,) = bakes(context.scene)
    root = bake.root
    assert (bake.mode, bake.frames) == (mode, range(1, 6))
    pick(root)
    bpy.ops.rfs.bake(mode=mode, frames=3)
    assert [bake.root for bake in bakes(context.scene)] == [root]


def test_deleting_a_bake_of_version_1_shows_its_sheet_again(context):
    bpy.ops.wm.open_mainfile(filepath=str(STORED / "bakes-1.blend"))
    pick(bpy.data.objects["Plain Bake"])
    bpy.ops.object.delete()
    assert len(bakes(context.scene)) == 2 and not bpy.data.objects["Plain"].hide_render

import bpy
import pytest
from rfs.rfs_addon import read_structure
from rfs.rfs_addon.scene.bake_records import bakes
from stored_structure import STORED, assert_is_the_stored_structure


@pytest.mark.parametrize("path", sorted(STORED.glob("*.blend")), ids=lambda path: path.name)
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

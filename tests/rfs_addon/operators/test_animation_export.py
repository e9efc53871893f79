"""Exported bakes, read again by Blender's importers and, for glTF, from the file's own table of contents."""

from functools import partial

import bpy
import pytest
from baked import MODES, add_empty, add_strip, apart, inventory, played, shown_meshes
from glb_files import glb_contents
from job_samples import play_file
from rfs.rfs_addon.jobs import run_apart
from rfs.rfs_addon.scene.bake_records import bakes


def imported(path, frames, start=1, **options):
    """Blender's glTF add-on leaves a session in a state in which it can hang or crash, so it gets its own."""
    work = partial(play_file, path, frames, start, **options)
    return run_apart("Import", work) if path.suffix == ".glb" else work()


@pytest.mark.parametrize("suffix", [".glb", ".fbx", ".usdc", ".abc"])
@pytest.mark.parametrize("mode", MODES)
def test_the_file_holds_one_clip_of_the_bake_alone(context, tmp_path, mode, suffix):
    context.scene.frame_start, path = 3, tmp_path / f"fold #{suffix}"
    strip, stand = add_strip(180, -90, 45), add_empty("Stand")
    strip.parent, strip.location = stand, (1, 2, 3)
    for frame, stand.rotation_euler.z in ((3, 0), (7, 1)):
        stand.keyframe_insert("rotation_euler", frame=frame)
    bpy.ops.rfs.bake(mode=mode, frames=5)
    bpy.ops.rfs.set_up_shot()
    expected, before, count = played(range(3, 8))[0], inventory(), len(shown_meshes())
    assert bpy.ops.rfs.export_animation(filepath=str(path)) == {"FINISHED"}
    assert inventory() == before and list(tmp_path.iterdir()) == [path]
    poses, names, meshes = imported(path, 5, start=3)
    assert max(map(apart, poses, expected)) < 1e-4
    assert meshes == count and not {"Stand", "Strip", "Fold Camera"} & names
    if suffix == ".glb":
        assert len(glb_contents(path)["animations"]) == 1
    if suffix == ".fbx":
        assert path.read_bytes().count(b"\x00\x01AnimStack") == 1


def test_a_retimed_and_solidified_bake_is_exported_as_it_plays(context, tmp_path):
    add_strip(90)
    bpy.ops.rfs.bake(frames=5)
    (baked,) = shown_meshes()
    baked.modifiers.new("Thick", "SOLIDIFY").thickness = 0.1
    baked["Fold"] = 0.0
    baked.keyframe_insert('["Fold"]', frame=12)
    expected = played(range(1, 13))[0]
    bpy.ops.rfs.export_animation(filepath=str(tmp_path / "thick.glb"))
    assert max(map(apart, imported(tmp_path / "thick.glb", 12)[0], expected)) < 2e-3


@pytest.mark.parametrize("mode", MODES)
def test_blenders_own_gltf_exporter_plays_the_fold_as_one_clip(context, tmp_path, mode):
    add_strip(120, -60)
    for frames in (3, 5):
        bpy.ops.rfs.bake(mode=mode, frames=frames)
    if mode == "SHAPE_KEYS":
        root = bakes(context.scene)[0].root
        root["Fold"] = 0.5
        root.keyframe_insert('["Fold"]', frame=8)
        context.view_layer.update()
    expected = played(range(1, 9))[0]
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "scene.blend"))
    poses = imported(tmp_path / "plain.glb", 8, exported_from=tmp_path / "scene.blend")[0]
    assert len(glb_contents(tmp_path / "plain.glb")["animations"]) == 1
    assert max(map(apart, poses, expected)) < 1e-4


def test_an_export_is_refused_without_a_bake_or_a_known_format(context, tmp_path):
    add_strip(90)
    assert not bpy.ops.rfs.export_animation.poll()
    bpy.ops.rfs.bake(frames=2)
    for name, message in (("fold.gif", "not .*gif"), ("missing/fold.glb", "does not exist")):
        with pytest.raises(RuntimeError, match=message):
            bpy.ops.rfs.export_animation(filepath=str(tmp_path / name))

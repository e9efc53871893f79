"""Paper in Blender: the slider, the bake and the stack."""

import bpy
import numpy as np
import pytest
from foldables import square_twist
from rfs.core import load, save
from rfs.rfs_addon import analyze, create_structure
from rfs.rfs_addon.scene.bake_records import bakes


def values(items, name, width=1, dtype=np.float32):
    array = np.empty(len(items) * width, dtype)
    items.foreach_get(name, array)
    return array.reshape(-1, width) if width > 1 else array


def last_pose(root):
    return values(root.data.shape_keys.key_blocks[-1].points, "co", 3)


def test_rigid_is_the_default_and_its_lock_names_the_way_out(context):
    (sheet,) = create_structure(square_twist((1, 1, 1, 1)), context)
    with pytest.raises(RuntimeError, match="Material to Paper"):
        bpy.ops.rfs.bake()
    sheet.rigid_fold.material = "AUTO"
    bpy.ops.rfs.bake(frames=12)
    (bake,) = bakes(context.scene)
    assert (
        bake.root.name.endswith("Paper")
        and bake.summary().startswith("Paper, not rigid")
        and not bake.is_stale
    )
    sheet.rigid_fold.material = "RIGID"
    assert bake.is_stale


def test_a_flat_model_ends_in_a_stack_as_thick_as_its_paper_and_keeps_its_uvs(context, tmp_path):
    bpy.ops.rfs.add_crane()
    sheet, heights = context.object, []
    for thickness in (0.001, 0.002):
        sheet.rigid_fold.paper_thickness = thickness
        bpy.ops.rfs.bake(frames=20)
        points = last_pose(bakes(context.scene)[0].root)
        points -= points.mean(axis=0)
        heights.append(np.ptp(points @ np.linalg.svd(points, full_matrices=False)[2][2]))
    assert heights[1] == pytest.approx(2 * heights[0], rel=0.1) and 8 * 0.001 < heights[0] < 100 * 0.001
    bpy.ops.rfs.set_up_shot()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "crane.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "crane.blend"))
    (bake,) = bakes(bpy.context.scene)
    mesh = bake.root.data
    home = values(mesh.vertices, "co", 3)[values(mesh.loops, "vertex_index", dtype=np.int32), :2]
    fit = np.linalg.lstsq(
        np.column_stack([home, np.ones(len(home))]), values(mesh.uv_layers[0].uv, "vector", 2), rcond=None
    )
    assert fit[1].max() < 1e-6 and not bake.root.modifiers and bake.sources[0].rigid_fold.material == "PAPER"


def test_baked_paper_has_two_colours_without_a_shot(context):
    bpy.ops.rfs.add_crane()
    bpy.ops.rfs.bake(frames=6)
    (material,) = bakes(context.scene)[0].root.data.materials
    assert any(link.from_socket.name == "Backfacing" for link in material.node_tree.links)
    assert context.scene.camera is None and not bpy.data.lights


def test_a_curved_crease_is_sharp_and_the_paper_beside_it_smooth(context):
    bpy.ops.rfs.add_ripple(rows=2, cols=1)
    creases = int((values(context.object.data.attributes["rfs_target"].data, "value") != 0).sum())
    bpy.ops.rfs.bake(frames=4)
    mesh = bakes(context.scene)[0].root.data
    uses = np.bincount(values(mesh.loops, "edge_index", dtype=np.int32))
    assert len(mesh.polygons) > 100 and all(face.use_smooth for face in mesh.polygons)
    assert creases <= (values(mesh.edges, "use_edge_sharp", dtype=bool) & (uses == 2)).sum() < 2 * creases


def test_the_slider_shows_paper_and_colours_its_strain(context):
    (sheet,) = create_structure(load("crane"), context)
    settings = sheet.rigid_fold
    settings.material, settings.fold = "PAPER", 0.5
    shown = values(settings.preview.data.vertices, "co", 3) + np.array(settings.preview.location)
    analysis = analyze(sheet)
    assert (
        shown == pytest.approx(analysis.trajectory.positions_at(0.5), abs=1e-5) and analysis.strain.mean > 0
    )
    settings.show_strain = True
    mesh, home = settings.preview.data, analysis.trajectory.mechanism.mesh.vertices
    triangles = np.array([face.vertices for face in mesh.polygons])
    now, before = (np.linalg.norm(p[triangles] - p[np.roll(triangles, 1, 1)], axis=2) for p in (shown, home))
    named = [float(mesh.materials[face.material_index].name.split()[-1][:-1]) for face in mesh.polygons]
    assert len(set(named)) > 1 and named == pytest.approx(
        100 * np.abs(now / before - 1).mean(axis=1), abs=0.25
    )
    settings.show_strain = False
    assert not any(material.name.startswith("Fold Strain") for material in bpy.data.materials)


@pytest.mark.parametrize("mode", ["OBJECTS", "ARMATURE"])
def test_bakes_of_rigid_panels_refuse_paper_and_change_nothing(context, mode):
    bpy.ops.rfs.add_crane()
    with pytest.raises(RuntimeError, match="shape keys"):
        bpy.ops.rfs.bake(mode=mode, frames=4)
    assert len(bpy.data.objects) == 1


def test_a_script_imports_as_rigid_unless_it_asks(context, tmp_path):
    save(load("crane"), tmp_path / "crane.fold")
    bpy.ops.rfs.import_file(filepath=str(tmp_path / "crane.fold"))
    assert context.object.rigid_fold.material == "RIGID"
    bpy.ops.rfs.import_file(filepath=str(tmp_path / "crane.fold"), material="AUTO")
    bpy.ops.rfs.export_motion(filepath=str(tmp_path / "motion.fold"), frames=5)
    assert '"faceOrders"' in (tmp_path / "motion.fold").read_text()

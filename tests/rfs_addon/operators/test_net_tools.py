"""Unfold to Net and Export Net, judged by what the bake plays and what the pages hold."""

import bpy
import numpy as np
import pypdf
import pytest
from baked import inventory, pick, played, reopen, shown_meshes
from rfs.core import fold, load
from rfs.rfs_addon import read_structure
from scipy.spatial import KDTree

rfs = bpy.ops.rfs


def looks(frame):
    """Return a row for each shown corner: its place, its UV and the number in its material's name."""
    places, rows = played([frame])[0][0], []
    for obj in shown_meshes():
        mesh = obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
        for face in mesh.polygons:
            paint = int(obj.material_slots[face.material_index].name)
            rows += [(*mesh.uv_layers.active.uv[corner].vector, paint) for corner in face.loop_indices]
    return np.hstack([places, rows])


def painted(obj):
    for name in "012":
        obj.data.materials.append(bpy.data.materials.new(name))
    for face in obj.data.polygons:
        face.material_index = face.index % 3
    return obj


def test_a_model_folds_out_of_its_net_with_its_artwork(context, tmp_path):
    bpy.ops.mesh.primitive_ico_sphere_add(subdivisions=1, location=(3, 1, 2), rotation=(0.3, 0.2, 0.1))
    model = painted(context.active_object)
    model.scale = 1, -2, 1
    model.modifiers.new("Array", "ARRAY").relative_offset_displace = 1.5, 0, 0
    expected = looks(1)
    rfs.unfold_to_net()
    net = read_structure(context.active_object).structure
    assert model.hide_get() and len(net.sheets) == 2
    assert all((sheet.targets > 0).all() for sheet in net.sheets)
    reopen(tmp_path)
    rfs.bake(frames=3)
    found = looks(3)
    assert len(found) == len(expected)
    assert max(KDTree(found).query(expected)[0].max(), KDTree(expected).query(found)[0].max()) < 1e-4


def test_seams_are_cut_and_a_second_net_comes_from_the_model_again(context):
    bpy.ops.mesh.primitive_cube_add()
    cube = context.active_object
    cube.shape_key_add()
    for edge in cube.data.edges:
        edge.use_seam = all(cube.data.vertices[vertex].co.z > 0 for vertex in edge.vertices)
    before = inventory()
    bpy.ops.ed.undo_push()
    bpy.ops.object.mode_set(mode="EDIT")
    rfs.unfold_to_net()
    assert sorted(len(obj.data.polygons) for obj in shown_meshes()) == [1, 5]
    assert inventory()["shape_keys"] == before["shape_keys"] and len(bpy.data.meshes) == 3
    context.active_object.rigid_fold.fold = 0.5
    rfs.unfold_to_net(use_seams=False)
    (sheet,) = read_structure(context.active_object).structure.sheets
    assert shown_meshes() == [context.active_object] and sheet.targets == pytest.approx([np.pi / 2] * 5)
    bpy.ops.ed.undo_push()
    bpy.ops.ed.undo()
    assert inventory() == before and not bpy.data.objects["Cube"].hide_render


def test_a_mesh_without_faces_is_refused_and_nothing_changes(context):
    bpy.ops.mesh.primitive_circle_add()
    before = inventory()
    with pytest.raises(RuntimeError, match="no faces in Circle"):
        rfs.unfold_to_net()
    assert inventory() == before and not context.active_object.hide_get()


def test_pages_are_true_to_scale_from_the_model_or_from_its_net(context, tmp_path):
    bpy.ops.mesh.primitive_cube_add(size=0.04)
    cube = context.active_object
    rfs.unfold_to_net()
    rfs.export_net(filepath=str(tmp_path / "cube.svg"))
    assert np.ptp(fold(load(tmp_path / "cube.svg"), 2).positions[-1], axis=0) == pytest.approx(40, abs=1e-3)
    cube.hide_set(False)
    pick(cube)
    rfs.export_net(filepath=str(tmp_path / "cube"), size=150, paper="CUSTOM", width=200, height=200)
    pages = pypdf.PdfReader(tmp_path / "cube.pdf").pages
    assert len(pages) == 6 and pages[0].mediabox.height == pytest.approx(200 * 72 / 25.4)
    with pytest.raises(RuntimeError, match="paper is too small"):
        rfs.export_net(filepath=str(tmp_path / "large.pdf"), size=500, paper="LETTER")
    assert not (tmp_path / "large.pdf").exists()

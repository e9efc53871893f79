import bpy
import numpy as np
import pytest
from foldables import miura, noisy, square_twist, vertex
from rfs.core import EdgeKind, fold
from rfs.rfs_addon.preview import slider
from rfs.rfs_addon.preview.findings import current_findings, last_findings
from rfs.rfs_addon.scene.scene_structure import read_structure
from rfs.rfs_addon.scene.sheet_objects import create_structure
from rfs.rfs_addon.scene.sheets import find_sheets
from rfs.rfs_addon.ui import watcher


def points(obj):
    return np.array([v.co[:] for v in obj.data.vertices])


def test_a_branch_is_previewed_and_adopted(context):
    (obj,) = create_structure(miura(3, 4, None), context)
    flat = points(obj)
    bpy.ops.rfs.find_branches(limit=20)
    mobility = current_findings(find_sheets(obj)).mobility
    assert len(mobility.branches) == 8

    bpy.ops.rfs.preview_branch(number=1)
    preview = slider.preview_of(find_sheets(obj))
    up = points(preview) + preview.location
    assert np.ptp(up[:, 2]) > 0.5
    assert not read_structure(obj).structure.sheets[0].targets.any()
    bpy.ops.rfs.preview_branch(number=1, reverse=True)
    preview = slider.preview_of(find_sheets(obj))
    assert points(preview) + preview.location == pytest.approx(up * [1, 1, -1], abs=1e-4)
    context.window_manager.rigid_fold_mobility.along = 0
    assert points(preview) + preview.location == pytest.approx(flat, abs=1e-5)

    bpy.ops.rfs.adopt_branch(number=1)
    assert list(bpy.data.objects) == [obj]
    assert obj.display_type != "WIRE"
    motion = fold(read_structure(obj).structure, 3)
    assert motion.status == "reached"
    assert np.array_equal(np.sign(motion.angles[-1]), mobility.branches[0].signs)


def test_an_edit_drops_the_branches_and_their_preview(context):
    (obj,) = create_structure(vertex([50, 70, 130, 110]), context)
    bpy.ops.rfs.find_branches()
    bpy.ops.rfs.preview_branch(number=2)
    watcher.catch_up()
    assert len(bpy.data.objects) == 2
    obj.data.vertices[1].co.x += 0.1
    watcher.catch_up()
    assert last_findings(find_sheets(obj)).mobility is None
    assert list(bpy.data.objects) == [obj]
    with pytest.raises(RuntimeError, match="Choose from 1 to 2"):
        bpy.ops.rfs.adopt_branch(number=3)


def test_repair_keeps_pins_and_the_transform_and_can_be_undone(context):
    (obj,) = create_structure(noisy(miura(4, 4), 0.02, 0), context)
    obj.rotation_euler, obj.scale, obj.name = (0.3, 0.2, 0.1), (2, 2, 2), "Sheet"
    before, pinned = points(obj), [6, 12]
    for v in obj.data.vertices:
        v.select = v.index in pinned
    for element in (*obj.data.edges, *obj.data.polygons):
        element.select = False
    context.tool_settings.mesh_select_mode = (True, False, False)
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.rfs.pin_vertices()
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.ops.ed.undo_push()
    bpy.ops.rfs.repair("EXEC_DEFAULT", True)
    after = points(obj)
    assert after[pinned] == pytest.approx(before[pinned], abs=1e-7)
    assert 1e-3 < np.abs(after - before).max() < 0.06
    assert np.abs(after[:, 2]).max() < 1e-6
    assert np.abs(fold(read_structure(obj).structure, 3).angles[-1]).min() > 2.5
    bpy.ops.rfs.repair()
    assert current_findings(find_sheets(obj)).outcome[0].kind == "exact"
    assert np.array_equal(points(obj), after)
    bpy.ops.ed.undo_push()
    while not np.array_equal(points(bpy.data.objects["Sheet"]), before):
        bpy.ops.ed.undo()


def test_a_failed_repair_changes_nothing(context):
    (obj,) = create_structure(vertex([100, 120, 140], [90] * 3), context)
    before = points(obj)
    with pytest.raises(RuntimeError, match="nothing was changed"):
        bpy.ops.rfs.repair()
    assert np.array_equal(points(obj), before)


def test_bending_splits_faces_and_selects_the_bends(context):
    (obj,) = create_structure(square_twist((1, 1, 1, 1)), context)
    bpy.ops.rfs.let_panels_bend(stiffness=1)
    structure = read_structure(obj).structure
    sheet = structure.sheets[0]
    diagonals = {frozenset(edge) for edge in sheet.edges[sheet.kinds == EdgeKind.BEND].tolist()}
    assert len(obj.data.polygons) == 9 + len(diagonals) > 9
    assert np.abs(fold(structure, 3).angles[-1]).max() > 3
    bpy.ops.rfs.select_remedy()
    bpy.ops.object.mode_set(mode="OBJECT")
    assert {frozenset(edge.vertices) for edge in obj.data.edges if edge.select} == diagonals

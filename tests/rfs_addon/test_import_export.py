import json
from dataclasses import replace

import bpy
import numpy as np
import pytest
from format_samples import book, kirigami
from rfs.core import fold, load, save
from rfs.core.io.formats import INPUT_SUFFIXES, MOTION_SUFFIXES, STRUCTURE_SUFFIXES
from rfs.rfs_addon.operators.pen_list import refresh
from rfs.rfs_addon.scene.scene_structure import read_structure


def import_structure(folder, structure, name="sample.fold", **options):
    save(structure, folder / name)
    assert bpy.ops.rfs.import_file(filepath=str(folder / name), **options) == {"FINISHED"}
    return read_structure(bpy.context.active_object).structure


@pytest.mark.parametrize("name", ["a.fold", "a.npz", "É.SVG"])
def test_an_import_is_ready_to_fold(context, tmp_path, name):
    angles = fold(import_structure(tmp_path, kirigami(), name), 3).angles[-1]
    assert np.degrees(np.sort(angles)) == pytest.approx([-40, 30, 60], abs=0.01)


@pytest.mark.parametrize(
    ("unit", "side", "scene_scale", "size", "expected"),
    [
        ("mm", 200, 1, "AUTO", 0.2),
        ("in", 2, 0.001, "AUTO", 50.8),
        ("m", 2, 0.5, "TRUE", 4),
        ("mm", 200, 1, "NUMBERS", 200),
        ("unit", 400, 1, "AUTO", 4),
        ("unit", 400, 1, "TRUE", 400),
        ("unit", 20, 1, "AUTO", 20),
    ],
)
def test_physical_units_carry_over(context, tmp_path, unit, side, scene_scale, size, expected):
    context.scene.unit_settings.scale_length = scene_scale
    sheet = kirigami().sheets[0]
    structure = replace(kirigami(), unit=unit, sheets=[replace(sheet, vertices=sheet.vertices * side / 2)])
    import_structure(tmp_path, structure, size=size)
    assert context.active_object.dimensions.x == pytest.approx(expected)


def test_dropped_files_all_open_with_the_options_that_apply(context, tmp_path):
    (tmp_path / "a.cp").write_text("1 0 0 1 0\n1 1 0 1 1\n1 1 1 0 1\n1 0 1 0 0\n2 0 0 1 1")
    (tmp_path / "b.fold").write_text(json.dumps(book(70)))
    bpy.ops.rfs.import_file(
        directory=str(tmp_path), files=[{"name": "a.cp"}, {"name": "b.fold"}], unfold=True
    )
    targets = {
        obj.name: read_structure(obj).structure.sheets[0].targets.max() for obj in context.scene.objects
    }
    assert targets == pytest.approx({"a": np.pi, "b": np.radians(70)})
    handler = next(c for c in bpy.types.FileHandler.__subclasses__() if c.bl_label == "Rigid Fold")
    assert (handler.is_registered, tuple(handler.bl_file_extensions.split(";"))) == (True, INPUT_SUFFIXES)


def test_one_bad_file_leaves_the_scene_as_it_was(context, tmp_path):
    save(kirigami(), tmp_path / "a.fold")
    (tmp_path / "b.fold").write_text('{"vertices_coords": [[0,')
    with pytest.raises(RuntimeError, match=r"b\.fold is truncated"):
        bpy.ops.rfs.import_file(directory=str(tmp_path), files=[{"name": "a.fold"}, {"name": "b.fold"}])
    assert (len(bpy.data.objects), len(bpy.data.collections)) == (0, 0)


@pytest.mark.parametrize(
    ("operator", "suffixes"), [("export_structure", STRUCTURE_SUFFIXES), ("export_motion", MOTION_SUFFIXES)]
)
def test_every_format_is_offered_and_written(context, tmp_path, operator, suffixes):
    import_structure(tmp_path, kirigami())
    export = getattr(bpy.ops.rfs, operator)
    formats = export.get_rna_type().properties["format"].enum_items.keys()
    for name in formats:
        assert export(filepath=str(tmp_path / "out"), format=name) == {"FINISHED"}
    assert {path.suffix for path in tmp_path.glob("out.*") if path.stat().st_size} == set(suffixes)


def test_a_pose_is_exported_in_the_chosen_unit(context, tmp_path):
    structure = replace(kirigami(), unit="cm")
    import_structure(tmp_path, structure)
    bpy.ops.rfs.export_motion(filepath=str(tmp_path / "pose.obj"), frames=5, frame=2, unit="MM")
    pose = load(tmp_path / "pose.obj")
    assert pose.unit == "mm"
    assert pose.sheets[0].vertices == pytest.approx(fold(structure, 5).positions[2] * 10, abs=1e-3)


def test_a_locked_structure_exports_no_motion(context, tmp_path):
    sheet = kirigami().sheets[0]
    import_structure(tmp_path, replace(kirigami(), sheets=[replace(sheet, kinds=[2, 2, 0, 0])]))
    with pytest.raises(RuntimeError, match="locked"):
        bpy.ops.rfs.export_motion(filepath=str(tmp_path / "out.csv"))
    assert not (tmp_path / "out.csv").exists()


DRAWING = (
    '<svg><path d="M0 0H9V4H0z" stroke="#000"/><path d="M3 0V4" stroke="red"/>'
    '<g id="a=b, c"><path d="M6 0V4" stroke="cyan"/></g></svg>'
)


def test_lines_give_pens_their_roles_and_a_preset_may_name_others(context, tmp_path):
    (tmp_path / "a.svg").write_text(DRAWING)
    bpy.ops.rfs.import_file(filepath=str(tmp_path / "a.svg"), lines="#00ffff=valley:45,absent=ignore")
    targets = read_structure(context.active_object).structure.sheets[0].targets
    assert np.degrees(np.sort(targets[targets != 0])) == pytest.approx([-45, 180])


def test_the_list_of_pens_follows_the_file_and_keeps_its_edits_for_a_preset(context, tmp_path):
    (path := tmp_path / "a.svg").write_text(DRAWING)
    dialog = context.window_manager.operator_properties_last("rfs.import_file")

    def listed():
        refresh(dialog, path)
        return [(row.role, round(np.degrees(row.angle))) for row in dialog.pens]

    assert listed() == [("OUTLINE", 0), ("MOUNTAIN", 180), ("IGNORE", 0)]
    dialog.pens[2].role = "VALLEY"
    assert listed()[2] == ("VALLEY", 180)
    dialog.pens[2].angle = dialog.pens[1].angle = np.radians(30)
    assert listed()[1:] == [("MOUNTAIN", 30), ("VALLEY", 30)]
    assert np.degrees(load(path, lines=dialog.lines).sheets[0].targets) == pytest.approx([30, -30])
    properties = dialog.bl_rna.properties
    assert (properties["lines"].is_skip_preset, properties["pens"].is_skip_preset) == (False, True)
    dialog.lines = "black=ignore"
    assert (listed()[0], "no outline" in dialog.fault) == (("IGNORE", 0), True)
    dialog.lines = ""
    assert (listed()[2], dialog.fault) == (("IGNORE", 0), "")

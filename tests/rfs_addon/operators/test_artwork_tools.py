import bpy
import numpy as np
import pytest
from dielines import slotted_case
from PIL import Image
from printed_pdfs import page_of, printed_pdf
from rfs.rfs_addon.scene.bake_records import bakes

DIE = slotted_case(60, 40, 50, 1)


def seen_print(obj, part):
    """Return the image on one side, and each of its flat faces' corners: place, UV, and the face's normal."""
    mesh = obj.data
    slot = next(at for at, material in enumerate(mesh.materials) if part in material.name)
    (node,) = (node for node in mesh.materials[slot].node_tree.nodes if node.type == "TEX_IMAGE")
    uv = mesh.uv_layers[node.inputs["Vector"].links[0].from_node.uv_map].uv
    rows = [
        (
            *(obj.matrix_world @ mesh.vertices[mesh.loops[at].vertex_index].co)[:2],
            *uv[at].vector,
            face.normal.z,
        )
        for face in mesh.polygons
        if face.material_index == slot and not face.use_smooth
        for at in face.loop_indices
    ]
    return node.image, np.array(rows)


def test_a_dieline_is_dropped_printed_baked_and_kept(context, tmp_path):
    (tmp_path / "case.pdf").write_bytes(printed_pdf(DIE, "1 0 0 rg 0 0 50 50 re f"))
    Image.new("RGBA", (500, 220), (0, 0, 255, 0)).save(tmp_path / "inside.png")
    bpy.ops.rfs.import_file(filepath=str(tmp_path / "case.pdf"), order=True)
    settings = context.active_object.rigid_fold
    assert len(settings.stages) == 3 and settings.card == pytest.approx(4e-4)
    bpy.ops.rfs.bake(frames=4)
    bpy.ops.rfs.set_artwork(filepath=str(tmp_path / "inside.png"), side="INSIDE")
    settings.board = "KRAFT"
    bpy.ops.rfs.bake(frames=4)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "case.blend"))
    for name in ("case.pdf", "inside.png"):
        (tmp_path / name).unlink()
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "case.blend"))

    (bake,), page = bakes(bpy.context.scene), page_of(DIE)[2:] / 1000
    assert [material.name.split()[:2] for material in bake.root.data.materials] == [
        ["Kraft", part] for part in ("Outside", "Inside", "Edge")
    ]
    for part, sign in (("Outside", 1), ("Inside", -1)):
        image, rows = seen_print(bake.root, part)
        assert image.packed_file and rows[:, 4] == pytest.approx(sign)
        assert rows[:, 2:4] == pytest.approx(0.5 + (rows[:, :2] / page - 0.5) * [sign, 1], abs=2e-3)
    assert image.pixels[:3] == (1, 1, 1), "where a picture is clear, the board shows"


def test_artwork_comes_off_and_a_bad_file_changes_nothing(context, tmp_path):
    (tmp_path / "case.svg").write_text(DIE.svg(crease='stroke="blue"'))
    Image.new("RGB", (25, 11)).save(tmp_path / "art.jpg")
    (tmp_path / "bad.png").write_text("no picture")
    bpy.ops.rfs.import_file(filepath=str(tmp_path / "case.svg"))
    mesh = context.active_object.data
    with pytest.raises(RuntimeError, match="not a PNG"):
        bpy.ops.rfs.set_artwork(filepath=str(tmp_path / "bad.png"))
    assert not bpy.data.images and not mesh.materials
    bpy.ops.rfs.set_artwork(filepath=str(tmp_path / "art.jpg"))
    assert min(edge.value for edge in mesh.attributes["rfs_target"].data) == 0, "the print ends outside"
    context.active_object.rigid_fold.card = 1e-3
    assert bpy.ops.rfs.bake(mode="ARMATURE", frames=2) == {"FINISHED"}
    (skin,) = bakes(context.scene)[0].meshes
    assert len(skin.data.polygons) == len(mesh.polygons) and skin.data.materials[:] == mesh.materials[:]
    bpy.ops.rfs.remove_artwork()
    assert not mesh.materials and [uv.name for uv in mesh.uv_layers] == ["UVMap"]

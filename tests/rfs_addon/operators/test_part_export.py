import bpy
import pytest
from baked import add_strip, inventory
from solid_judges import closed_parts


def test_a_part_is_written_in_millimetres_and_the_scene_stays_as_it_was(context, tmp_path):
    strip, path = add_strip(90, -90), tmp_path / "strip.stl"
    strip.scale, before = (0.02, 0.02, 0.02), inventory()
    bpy.ops.rfs.export_part(filepath=str(path), thickness=2)
    assert [part.extents for part in closed_parts(path)] == [pytest.approx([60, 20, 2], abs=1e-3)]
    bpy.ops.rfs.export_part(filepath=str(path), hinge="PIN", size=90, web_width=3)
    assert [part.extents[1] for part in closed_parts(path)] == pytest.approx([30] * 3, abs=1e-3)
    with pytest.raises(RuntimeError, match="too small for their pin hinges"):
        bpy.ops.rfs.export_part(filepath=str(tmp_path / "small"), hinge="PIN", size=18)
    assert inventory() == before and list(tmp_path.iterdir()) == [path]

import bpy
import numpy as np
import pytest
from carton_judges import arrival_height, facets_in, piercings
from dielines import loaded, seal_end
from rfs.core import fold
from rfs.rfs_addon import read_structure
from selections import select


def test_an_imported_dieline_gets_stages_whose_flaps_can_be_swapped(context, tmp_path):
    die = seal_end()
    blank = loaded(die, tmp_path)
    pair = [facets_in(blank, die.panels[name])[0] for name in ("flapT0", "flapT2")]
    bpy.ops.rfs.import_file(filepath=str(tmp_path / "die.svg"))
    sheet = context.active_object

    def height():
        motion = fold(read_structure(sheet).structure, 60)
        assert motion.status == "reached" and not piercings(motion, 1e-5)
        return arrival_height(motion, *pair, 1e-5)

    assert bpy.ops.rfs.find_fold_order() == {"FINISHED"}
    assert len(sheet.rigid_fold.stages) == 4 and height() > 0
    select("faces", {sheet: pair})
    assert bpy.ops.rfs.swap_flaps() == {"FINISHED"}
    assert context.mode == "EDIT_MESH" and height() < 0
    select("faces", {sheet: pair[:1]})
    with pytest.raises(RuntimeError, match="exactly two"):
        bpy.ops.rfs.swap_flaps()


def test_a_glued_carton_keeps_the_blanks_uvs_and_timing(context):
    bpy.ops.rfs.add_carton(style="STRAIGHT_TUCK", length=100, width=60, height=70)
    blank = context.active_object
    blank.rigid_fold.stages["Lids"].pause = 3
    assert bpy.ops.rfs.glue() == {"FINISHED"}
    glued = context.active_object
    assert blank.hide_render and glued.rigid_fold.stages["Lids"].pause == 3
    assert [uv.vector[:] for uv in glued.data.uv_layers[0].uv] == [
        uv.vector[:] for uv in blank.data.uv_layers[0].uv
    ]
    motion = fold(read_structure(glued).structure, 10)
    assert motion.status == "reached" and len(motion.mechanism.loops) == 1
    assert np.sort(np.ptp(motion.positions[-1], axis=0)) == pytest.approx([0.06, 0.07, 0.1], abs=1e-4)

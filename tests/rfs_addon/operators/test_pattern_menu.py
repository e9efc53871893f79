import math

import bpy
import numpy as np
import pytest
from rfs.core import Mechanism, fold, pattern
from rfs.core.patterns.catalog import PATTERNS
from rfs.rfs_addon.scene.scene_structure import read_structure


@pytest.mark.parametrize("name", [name for name, entry in PATTERNS.items() if entry.material == "rigid"])
def test_an_added_pattern_folds_as_it_does_in_python(context, name):
    add = getattr(bpy.ops.rfs, f"add_{name.replace('-', '_')}")
    assert add(location=(30, 2, 1), rotation=(0.3, 0, 1)) == {"FINISHED"}
    motion = fold(read_structure(context.active_object).structure, frames=5)
    wanted = np.sort(Mechanism(pattern(name)).hinges.targets)
    assert motion.status == "reached"
    assert np.sort(motion.angles[-1]) == pytest.approx(wanted, abs=2e-3)


@pytest.mark.parametrize("name", [name for name, entry in PATTERNS.items() if entry.material == "paper"])
def test_an_added_paper_pattern_keeps_its_creases(context, name):
    assert getattr(bpy.ops.rfs, f"add_{name}")() == {"FINISHED"}
    added, wanted = read_structure(context.active_object).structure.sheets[0], pattern(name).sheets[0]
    assert len(added.facets) == len(wanted.facets)
    assert np.sort(added.targets[added.targets != 0]) == pytest.approx(np.sort(wanted.targets), abs=1e-5)


def test_parameters_are_in_blenders_units_and_the_pattern_goes_to_the_cursor(context):
    context.scene.cursor.location = (5, 6, 7)
    bpy.ops.rfs.add_miura(rows=2, cols=3, angle=math.radians(30), fold=math.pi, size=2)
    obj = context.active_object
    assert (len(obj.data.polygons), tuple(obj.location)) == (6, (5, 6, 7))
    assert tuple(obj.dimensions) == pytest.approx((6 + math.sqrt(3), 2, 0))
    assert np.add(obj.bound_box[0], obj.bound_box[6]) == pytest.approx(0, abs=1e-6)


def test_an_impossible_pattern_leaves_the_scene_empty(context):
    with pytest.raises(RuntimeError, match="use 1 to 109"):
        bpy.ops.rfs.add_eggbox(fold=math.radians(150))
    assert not bpy.data.objects and not bpy.data.collections

"""A row that is added to the table of hinge settings reaches meshes, connections and operators by itself."""

import subprocess
import sys
from pathlib import Path

USER = """
import os, sys
from rfs.core.schema import hinge_settings as table
table.HINGE_SETTINGS += (
    table.HingeSetting("grip", "grip", "", 2.0, 0.0, (0.0, 9.0), "grip", "rfs_grip", "grip", "grip"),
)
import bpy
from baked import add_stacked_miura, add_strip
from rfs import rfs_addon
from rfs.rfs_addon.scene.connections import read_links
from rfs.rfs_addon.scene.sheets import find_sheets
from selections import select

rfs_addon.register()
sheet = add_stacked_miura()[0]
bpy.ops.rfs.drive_connection(index=1, grip=4)
assert [link.values()["grip"] for link in read_links(find_sheets(sheet))[:3]] == [0, 4, 0]
strip = add_strip(90, 90)
select("edges", {strip: [(2, 3)]})
bpy.ops.rfs.mark_creases(grip=5)
bpy.ops.rfs.mark_creases()
bpy.ops.object.mode_set(mode="OBJECT")
stored = {edge.key: strip.data.attributes["rfs_grip"].data[edge.index].value for edge in strip.data.edges}
assert (stored[2, 3], stored[4, 5]) == (5, 2), stored
assert rfs_addon.read_structure(strip).structure.sheets[0].grip.max() == 5
os._exit(0)
"""


def test_a_new_setting_needs_no_edit_in_the_add_on():
    result = subprocess.run(
        [sys.executable, "-c", USER], cwd=Path(__file__).parents[2], capture_output=True, text=True
    )
    assert result.returncode == 0, result.stderr

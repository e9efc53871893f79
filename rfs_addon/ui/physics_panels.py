"""The panel Physics, with Simulate and Forces."""

import math
from typing import Any

import bpy

from ..preview.findings import last_findings
from ..preview.force_findings import ForceFindings
from ..scene.physics_fields import LOADS
from .sidebar_options import options_of
from .widgets import FoldPanel, draw_button, draw_text

_MOST_POSES = 4


class RFS_PT_physics(FoldPanel):
    bl_label = "Physics"
    bl_order = 65

    def draw(self, context: bpy.types.Context) -> None:
        _draw_fields(self.layout, self.sheets(context).settings.physics, *LOADS)
        self.layout.operator("rfs.set_hinge_physics", text="Selected Hinges…", icon="EDGESEL")


class RFS_PT_simulate(FoldPanel):
    bl_label = "Simulate"
    bl_parent_id = "RFS_PT_physics"
    bl_options = set()

    def draw(self, context: bpy.types.Context) -> None:
        names = ("seconds", "slow_motion", "damping", "motor", "ground", "free", "deploy")
        _draw_fields(self.layout, self.sheets(context).settings.physics, *names)
        baking = context.window_manager.operator_properties_last("rfs.bake")
        button = draw_button(self.layout, "rfs.simulate", baking, ["mode"], icon="PLAY")
        button.keep_timing = options_of(context).keep_timing


class RFS_PT_forces(FoldPanel):
    bl_label = "Forces"
    bl_parent_id = "RFS_PT_physics"
    bl_options = set()

    def draw(self, context: bpy.types.Context) -> None:
        layout, sheets = self.layout, self.sheets(context)
        row = layout.row(align=True)
        row.operator("rfs.find_forces", icon="FORCE_FORCE")
        row.operator("rfs.export_forces", text="", icon="EXPORT")
        row.operator("rfs.clear_forces", text="", icon="X")
        found = last_findings(sheets).forces
        if found is not None and not found.fits(sheets):
            draw_text(layout, context, "The loads have changed. Find the forces again.", "TIME")
        elif found is not None:
            _draw_figures(layout, found, sheets.settings.fold)
            draw_text(layout, context, f"Torques run from blue (0) to red ({found.torques.most:.3g} N·m).")
        if found is None or found.forces.force is None:
            draw_text(layout, context, "Select two vertices for the force between them.", "INFO")


def _draw_fields(layout: Any, stored: Any, *names: str) -> None:
    fields = layout.column()
    fields.use_property_split, fields.use_property_decorate = True, False
    for name in names:
        fields.prop(stored, name)


def _draw_figures(layout: Any, found: ForceFindings, time: float) -> None:
    forces, frame = found.forces, found.frame_at(time)
    rows = [("Spring energy", forces.energy[frame], "J")]
    if forces.force is not None and forces.peak_force is not None:
        rows += [("Force", forces.force[frame], "N"), ("Peak force", forces.peak_force, "N")]
    for number, pose in enumerate(forces.stable_poses[:_MOST_POSES]):
        if number:
            rows.append(("Barrier", forces.barriers[number - 1].forward, "J"))
        rows.append(("Stable at Fold", round(pose.time, 3), ""))
    column = layout.box().column(align=True)
    column.scale_y = 0.8
    for name, value, unit in rows:
        row = column.split(factor=0.55)
        row.label(text=name)
        row.label(text="none here" if math.isnan(value) else f"{value + 0.0:.4g} {unit}")

"""The top of the sidebar, which is always in view: import, the slider and Bake."""

from typing import Any

import bpy

from .. import jobs
from ..bake.fold_value import is_retimed
from ..operators.bake_tools import active_bakes
from ..preview.analyses import last_analysis
from ..scene.sheets import active_sheets
from .sidebar_options import options_of
from .widgets import FoldPanel, draw_button, draw_text

_SHORT = 0.9


class RFS_PT_main(FoldPanel):
    bl_label = "Rigid Fold"
    bl_order = 0
    bl_options = set()

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return True

    def draw(self, context: bpy.types.Context) -> None:
        layout, sheets = self.layout, active_sheets(context)
        row = layout.row(align=True)
        # The bar takes the place of a row, so that the panels below do not jump.
        for job in jobs.running[:1]:
            # Blender would go on drawing a bar that the pointer is over, in place of a later button.
            row.enabled = False
            row.progress(factor=job.fraction, text=f"{job.label}: {job.fraction:.0%} (Esc stops)")
        if not jobs.running:
            row.operator("rfs.import_file", text="Import", icon="IMPORT")
            row.menu("RFS_MT_patterns", text="Pattern", icon="ADD")
        if sheets is None:
            draw_text(layout, context, "Select a mesh to fold, import a drawing or add a pattern.", "INFO")
        else:
            layout.prop(sheets.settings, "material")
            column = layout.column()
            column.scale_y = 1.3
            column.prop(sheets.settings, "fold", slider=True)
            _draw_bake(column.row(align=True), context)
        analysis = sheets and last_analysis(sheets)
        if (
            analysis
            and not analysis.is_outdated
            and (analysis.error or analysis.trajectory.status == "locked")
        ):
            draw_text(layout, context, "It does not fold. Analyse says why.", "LOCKED")
        elif analysis and not analysis.is_outdated:
            _draw_material(layout, context, analysis.trajectory, sheets.settings)


def _draw_material(layout: Any, context: bpy.types.Context, trajectory: Any, settings: Any) -> None:
    if trajectory.material == "paper":
        row = layout.row()
        row.label(text="Paper, not rigid", icon="INFO")
        row.prop(settings, "show_strain", text="Strain", toggle=True)
    elif trajectory.share < _SHORT:
        draw_text(
            layout, context, f"Rigid panels go {trajectory.share:.0%} of the way. Analyse says why.", "INFO"
        )


def _draw_bake(row: Any, context: bpy.types.Context) -> None:
    # The operator's remembered settings are used, so that the sidebar and the redo panel agree.
    settings = context.window_manager.operator_properties_last("rfs.bake")
    bake = next((bake for bake in active_bakes(context) if bake.sources), None)
    is_stale = bake is not None and context.mode == "OBJECT" and not jobs.running and bake.is_stale
    look = {"text": "Bake Again" if bake else "Bake", "icon": "FILE_REFRESH" if is_stale else "ACTION"}
    button = draw_button(row, "rfs.bake", settings, ("mode", "frames", "amount", "stop_at_contact"), **look)
    button.keep_timing = bake is not None and is_retimed(bake) and options_of(context).keep_timing
    row.operator("rfs.clear_bake", text="", icon="TRASH")

"""The panels Analyse and Overlay."""

from typing import Any

import bpy

from ...core.base.phrases import whole_percent
from ..preview.analyses import last_analysis
from ..preview.investigation import Analysis
from .overlay import LAYERS
from .sidebar_options import options_of
from .widgets import FoldPanel, draw_pages, draw_text

_STATUS_ICONS = {"reached": "CHECKMARK", "stopped": "INFO", "locked": "LOCKED"}


class RFS_PT_analyse(FoldPanel):
    bl_label = "Analyse"
    bl_order = 40

    def draw(self, context: bpy.types.Context) -> None:
        layout, sheets = self.layout, self.sheets(context)
        layout.operator("rfs.analyze", icon="VIEWZOOM")
        analysis = last_analysis(sheets)
        if analysis is None:
            return
        if analysis.is_outdated:
            draw_text(
                layout, context, "The structure has changed. Move the slider, or analyse it again.", "TIME"
            )
        results = layout.column()
        results.enabled = not analysis.is_outdated
        _draw_counts(results, analysis)
        if (trajectory := analysis.trajectory) is not None:
            draw_text(results, context, trajectory.reason, _STATUS_ICONS[trajectory.status])
        _draw_problems(results, context, analysis)


class RFS_PT_overlay(FoldPanel):
    bl_label = "Overlay"
    bl_parent_id = "RFS_PT_analyse"
    bl_order = 4

    def draw_header(self, context: bpy.types.Context) -> None:
        self.layout.prop(options_of(context), "show_overlay", text="")

    def draw(self, context: bpy.types.Context) -> None:
        options = options_of(context)
        grid = self.layout.grid_flow(columns=2, row_major=True, even_columns=True)
        grid.active = options.show_overlay
        for layer in LAYERS:
            grid.prop(options, f"show_{layer}")


def _draw_counts(layout: Any, analysis: Analysis) -> None:
    mechanism = analysis.mechanism
    if mechanism is None:
        return
    is_short = analysis.trajectory is not None and analysis.trajectory.status != "reached"
    column = layout.box().column(align=True)
    column.scale_y = 0.8
    for name, value in (
        ("Facets", len(mechanism.facets)),
        ("Hinges", len(mechanism.hinges)),
        ("Loops", len(mechanism.loops)),
        ("Degrees of freedom", analysis.dof),
        ("Share of the way", None if analysis.share is None else whole_percent(analysis.share, is_short)),
        ("Strain, mean", analysis.strain and f"{analysis.strain.mean:.2%}"),
        ("Strain, most", analysis.strain and f"{analysis.strain.max:.1%}"),
        ("Gap (edge lengths)", None if analysis.gap is None else f"{analysis.gap:.1e}"),
    ):
        if value is not None:
            row = column.split(factor=0.66)
            row.label(text=name)
            row.label(text=str(value))


def _draw_problems(layout: Any, context: bpy.types.Context, analysis: Analysis) -> None:
    problems = analysis.problems
    for index in draw_pages(layout, options_of(context), "problem_page", len(problems), 3):
        box = layout.box()
        draw_text(box, context, problems[index], "ERROR")
        if problems[index].place:
            box.operator("rfs.select_problem", text="Select", icon="RESTRICT_SELECT_OFF").index = index

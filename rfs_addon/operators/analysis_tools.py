"""Analyse a structure, select its problems, and solve for the slider."""

from typing import Any

import bpy
from bpy.props import IntProperty, StringProperty

from ...core.base.errors import InputError
from .. import jobs
from ..preview import slider
from ..preview.analyses import analysis_work, current_analysis, keep
from ..preview.investigation import Analysis
from ..scene.selection import select_reported
from ..scene.sheets import active_sheet, find_sheets
from .base_operators import JobOperator, StructureOperator


class RFS_OT_analyze(JobOperator):
    """Count facets, hinges, loops and degrees of freedom, try the fold, and say what is in its way"""

    bl_label = "Analyse"
    bl_options = {"UNDO"}

    def prepare(self, context: bpy.types.Context) -> jobs.Work:
        return analysis_work(active_sheet(context), thorough=True)

    def finish(self, context: bpy.types.Context, result: Analysis) -> None:
        sheets = self.sheets(context)
        keep(sheets.owner, result)
        slider.refresh(sheets, result)
        # In a window the sidebar lists the error. A structure that only lacks targets is no failure.
        if bpy.app.background:
            if result.error is not None and result.mechanism is None:
                raise result.error
            self.warn(result.problems)


class RFS_OT_select_problem(StructureOperator):
    """Select the place that this is about, in edit mode"""

    index: IntProperty(name="Problem", min=0, options={"HIDDEN", "SKIP_SAVE"})

    def run(self, context: bpy.types.Context) -> None:
        sheets = self.sheets(context)
        analysis = current_analysis(sheets)
        if analysis is None:
            raise InputError("The structure has changed since it was analysed. Analyse it again.")
        if self.index >= len(analysis.problems):
            raise InputError(
                f"There are {len(analysis.problems)} problems, so none has the number {self.index}."
            )
        select_reported(sheets, analysis.problems[self.index].place)


class RFS_OT_update_preview(JobOperator):
    """Solve the motion again, and show the pose at the slider"""

    bl_label = "Solve"
    bl_options = {"INTERNAL"}

    owner: StringProperty(
        description="A sheet of the structure, if it is not the active one", options={"SKIP_SAVE"}
    )

    def prepare(self, context: bpy.types.Context) -> jobs.Work:
        return analysis_work(self._object(context), thorough=False)

    def finish(self, context: bpy.types.Context, result: Analysis) -> None:
        sheets = find_sheets(self._object(context))
        slider.refresh(sheets, keep(sheets.owner, result))

    def _object(self, context: bpy.types.Context) -> Any:
        return bpy.data.objects.get(self.owner) or active_sheet(context)

"""Find where panels first collide, and show it."""

from functools import partial

import bpy
from bpy.props import IntProperty

from ...core.base.errors import InputError
from .. import jobs
from ..preview.analyses import analysis_work, current_analysis, keep
from ..preview.collision_marker import hide_collision, on_timeline, show_collision
from ..preview.investigation import Analysis
from ..scene.selection import select_reported
from ..scene.sheets import active_sheet
from ..scene.stage_records import read_timings
from .base_operators import JobOperator, StructureOperator
from .solver_work import first_collision


class RFS_OT_find_collision(JobOperator):
    """Find where panels first pass through one another in the full fold, colour them and mark the timeline"""

    frames: IntProperty(name="Frames", description="Of the bake to mark", default=60, min=2, soft_max=500)

    def prepare(self, context: bpy.types.Context) -> jobs.Work:
        solve = analysis_work(active_sheet(context), thorough=False)
        return partial(first_collision, solve, self.frames, read_timings(self.sheets(context)))

    def finish(self, context: bpy.types.Context, result: tuple[Analysis, float]) -> None:
        sheets, (analysis, time) = self.sheets(context), result
        hide_collision(context.scene, sheets)
        keep(sheets.owner, analysis)
        if analysis.collision is None:
            self.report({"INFO"}, "No panels collide")
        else:
            analysis.collision = on_timeline(context.scene, sheets, analysis.collision)
            show_collision(context.scene, sheets, analysis.collision.frame, time)
            self.warn([analysis.collision.message])


class RFS_OT_select_collision(StructureOperator):
    """Select the faces that collide, in edit mode"""

    def run(self, context: bpy.types.Context) -> None:
        sheets = self.sheets(context)
        analysis = current_analysis(sheets)
        collision = None if analysis is None else analysis.collision
        if collision is None:
            raise InputError("No collision is known for the structure as it is now. Use Find Collision.")
        select_reported(sheets, collision.place)


class RFS_OT_clear_collision(StructureOperator):
    """Remove the collision's colour and its marker on the timeline"""

    def run(self, context: bpy.types.Context) -> None:
        hide_collision(context.scene, self.sheets(context))

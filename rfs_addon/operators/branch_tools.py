"""List a structure's branches, preview one, and adopt it as the assignment."""

from contextlib import ExitStack
from functools import partial
from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import BoolProperty, FloatProperty, IntProperty

from ... import core
from ...core.kinematics.motion import Trajectory
from ...core.schema.structure import Structure
from .. import jobs
from ..preview import slider
from ..preview.findings import current_findings, hide_branch, is_branch_shown
from ..preview.hand_preview import shown_handle
from ..preview.investigation import Analysis
from ..registration import attach
from ..scene.sheet_objects import update_structure
from ..scene.sheets import active_sheets
from .base_operators import JobOperator, StructureOperator
from .solver_work import traced_branch

if TYPE_CHECKING:
    from ...core.analysis.mobility.freedom import Mobility


def _slide(options: Any, context: bpy.types.Context) -> None:
    sheets = None if jobs.running else active_sheets(context)
    if (
        sheets
        and (preview := current_findings(sheets).preview)
        and is_branch_shown(sheets)
        and not shown_handle(sheets)
    ):
        slider.show(sheets, preview, options.along)


class RFS_MobilityOptions(bpy.types.PropertyGroup):
    along: FloatProperty(
        name="Along Branch",
        description="How far the previewed branch is folded",
        subtype="FACTOR",
        default=0.7,
        min=0.0,
        max=1.0,
        update=_slide,
    )
    page: IntProperty(name="Page", default=1, min=1)


class RFS_OT_find_branches(JobOperator):
    """Tell real motion from freedom that leads nowhere, and list the distinct ways to leave this pose"""

    bl_options = set()

    limit: IntProperty(name="At Most", description="How many branches to list", default=8, min=1, max=1000)

    def prepare(self, context: bpy.types.Context) -> jobs.Work:
        return partial(core.find_mobility, self.read(context).structure, limit=self.limit)

    def finish(self, context: bpy.types.Context, result: "Mobility") -> None:
        current_findings(self.sheets(context)).mobility = result
        self.report({"INFO"} if result.branches else {"WARNING"}, result.message)


class _BranchOperator(JobOperator):
    number: IntProperty(name="Branch", description="Its place in the list", default=1, min=1, max=1000)
    reverse: BoolProperty(
        name="Reverse",
        description="Go the other way, which swaps mountains and valleys",
        options={"SKIP_SAVE"},
    )

    def prepare(self, context: bpy.types.Context) -> jobs.Work:
        sheets = self.read(context)
        mobility = current_findings(sheets).mobility
        is_listed = mobility is not None and self.number <= len(mobility.branches)
        branch = mobility.branches[self.number - 1] if mobility and is_listed else self.number
        return partial(core.adopt_branch, sheets.structure, branch, reverse=self.reverse)


class RFS_OT_preview_branch(_BranchOperator):
    """Show this branch folded. The sheets and their creases stay as they are"""

    bl_options = {"UNDO"}

    def prepare(self, context: bpy.types.Context) -> jobs.Work:
        return partial(traced_branch, super().prepare(context))

    def finish(self, context: bpy.types.Context, result: Trajectory) -> None:
        sheets = self.sheets(context)
        found = current_findings(sheets)
        slider.end_preview(sheets.owner)
        found.shown, found.handle = (self.number, self.reverse), None
        found.preview = Analysis(hash((found.fingerprint, found.shown)), trajectory=result)
        slider.show(sheets, found.preview, context.window_manager.rigid_fold_mobility.along)


class RFS_OT_hide_branch(StructureOperator):
    """End the preview of this branch"""

    bl_options = {"UNDO"}

    def run(self, context: bpy.types.Context) -> None:
        hide_branch(self.sheets(context))


class RFS_OT_adopt_branch(_BranchOperator):
    """Mark the creases as this branch folds them. This replaces their angles, and removes any stages"""

    def finish(self, context: bpy.types.Context, result: Structure) -> None:
        hide_branch(self.sheets(context))
        update_structure(self.read(context), result)
        self.report({"INFO"}, result.notices[-1].message)


def register(undo: ExitStack) -> None:
    attach(undo, bpy.types.WindowManager, "rigid_fold_mobility", RFS_MobilityOptions)

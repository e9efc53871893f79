"""List a structure's branches, preview one, and adopt it as the assignment."""

from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import BoolProperty, FloatProperty, IntProperty

from ... import core
from ...core.base.errors import InputError
from ...core.schema.structure import Structure
from .. import jobs, slider
from ..analysis import Analysis
from ..remedies import findings
from ..remedies.findings import current_findings, hide_branch, is_branch_shown
from ..scene.properties import attach
from ..scene.writing import update_structure
from .base import JobOperator, StructureOperator

if TYPE_CHECKING:
    from ...core.analysis.mobility.branches import Mobility
    from ...core.kinematics.motion import Trajectory


def _slide(options: Any, context: bpy.types.Context) -> None:
    if StructureOperator.why_not(context) is None:
        try:
            sheets = StructureOperator.sheets(context)
        except InputError:
            return
        preview = current_findings(sheets).preview
        if preview is not None and is_branch_shown(sheets):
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

    bl_idname = "rfs.find_branches"
    bl_label = "Find Branches"
    bl_options = set()

    limit: IntProperty(name="At Most", description="How many branches to list", default=8, min=1, max=1000)

    def prepare(self, context: bpy.types.Context) -> jobs.Work:
        structure, limit = self.read(context).structure, self.limit
        return lambda progress, cancel: core.find_mobility(
            structure, limit=limit, progress=progress, cancel=cancel
        )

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
        structure, reverse = self.read(context).structure, self.reverse
        mobility = current_findings(self.sheets(context)).mobility
        is_listed = mobility is not None and self.number <= len(mobility.branches)
        branch = mobility.branches[self.number - 1] if mobility and is_listed else self.number
        return lambda progress, cancel: core.adopt_branch(
            structure, branch, reverse=reverse, progress=progress, cancel=cancel
        )


class RFS_OT_preview_branch(_BranchOperator):
    """Show this branch folded. The sheets and their creases stay as they are"""

    bl_idname = "rfs.preview_branch"
    bl_label = "Preview Branch"
    bl_options = {"UNDO"}

    def prepare(self, context: bpy.types.Context) -> jobs.Work:
        adopt = super().prepare(context)
        return lambda progress, cancel: core.trace(adopt(progress, cancel), cancel=cancel)

    def finish(self, context: bpy.types.Context, result: "Trajectory") -> None:
        sheets = self.sheets(context)
        found = current_findings(sheets)
        slider.end_preview(sheets.owner)
        found.shown = self.number, self.reverse
        found.preview = Analysis(hash((found.fingerprint, found.shown)), trajectory=result)
        slider.show(sheets, found.preview, context.window_manager.rigid_fold_mobility.along)


class RFS_OT_hide_branch(StructureOperator):
    """End the preview of this branch"""

    bl_idname = "rfs.hide_branch"
    bl_label = "Hide Branch"
    bl_options = {"UNDO"}

    def run(self, context: bpy.types.Context) -> None:
        hide_branch(self.sheets(context))


class RFS_OT_adopt_branch(_BranchOperator):
    """Mark the creases as this branch folds them. This replaces their angles, and removes any stages"""

    bl_idname = "rfs.adopt_branch"
    bl_label = "Adopt Branch"

    def finish(self, context: bpy.types.Context, result: Structure) -> None:
        hide_branch(self.sheets(context))
        update_structure(self.read(context), result)
        self.report({"INFO"}, result.notices[-1].message)


CLASSES = (
    RFS_MobilityOptions,
    RFS_OT_find_branches,
    RFS_OT_preview_branch,
    RFS_OT_hide_branch,
    RFS_OT_adopt_branch,
)


def register() -> None:
    attach(bpy.types.WindowManager, "rigid_fold_mobility", RFS_MobilityOptions)
    findings.register()


def unregister() -> None:
    findings.unregister()
    delattr(bpy.types.WindowManager, "rigid_fold_mobility")

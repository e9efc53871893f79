"""Turn a crease by hand while the rest follows, and keep that pose as a stage."""

from functools import partial
from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import StringProperty

from ...core.base.errors import InputError
from .. import jobs
from ..preview.findings import current_findings, hide_branch
from ..preview.hand_preview import begin_pose, shown_handle
from ..scene.edits.stage_edits import add_posed_stage, picked_hinge
from ..scene.evaluation import has_shaping
from ..scene.sheets import active_sheets
from .base_operators import JobOperator, SelectionOperator, StructureOperator
from .fields import angle_field, radians
from .solver_work import handle_on

if TYPE_CHECKING:
    from ...core.animation.hand_pose import Handle


class RFS_OT_pose_crease(JobOperator, SelectionOperator):
    """Turn the selected crease with a dial or a slider, while the rest follows exactly"""

    bl_options = {"UNDO"}

    angle: angle_field("Angle", "From the home pose: mountains are positive, valleys negative")

    def prepare(self, context: Any) -> jobs.Work:
        sheets = self.read(context)
        current_findings(sheets)
        # A second crease is turned from the pose that the first has made.
        handle = shown_handle(sheets)
        start = None if handle is None else handle.angles(_angle(context))
        return partial(handle_on, sheets.structure, picked_hinge(sheets), start)

    def finish(self, context: Any, result: "Handle") -> None:
        is_given = self.properties.is_property_set("angle", ghost=False)
        angle = radians(self.angle) if is_given else result.start
        begin_pose(self.sheets(context), result, angle)
        context.window_manager.rigid_fold.pose_angle = angle


class _OnPose(StructureOperator):
    @classmethod
    def why_not(cls, context: bpy.types.Context) -> str | None:
        return super().why_not(context) if shown_handle(active_sheets(context)) else "Pose a crease first"


class RFS_OT_keep_pose(_OnPose):
    """Add a stage that folds to this pose"""

    bl_label = "Keep as Stage"
    bl_options = {"UNDO"}

    name: StringProperty(name="Name", description="Of the new stage", options={"SKIP_SAVE"})

    def run(self, context: bpy.types.Context) -> None:
        sheets = self.sheets(context)
        if (handle := current_findings(sheets).handle) is None:
            raise InputError("The structure has changed since it was posed. Pose the crease again.")
        stage = add_posed_stage(sheets, handle.targets(_angle(context)), self.name)
        hide_branch(sheets)
        self.report({"INFO"}, f'Kept the pose as "{stage.name}"')
        if has_shaping(sheets):
            self.warn(
                ["The stage is kept on the mesh that you edit, so modifiers give it to their copies too"]
            )


class RFS_OT_clear_pose(_OnPose):
    """Stop posing, and drop the pose"""

    bl_options = {"UNDO"}

    def run(self, context: bpy.types.Context) -> None:
        hide_branch(self.sheets(context))


def _angle(context: Any) -> float:
    return radians(context.window_manager.rigid_fold.pose_angle)

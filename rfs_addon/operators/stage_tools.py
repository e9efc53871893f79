"""Edit the list of stages, and what the active stage does."""

from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, IntProperty

from ..scene.edits import stage_edits
from ..scene.selection import select_place
from ..scene.sheets import active_sheets
from .base_operators import SelectionOperator, StructureOperator
from .fields import angle_field, chosen_tooltip, draw_option, is_wanted, radians, setting_field

_ROLES = [
    ("TARGET", "Target", "Pull the hinges towards an angle, as far as the others let them"),
    ("DRIVE", "Drive", "Take the hinges exactly to an angle, whatever the targets of the others"),
    ("HOLD", "Hold", "Keep the hinges at the angles at which this stage finds them"),
    ("NONE", "Clear", "Say nothing about the hinges in this stage"),
]


class RFS_OT_add_stage(StructureOperator):
    """Add a stage, which starts where the last one ends"""

    def run(self, context: bpy.types.Context) -> None:
        stage_edits.add_stage(self.sheets(context))


class _OnStage(StructureOperator):
    @classmethod
    def why_not(cls, context: bpy.types.Context) -> str | None:
        has_stage = (sheets := active_sheets(context)) and stage_edits.active_stage(sheets)
        return super().why_not(context) or (None if has_stage else "Add a stage first")


class RFS_OT_remove_stage(_OnStage):
    """Remove the active stage"""

    def run(self, context: bpy.types.Context) -> None:
        sheets = self.sheets(context)
        stage_edits.remove_stage(sheets, sheets.settings.active_stage)


class RFS_OT_move_stage(_OnStage):
    """Move the active stage earlier or later in the sequence"""

    direction: EnumProperty(name="Direction", items=[("UP", "Earlier", ""), ("DOWN", "Later", "")])

    def run(self, context: bpy.types.Context) -> None:
        sheets = self.sheets(context)
        stage_edits.move_stage(sheets, sheets.settings.active_stage, -1 if self.direction == "UP" else 1)


class RFS_OT_assign_to_stage(_OnStage, SelectionOperator):
    """Say what the selected hinges do in the active stage"""

    bl_label = "Assign to Stage"

    role: EnumProperty(name="Role", items=_ROLES)
    use_angle: BoolProperty(
        name="Other Angle", description="Use this angle, not the one that each hinge is marked with"
    )
    angle: angle_field(
        "Angle", "The angle from the home pose: mountains are positive, valleys negative", 90.0
    )
    use_stiffness: BoolProperty(
        name="Other Stiffness", description="Use this stiffness, not each hinge's own"
    )
    stiffness: setting_field("stiffness")

    @classmethod
    def description(cls, context: bpy.types.Context, properties: Any) -> str:
        return f"{chosen_tooltip(properties, 'role')}. Applies to the selected edges"

    def draw(self, context: bpy.types.Context) -> None:
        self.layout.use_property_split = True
        self.layout.prop(self, "role")
        for name, roles in (("angle", ("TARGET", "DRIVE")), ("stiffness", ("TARGET",))):
            if self.role in roles:
                draw_option(self.layout, self, name, name.title())

    def run(self, context: bpy.types.Context) -> None:
        sheets = self.sheets(context)
        stage = stage_edits.active_stage(sheets)
        angle = radians(self.angle) if is_wanted(self, "angle") else None
        stiffness = self.stiffness if is_wanted(self, "stiffness") else None
        role = None if self.role == "NONE" else self.role.lower()
        count = stage_edits.assign_selected(sheets, stage, role, angle, stiffness)
        self.report({"INFO"}, f'Changed {count} hinge(s) in "{stage.name}"')


class RFS_OT_select_in_stage(_OnStage):
    """Select the hinges that have this role in the active stage"""

    bl_label = "Select in Stage"

    role: EnumProperty(name="Role", items=_ROLES[:3])

    def run(self, context: bpy.types.Context) -> None:
        sheets = self.sheets(context)
        select_place(
            sheets, stage_edits.role_place(sheets, stage_edits.active_stage(sheets), self.role.lower())
        )


class RFS_OT_add_steer(_OnStage, SelectionOperator):
    """Pull the selected face towards a new empty during the active stage. Then move or turn the empty"""

    bl_label = "Steer Face"

    def run(self, context: bpy.types.Context) -> None:
        sheets = self.sheets(context)
        goal = stage_edits.steer_selected(sheets, stage_edits.active_stage(sheets))
        self.report({"INFO"}, f'Move "{goal.name}" in object mode to where the face should go')


class RFS_OT_remove_steer(_OnStage):
    """Stop steering this face"""

    index: IntProperty(name="Steer", min=0, options={"HIDDEN", "SKIP_SAVE"})

    def run(self, context: bpy.types.Context) -> None:
        sheets = self.sheets(context)
        stage_edits.remove_steer(sheets, stage_edits.active_stage(sheets), self.index)
        if context.view_layer.objects.active is None:
            context.view_layer.objects.active = sheets.owner

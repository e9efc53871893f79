"""Edit the list of stages, and what the active stage does."""

from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, IntProperty

from ...core.base.errors import InputError
from ..editing import staging
from ..scene.selecting import select_place
from .base import SelectionOperator, StructureOperator
from .fields import angle_field, radians, stiffness_field

_ROLES = [
    ("TARGET", "Target", "Pull the hinges towards an angle, as far as the others let them"),
    ("DRIVE", "Drive", "Take the hinges exactly to an angle, whatever the targets of the others"),
    ("HOLD", "Hold", "Keep the hinges at the angles at which this stage finds them"),
    ("NONE", "Clear", "Say nothing about the hinges in this stage"),
]


class RFS_OT_add_stage(StructureOperator):
    """Add a stage, which starts where the last one ends"""

    bl_idname = "rfs.add_stage"
    bl_label = "Add Stage"

    def run(self, context: bpy.types.Context) -> None:
        staging.add_stage(self.sheets(context))


class _OnStage(StructureOperator):
    @classmethod
    def why_not(cls, context: bpy.types.Context) -> str | None:
        if reason := super().why_not(context):
            return reason
        try:
            return None if staging.active_stage(cls.sheets(context)) else "Add a stage first"
        except InputError as error:
            return str(error)


class RFS_OT_remove_stage(_OnStage):
    """Remove the active stage"""

    bl_idname = "rfs.remove_stage"
    bl_label = "Remove Stage"

    def run(self, context: bpy.types.Context) -> None:
        sheets = self.sheets(context)
        staging.remove_stage(sheets, sheets.settings.active_stage)


class RFS_OT_move_stage(_OnStage):
    """Move the active stage earlier or later in the sequence"""

    bl_idname = "rfs.move_stage"
    bl_label = "Move Stage"

    direction: EnumProperty(name="Direction", items=[("UP", "Earlier", ""), ("DOWN", "Later", "")])

    def run(self, context: bpy.types.Context) -> None:
        sheets = self.sheets(context)
        staging.move_stage(sheets, sheets.settings.active_stage, -1 if self.direction == "UP" else 1)


class RFS_OT_assign_to_stage(_OnStage, SelectionOperator):
    """Say what the selected hinges do in the active stage"""

    bl_idname = "rfs.assign_to_stage"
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
    stiffness: stiffness_field()

    @classmethod
    def description(cls, context: bpy.types.Context, properties: Any) -> str:
        return next(
            f"{text}. Applies to the selected edges" for key, _, text in _ROLES if key == properties.role
        )

    def draw(self, context: bpy.types.Context) -> None:
        self.layout.use_property_split = True
        self.layout.prop(self, "role")
        for name, roles in (("angle", ("TARGET", "DRIVE")), ("stiffness", ("TARGET",))):
            if self.role in roles:
                draw_option(self.layout, self, name, name.title())

    def run(self, context: bpy.types.Context) -> None:
        sheets = self.sheets(context)
        stage = staging.active_stage(sheets)
        # A script that gives a value means it, without having to tick the box too.
        angle, stiffness = (
            getattr(self, name) if self._wants(name) else None for name in ("angle", "stiffness")
        )
        role = None if self.role == "NONE" else self.role.lower()
        count = staging.assign_selected(
            sheets, stage, role, None if angle is None else radians(angle), stiffness
        )
        self.report({"INFO"}, f'Changed {count} hinge(s) in "{stage.name}"')

    def _wants(self, name: str) -> bool:
        is_set = self.properties.is_property_set
        return getattr(self, f"use_{name}") if is_set(f"use_{name}") else is_set(name)


class RFS_OT_select_in_stage(_OnStage):
    """Select the hinges that have this role in the active stage"""

    bl_idname = "rfs.select_in_stage"
    bl_label = "Select in Stage"

    role: EnumProperty(name="Role", items=_ROLES[:3])

    def run(self, context: bpy.types.Context) -> None:
        sheets = self.sheets(context)
        select_place(sheets, staging.role_place(sheets, staging.active_stage(sheets), self.role.lower()))


class RFS_OT_add_steer(_OnStage, SelectionOperator):
    """Pull the selected face towards a new empty during the active stage. Then move or turn the empty"""

    bl_idname = "rfs.add_steer"
    bl_label = "Steer Face"

    def run(self, context: bpy.types.Context) -> None:
        sheets = self.sheets(context)
        goal = staging.steer_selected(sheets, staging.active_stage(sheets))
        self.report({"INFO"}, f'Move "{goal.name}" in object mode to where the face should go')


class RFS_OT_remove_steer(_OnStage):
    """Stop steering this face"""

    bl_idname = "rfs.remove_steer"
    bl_label = "Remove Steer"

    index: IntProperty(name="Steer", min=0, options={"HIDDEN", "SKIP_SAVE"})

    def run(self, context: bpy.types.Context) -> None:
        sheets = self.sheets(context)
        staging.remove_steer(sheets, staging.active_stage(sheets), self.index)
        if context.view_layer.objects.active is None:
            context.view_layer.objects.active = sheets.owner


def draw_option(layout: bpy.types.UILayout | None, fields: Any, name: str, label: str) -> None:
    """Draw a value behind the tick box ``use_<name>`` that turns it on."""
    row = layout.row(heading=label, align=True)
    row.prop(fields, f"use_{name}", text="")
    value = row.row(align=True)
    value.active = getattr(fields, f"use_{name}")
    value.prop(fields, name, text="")


CLASSES = (
    RFS_OT_add_stage,
    RFS_OT_remove_stage,
    RFS_OT_move_stage,
    RFS_OT_assign_to_stage,
    RFS_OT_select_in_stage,
    RFS_OT_add_steer,
    RFS_OT_remove_steer,
)

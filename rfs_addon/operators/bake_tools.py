"""Bake, Clear Bake and Set Up Shot."""

import math
from functools import partial
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty

from .. import jobs
from ..preview.slider import end_preview
from ..scene.bake_records import Bake, bakes, bakes_at, check_object_mode
from ..scene.sheets import active_sheets
from .base_operators import JobOperator, Operator
from .fields import MotionFields
from .motion_work import solved_motion


class RFS_OT_bake(JobOperator, MotionFields):
    """Fold the structure into an animation that plays without the add-on. It replaces the earlier bake"""

    adds_objects = True

    mode: EnumProperty(
        name="Bake To",
        items=(
            ("SHAPE_KEYS", "Shape Keys", "One mesh, posed by a Fold value that you can retime"),
            ("OBJECTS", "Objects", "One keyframed object for each rigid body, under one parent"),
        ),
    )
    keep_timing: BoolProperty(
        name="Keep Timing", description="Keep the Fold keyframes of the earlier shape-key bake"
    )

    def prepare(self, context: bpy.types.Context) -> jobs.Work:
        from ...core.animation.clip import check_frame_count

        check_frame_count(self.frames)
        return partial(
            solved_motion, self.read(context).structure, self.frames, self.amount, self.stop_at_contact, True
        )

    def finish(self, context: bpy.types.Context, result: Any) -> None:
        from ..bake.scene_bake import bake_motion
        from ..shot.render_finish import dress

        sources: Any = self.sheets(context).objects
        was_on_bake = context.view_layer.objects.active not in sources
        in_shot = any(bake.in_shot for bake in bakes_at(context.scene, sources))
        end_preview(sources[0])
        bake = bake_motion(result, context.scene, self.mode, sources=sources, keep_timing=self.keep_timing)
        if in_shot:
            dress(bake)
        context.view_layer.update()
        if was_on_bake:
            _activate(context, bake.root)
        self.warn(result.notices)
        if result.status == "stopped":
            self.warn([f"The motion stops short of its targets. {result.reason}"])
        self.report({"WARNING" if bake.bend else "INFO"}, f"Baked {self.frames} frames. {bake.summary()}")


class RFS_OT_clear_bake(Operator):
    """Remove the structure's bake, and show its sheets as they were"""

    @classmethod
    def why_not(cls, context: bpy.types.Context) -> str | None:
        return super().why_not(context) if active_bakes(context) else "Select a structure that has a bake"

    def run(self, context: bpy.types.Context) -> None:
        chosen = active_bakes(context)
        check_object_mode(chosen)
        sources = [source for bake in chosen for source in bake.sources]
        for bake in chosen:
            bake.clear()
        context.view_layer.update()
        if context.view_layer.objects.active is None and sources:
            _activate(context, sources[0])


class RFS_OT_set_up_shot(Operator):
    """Add two-sided paper, lights and a camera that sees the whole baked motion, to render with Cycles"""

    azimuth: FloatProperty(
        name="Turn",
        description="How far the camera is turned about the vertical, from the front view",
        default=math.radians(25),
        subtype="ANGLE",
    )
    elevation: FloatProperty(
        name="Height",
        description="How far the camera is raised above the horizon",
        default=math.radians(35),
        min=-math.pi / 2,
        max=math.pi / 2,
        subtype="ANGLE",
    )
    only_active: BoolProperty(
        name="Only Active", description="Frame the active structure's bake alone, not all in the scene"
    )

    @classmethod
    def why_not(cls, context: bpy.types.Context) -> str | None:
        return super().why_not(context) if bakes(context.scene) else "Bake a structure first"

    def run(self, context: bpy.types.Context) -> None:
        from ..shot.studio import set_up_shot

        chosen = active_bakes(context) if self.only_active else bakes(context.scene)
        set_up_shot(context.scene, chosen, self.azimuth, self.elevation)
        view = getattr(context.space_data, "region_3d", None)
        if view is not None:
            view.view_perspective = "CAMERA"
        self.report({"INFO"}, "The shot is ready. Render it with F12, or all frames with Ctrl+F12")


def active_bakes(context: bpy.types.Context) -> list[Bake]:
    """Return the bake of the active structure, or the one that the active object is part of."""
    sheets = active_sheets(context)
    return bakes_at(context.scene, [context.view_layer.objects.active, *(sheets.objects if sheets else ())])


def _activate(context: bpy.types.Context, obj: Any) -> None:
    if obj.name in context.view_layer.objects:
        obj.select_set(True)
        context.view_layer.objects.active = obj

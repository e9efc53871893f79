"""Bake, Clear Bake and Set Up Shot."""

import math
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty

from ... import core
from ...core.base.errors import InputError, LockedError
from .. import jobs
from ..baking.records import Bake, bakes, bakes_at, check_object_mode
from ..scene.sheets import active_sheet, find_sheets
from .base import JobOperator, Operator


class RFS_OT_bake(JobOperator):
    """Fold the structure into an animation that plays without the add-on. It replaces the earlier bake"""

    bl_idname = "rfs.bake"
    bl_label = "Bake"
    adds_objects = True

    mode: EnumProperty(
        name="Bake To",
        items=(
            ("SHAPE_KEYS", "Shape Keys", "One mesh, posed by a Fold value that you can retime"),
            ("OBJECTS", "Objects", "One keyframed object for each rigid body, under one parent"),
        ),
    )
    frames: IntProperty(
        name="Frames",
        description="The number of exact poses, one a frame from the scene's start frame",
        default=60,
        soft_min=2,
        soft_max=500,
    )
    amount: FloatProperty(
        name="Amount",
        description="Scale every target. 1 is the full fold",
        default=1.0,
        soft_min=0.0,
        soft_max=1.0,
        subtype="FACTOR",
    )
    stop_at_contact: BoolProperty(
        name="Stop at Contact", description="End the motion where two panels first collide"
    )
    keep_timing: BoolProperty(
        name="Keep Timing", description="Keep the Fold keyframes of the earlier shape-key bake"
    )

    def prepare(self, context: bpy.types.Context) -> jobs.Work:
        from ...core.animation.clip import check_frame_count

        frames, amount, stop_at_contact = self.frames, self.amount, self.stop_at_contact
        check_frame_count(frames)
        structure = self.read(context).structure

        def work(progress: Any, cancel: Any) -> Any:
            motion = core.fold(structure, frames, amount=amount, progress=progress, cancel=cancel)
            if motion.status == "locked":
                causes = core.diagnose(motion)
                cause = causes[0].message if causes else motion.reason
                raise LockedError(f"The structure is locked, so nothing was baked. {cause}")
            return core.stop_at_contact(motion) if stop_at_contact else motion

        return work

    def finish(self, context: bpy.types.Context, result: Any) -> None:
        from ..baking.bake import bake_motion

        sources = self.sheets(context).objects
        active = context.view_layer.objects.active
        was_on_bake = active not in sources
        bake = bake_motion(result, context.scene, self.mode, sources=sources, keep_timing=self.keep_timing)
        context.view_layer.update()
        if was_on_bake:
            _activate(context, bake.root)
        self.warn(result.notices)
        if result.status == "stopped":
            self.warn([f"The motion stops short of its targets. {result.reason}"])
        self.report({"WARNING" if bake.bend else "INFO"}, f"Baked {self.frames} frames. {bake.summary()}")


class RFS_OT_clear_bake(Operator):
    """Remove the structure's bake, and show its sheets as they were"""

    bl_idname = "rfs.clear_bake"
    bl_label = "Clear Bake"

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

    bl_idname = "rfs.set_up_shot"
    bl_label = "Set Up Shot"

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
        from ..rendering.shot import set_up_shot

        chosen = active_bakes(context) if self.only_active else bakes(context.scene)
        set_up_shot(context.scene, chosen, self.azimuth, self.elevation)
        view = getattr(context.space_data, "region_3d", None)
        if view is not None:
            view.view_perspective = "CAMERA"
        self.report({"INFO"}, "The shot is ready. Render it with F12, or all frames with Ctrl+F12")


def active_bakes(context: bpy.types.Context) -> list[Bake]:
    """Return the bake of the active structure, or the one that the active object is part of."""
    try:
        sheets = find_sheets(active_sheet(context)).objects
    except InputError:
        sheets = ()
    return bakes_at(context.scene, [context.view_layer.objects.active, *sheets])


def _activate(context: bpy.types.Context, obj: Any) -> None:
    if obj.name in context.view_layer.objects:
        obj.select_set(True)
        context.view_layer.objects.active = obj


CLASSES = (RFS_OT_bake, RFS_OT_clear_bake, RFS_OT_set_up_shot)

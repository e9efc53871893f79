"""Bake, Clear Bake and Set Up Shot."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty

from ...core.base.phrases import listed
from .. import jobs
from ..preview.slider import end_preview
from ..scene.bake_records import Bake, bakes, bakes_at, check_object_mode, earlier_bakes
from ..scene.sheets import active_sheets
from ..scene.stage_records import read_timings
from .base_operators import JobOperator, Operator
from .fields import MotionFields
from .solver_work import all_lifts, solved_clip, with_lifts


class RFS_OT_bake(JobOperator, MotionFields):
    """Fold the structure into an animation that plays without the add-on. An earlier bake is updated"""

    adds_objects = True

    mode: EnumProperty(
        name="Bake To",
        items=(
            ("SHAPE_KEYS", "Shape Keys", "One mesh, posed by a Fold value that you can retime"),
            ("OBJECTS", "Objects", "One keyframed object for each rigid body, under one parent"),
            ("ARMATURE", "Armature", "One skinned mesh with a bone on each hinge, for games and the web"),
        ),
    )
    keep_timing: BoolProperty(
        name="Keep Timing",
        description="Keep the Fold keyframes that you changed on the earlier shape-key bake",
    )

    def prepare(self, context: bpy.types.Context) -> jobs.Work:
        from ...core.animation.clip import check_frame_count

        check_frame_count(self.frames)
        sheets = self.read(context)
        in_shot = any(bake.in_shot for bake in earlier_bakes(context.scene, sheets.objects))
        motion = sheets.structure, self.frames, self.amount, self.stop_at_contact, read_timings(sheets)
        material, thickness = sheets.settings.material.lower(), sheets.settings.paper_thickness or None
        solve = partial(
            solved_clip,
            *motion,
            material,
            with_bodies=self.mode != "SHAPE_KEYS",
            thickness=thickness,
            card=sheets.settings.card,
        )
        return partial(with_lifts, solve, self.mode == "OBJECTS", in_shot)

    def finish(self, context: bpy.types.Context, result: Any) -> Iterator[float]:
        from ..bake.scene_bake import bake_steps
        from ..shot.render_finish import dress

        (clip, notices, lifts), layer = result, context.view_layer
        sources: Any = self.sheets(context).objects
        clip = replace(clip, board=self.sheets(context).settings.board.lower())
        was_on_bake = layer.objects.active not in sources
        # Timing that the user made is lost only when that is asked for.
        keep_timing = self.keep_timing or not self.properties.is_property_set("keep_timing")
        bake = yield from bake_steps(clip, context.scene, self.mode, sources, keep_timing)
        end_preview(sources[0])
        if lifts is not None:
            dress(bake, lifts)
        layer.update()
        if was_on_bake:
            _activate(context, bake.root)
        self.report({"WARNING" if bake.bend else "INFO"}, f"Baked {self.frames} frames. {bake.summary()}")
        self.warn(notices)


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


class RFS_OT_set_up_shot(JobOperator):
    """Give the bakes paper, and add what the scene lacks: lights, a world and a camera on the motion"""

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

    replace: BoolProperty(
        name="Replace",
        description="Use the shot's camera, lights, world, renderer and frame range in place of yours",
    )

    @classmethod
    def why_not(cls, context: bpy.types.Context) -> str | None:
        return Operator.why_not(context) if bakes(context.scene) else "Bake a structure first"

    def prepare(self, context: bpy.types.Context) -> jobs.Work:
        from ..shot.baked_poses import Poses
        from ..shot.studio import showable

        return partial(all_lifts, [Poses.from_bake(bake).layers for bake in showable(self._chosen(context))])

    def _chosen(self, context: bpy.types.Context) -> list[Bake]:
        return active_bakes(context) if self.only_active else bakes(context.scene)

    def finish(self, context: bpy.types.Context, lifts: Any) -> None:
        from ..shot.studio import set_up_shot

        angles = self.azimuth, self.elevation
        kept: Any = set_up_shot(
            context.scene, self._chosen(context), *angles, replace=self.replace, lifts=lifts
        )
        view = getattr(context.space_data, "region_3d", None)
        if view is not None and "camera" not in kept:
            view.view_perspective = "CAMERA"
        advice = (
            f"Kept your {listed(kept)}. Tick Replace for the shot's own" if kept else "Render it with F12"
        )
        self.report({"INFO"}, f"The shot is ready. {advice}")


def active_bakes(context: bpy.types.Context) -> list[Bake]:
    """Return the bake of the active structure, or the one that the active object is part of."""
    sheets, own = active_sheets(context), bakes_at(context.scene, [context.view_layer.objects.active])
    return own or bakes_at(context.scene, sheets.objects if sheets else ())


def _activate(context: bpy.types.Context, obj: Any) -> None:
    if obj.name in context.view_layer.objects:
        obj.select_set(True)
        context.view_layer.objects.active = obj

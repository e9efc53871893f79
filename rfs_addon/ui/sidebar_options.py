"""What the sidebar remembers while Blender runs, as ``window_manager.rigid_fold``. None of it is saved."""

from contextlib import ExitStack
from typing import Any

import bpy
from bpy.props import BoolProperty, IntProperty

from ..operators.fields import CreaseFields, angle_field, radians, setting_field
from ..preview.hand_preview import show_pose, shown_handle
from ..registration import attach
from ..scene.sheets import active_sheets
from . import watcher


def _layer(name: str, description: str, default: bool) -> Any:
    return BoolProperty(
        name=name, description=description, default=default, update=lambda self, context: watcher.poke()
    )


def _turn(options: Any, context: bpy.types.Context) -> None:
    if (sheets := active_sheets(context)) and shown_handle(sheets):
        show_pose(sheets, radians(options.pose_angle))


class RFS_Options(bpy.types.PropertyGroup, CreaseFields):
    pose_angle: angle_field(
        "Angle", "Of the posed crease: mountains are positive, valleys negative", update=_turn
    )
    keep_timing: BoolProperty(
        name="Keep Timing", description="Keep the Fold keyframes that you changed on the bake", default=True
    )
    use_stage_angle: BoolProperty(
        name="Other Angle", description="Use this angle, not each hinge's marked one"
    )
    stage_angle: angle_field("Angle", "From the home pose: mountains are positive, valleys negative", 90.0)
    use_stage_stiffness: BoolProperty(
        name="Other Stiffness", description="Use this stiffness, not each hinge's own"
    )
    stage_stiffness: setting_field("stiffness")
    connection_page: IntProperty(name="Page", description="Which connections are listed", default=1, min=1)
    problem_page: IntProperty(name="Page", description="Which problems are listed", default=1, min=1)

    show_overlay: _layer("Overlay", "Draw the active structure's settings in the viewport", True)
    show_creases: _layer("Creases", "Mountains red, valleys blue, free yellow, cuts green, rigid grey", True)
    show_seeds: _layer("Seeds", "An arrow from each seed to its sheet's top side, and the held facet", True)
    show_connections: _layer("Connections", "Hinged faces magenta, soldered faces orange", True)
    show_directions: _layer("Directions", "Each hinge's axis, and how a positive angle turns it", False)
    show_loops: _layer("Loops", "The closure loops, each through the hinges that it crosses", False)
    show_stage: _layer("Active Stage", "Colour creases by the active stage: held white, driven purple", True)


def options_of(context: Any) -> Any:
    return context.window_manager.rigid_fold


def register(undo: ExitStack) -> None:
    attach(undo, bpy.types.WindowManager, "rigid_fold", RFS_Options)

"""Animation curves, written the same way before and after Blender's layered actions."""

from typing import Any

import bpy
import numpy as np

from ...core.base.arrays import Array
from ..scene.workspace import Workspace

_LINEAR = 1
"""The number behind the keyframe interpolation "LINEAR", which ``foreach_set`` needs."""


def new_action(block: Any, name: str, workspace: Workspace) -> None:
    block.animation_data_create().action = workspace.new(bpy.data.actions, name)


def add_curve(block: Any, path: str, frames: Any, values: Any, index: int = 0) -> None:
    """Add a curve of straight pieces to the action of a data-block."""
    action = block.animation_data.action
    if hasattr(action, "fcurve_ensure_for_datablock"):
        curve = action.fcurve_ensure_for_datablock(block, path, index=index)
    else:
        curve = action.fcurves.new(path, index=index)
    set_points(curve, np.column_stack([frames, values]))
    curve.keyframe_points.handles_recalc()


def set_points(curve: Any, points: Array) -> None:
    """Give an empty curve keyframes (n, 2) with straight lines between them."""
    curve.keyframe_points.add(len(points))
    curve.keyframe_points.foreach_set("co", points.astype(np.float32).ravel())
    curve.keyframe_points.foreach_set("interpolation", np.full(len(points), _LINEAR, np.int32))

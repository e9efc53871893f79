"""Animation curves, written the same way before and after Blender's layered actions."""

import re
from collections.abc import Iterator
from typing import Any

import bpy
import numpy as np

from ...core.base.arrays import Array
from .bake_records import BONE, FOLD
from .workspace import Workspace

IS_LAYERED = bpy.app.version >= (4, 4)
"""Whether one action can animate many data-blocks."""
ROOT_PATHS = rf'\["{FOLD}"\]|pose\.bones\["{BONE}\d+"\]\.(location|rotation_quaternion)'
"""Matches the curves that any kind of bake writes on its root."""
_LINEAR = 1
"""The number behind the keyframe interpolation "LINEAR", which ``foreach_set`` needs."""


class Actions:
    """Gives the blocks of a new bake their actions, with whatever else the user had animated on them."""

    def __init__(self, name: str, workspace: Workspace) -> None:
        self._name, self._workspace = name, workspace
        self._copies: dict[Any, Any] = {}
        self._shared: Any = None

    def begin(self, block: Any, earlier: Any = None, ours: str = "") -> None:
        """``ours`` matches the paths of the earlier block's curves that are about to be written anew."""
        data = block.animation_data_create()
        old = earlier.animation_data if earlier is not None else None
        if has_other_curves(earlier, ours):
            if old.action not in self._copies:
                self._copies[old.action] = self._workspace.adopt(old.action.copy())
            data.action = self._copies[old.action]
            if IS_LAYERED:
                data.action_slot, self._shared = data.action.slots[old.action_slot.identifier], data.action
            curves = curves_of(block)
            for curve in [curve for curve in curves if re.fullmatch(ours, curve.data_path)]:
                curves.remove(curve)
            return
        if self._shared is None or not IS_LAYERED:
            self._shared = self._workspace.new(bpy.data.actions, self._name)
        data.action = self._shared
        if IS_LAYERED:
            data.action_slot = self._shared.slots.new(block.id_type, block.name)


def curves_of(block: Any) -> Any:
    """Return the curves that animate a data-block."""
    data = block and block.animation_data
    if not (data and data.action):
        return ()
    if not IS_LAYERED:
        return data.action.fcurves
    strips: Iterator[Any] = (strip for layer in data.action.layers for strip in layer.strips)
    bags = (strip.channelbag(data.action_slot) for strip in strips if data.action_slot)
    return next((bag.fcurves for bag in bags if bag), ())


def has_other_curves(block: Any, paths: str) -> bool:
    return any(not re.fullmatch(paths, curve.data_path) for curve in curves_of(block))


def hand_over_action(giver: Any, taker: Any) -> None:
    if giver.animation_data is not None:
        taker.animation_data_create().action = giver.animation_data.action
        if IS_LAYERED and giver.animation_data.action:
            taker.animation_data.action_slot = giver.animation_data.action_slot


def add_curve(block: Any, path: str, frames: Any, values: Any, index: int = 0) -> None:
    """Add a curve of straight pieces to the action of a data-block."""
    action, curves = block.animation_data.action, curves_of(block)
    curve = (
        action.fcurve_ensure_for_datablock(block, path, index=index)
        if curves == ()
        else curves.new(path, index=index)
    )
    set_points(curve, np.column_stack([frames, values]))
    curve.keyframe_points.handles_recalc()


def add_track(block: Any, path: str, frames: Any, track: Array, rest: Any = (), slack: float = -1.0) -> None:
    """Add a curve for each column of a track, but for those that stay within ``slack`` of ``rest``."""
    for index, values in enumerate(track.T):
        if slack < 0 or np.abs(values - rest[index]).max() > slack:
            add_curve(block, path, frames, values, index)


def set_points(curve: Any, points: Array) -> None:
    """Give an empty curve keyframes (n, 2) with straight lines between them."""
    curve.keyframe_points.add(len(points))
    curve.keyframe_points.foreach_set("co", points.astype(np.float32).ravel())
    curve.keyframe_points.foreach_set("interpolation", np.full(len(points), _LINEAR, np.int32))

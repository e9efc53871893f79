"""A clip as one mesh with a shape key for each frame, all driven by one Fold value."""

from typing import Any

import numpy as np

from ...core.animation.bodies import Part
from ...core.animation.clip import Clip
from ..scene.bake_records import FOLD, FOLD_PATH
from ..scene.surfaces import Surface, new_object
from ..scene.workspace import Workspace
from .curves import add_curve, new_action, set_points


def bake_shape_keys(clip: Clip, surface: Surface, name: str, start: int, workspace: Workspace) -> Any:
    """Return a new object whose Fold value runs from 0 to 1, one pose a frame from ``start``."""
    baked = new_object(name, Part.from_clip(clip), surface, workspace)
    baked[FOLD] = 0.0
    baked.id_properties_ui(FOLD).update(
        min=0.0,
        max=1.0,
        subtype="FACTOR",
        description="How far the structure is along its baked motion",
    )
    baked.property_overridable_library_set(FOLD_PATH, True)
    new_action(baked, name, workspace)
    add_curve(baked, FOLD_PATH, [start, start + len(clip) - 1], [0, 1])

    folds = np.linspace(0, 1, len(clip))
    for frame, points in enumerate(clip.positions):
        key = baked.shape_key_add(name=f"Pose {frame}" if frame else "Basis", from_mix=False)
        key.points.foreach_set("co", points.astype(np.float32).ravel())
        if frame:
            key.value = 0.0
            around = folds[frame - 1 : frame + 2]
            _drive(key, baked, np.column_stack([around, around == folds[frame]]))
    return baked


def _drive(key: Any, baked: Any, weights: Any) -> None:
    """Map the Fold value to a key's weight by a curve. No Python runs, so auto-run may be off."""
    curve = key.driver_add("value")
    curve.driver.type = "AVERAGE"
    target = curve.driver.variables.new().targets[0]
    target.id, target.data_path = baked, FOLD_PATH
    # Blender starts a driver as the line y = x, by a modifier or by two keyframes.
    for modifier in list(curve.modifiers):
        curve.modifiers.remove(modifier)
    curve.keyframe_points.clear()
    curve.extrapolation = "CONSTANT"
    set_points(curve, weights)

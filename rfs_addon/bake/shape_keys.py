"""A clip as one mesh with a shape key for each frame, all driven by one Fold value."""

import re
from typing import Any

import numpy as np

from ...core.animation.interpolation import shape_key_error
from ..scene.bake_records import FOLD_PATH
from ..scene.curves import ROOT_PATHS, add_curve, set_points
from ..scene.meshes import read_array
from .drafts import Draft, Steps
from .fold_value import add_fold_value, span_weights

_OUR_KEYS = re.compile(r"Basis|Pose \d+")


def draft_shape_keys(draft: Draft, keep_timing: bool) -> Steps:
    """Add an object whose Fold value runs from 0 to 1, one pose a frame."""
    clip, earlier = draft.clip, draft.earlier_root()
    baked = draft.add_mesh(draft.name, 0, draft.parts.polygons(0, clip.positions[0]), earlier)
    # An earlier mesh object stays, and only takes over the new mesh.
    holder = earlier if earlier is not None and earlier.type == "MESH" else baked
    add_fold_value(baked)
    draft.actions.begin(baked, earlier, "" if keep_timing else ROOT_PATHS)
    if not keep_timing:
        add_curve(baked, FOLD_PATH, [draft.frames[0], draft.frames[-1]], [0, 1])

    folds = np.linspace(0, 1, len(clip))
    for frame, points in enumerate(clip.positions):
        key = baked.shape_key_add(name=f"Pose {frame}" if frame else "Basis", from_mix=False)
        key.points.foreach_set("co", points.astype(np.float32).ravel())
        if frame:
            key.value = 0.0
            around = folds[frame - 1 : frame + 2]
            _drive(key, holder, np.column_stack([around, around == folds[frame]]))
        yield frame / len(clip)
    old_keys = getattr(holder.data, "shape_keys", None) if holder != baked else None
    draft.actions.begin(baked.data.shape_keys, old_keys, r'key_blocks\["Pose \d+"\]\.value')
    span_weights(baked)
    if old_keys is not None and len(holder.data.vertices) == len(baked.data.vertices):
        _keep_sculpted_keys(old_keys, baked)
    draft.error = shape_key_error(clip)


def _keep_sculpted_keys(old_keys: Any, baked: Any) -> None:
    """The user's own shape keys keep their offsets."""
    basis = read_array(baked.data.vertices, "co", np.float32, 3)
    for old in (key for key in old_keys.key_blocks[1:] if not _OUR_KEYS.fullmatch(key.name)):
        new = baked.shape_key_add(name=old.name, from_mix=False)
        moved, still = (read_array(key.points, "co", np.float32, 3) for key in (old, old.relative_key))
        new.points.foreach_set("co", (basis + moved - still).ravel())
        for name in ("slider_max", "slider_min", "value", "mute", "vertex_group"):
            setattr(new, name, getattr(old, name))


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

"""The Fold value that poses a shape-key bake, and its keyframes."""

from typing import Any

from ..scene.bake_records import FOLD, FOLD_PATH, Bake
from ..scene.curves import add_curve, curves_of

_WEIGHT = 'key_blocks["Pose 1"].value'


def add_fold_value(obj: Any) -> None:
    obj[FOLD] = float(obj.get(FOLD, 0.0))
    description = "How far the structure is along its baked motion"
    obj.id_properties_ui(FOLD).update(min=0.0, max=1.0, subtype="FACTOR", description=description)
    obj.property_overridable_library_set(FOLD_PATH, True)


def is_retimed(bake: Bake) -> bool:
    """Tell whether the user has changed how the Fold value of a shape-key bake is animated."""
    if bake.mode != "SHAPE_KEYS":
        return False
    curve = _curve(bake.root, FOLD_PATH)
    if curve is None:
        data = bake.root.animation_data
        return bool(data and (data.nla_tracks or data.drivers.find(FOLD_PATH)))
    points = [(*point.co, point.interpolation) for point in curve.keyframe_points]
    return bool(curve.modifiers) or points != [(bake.frames[0], 0, "LINEAR"), (bake.frames[-1], 1, "LINEAR")]


def span_weights(obj: Any) -> None:
    """Keep one shape key keyframed for as long as the Fold value is.

    Its driver overrides those keyframes. But exporters look only for keyframes, and then record what plays.
    """
    fold, keys = _curve(obj, FOLD_PATH), obj.data.shape_keys
    if fold is None or keys is None or not (keys.animation_data and keys.animation_data.action):
        return
    span = fold.range()[:]
    if (weight := _curve(keys, _WEIGHT)) is None:
        add_curve(keys, _WEIGHT, span, [0, 1])
    elif weight.range()[:] != span and len(weight.keyframe_points) == 2:
        for point, frame in zip(weight.keyframe_points, span, strict=True):
            point.co.x = frame


def _curve(block: Any, path: str) -> Any:
    return next((curve for curve in curves_of(block) if curve.data_path == path), None)

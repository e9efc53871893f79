"""The properties that several operators and panels have in common. Those of hinges follow their table."""

import math
from typing import Any

from bpy.props import BoolProperty, FloatProperty, IntProperty

from ...core.schema.hinge_settings import HINGE_SETTINGS, HingeSetting

_SETTINGS = {setting.name: setting for setting in HINGE_SETTINGS}
_TOOLTIPS = {
    "target": "The angle from the home pose that the hinge heads for",
    "stiffness": "How hard the hinge pulls towards its angle, compared with the others",
    "initial": "The angle from the home pose at which the motion starts",
    "lower": "The lowest angle from the home pose; valleys are negative",
    "upper": "The highest angle from the home pose; mountains are positive",
    "spring": "The stiffness of the hinge's torsion spring, in N·m/rad for each metre of crease",
    "rest": "The angle from the home pose at which the hinge's spring is slack",
    "damping": "The hinge's viscous damping, in N·m·s/rad for each metre of crease",
    "motor_time": "The seconds in which a motor turns the hinge to its target",
    "motor_torque": "The most that the hinge's motor can give, in N·m",
}
_LIMITS = {"lower": -180.0, "upper": 180.0}
_FURTHER = [name for name in _SETTINGS if name not in ("target", "stiffness", *_LIMITS)]
"""The settings that operators leave as they are, unless they are ticked."""
_LARGEST = 1e12
_tick_box: Any = BoolProperty


def angle_field(
    name: str, description: str, default: float = 0.0, lowest: float = -180.0, **more: Any
) -> Any:
    """Return a property that shows degrees and holds radians, as Blender's angles do."""
    degrees = {"default": default, "min": 20 * lowest, "max": 3600, "soft_min": lowest, "soft_max": 180}
    bounds: dict[str, Any] = {key: math.radians(value) for key, value in degrees.items()}
    return FloatProperty(
        name=name, description=description, subtype="ANGLE", step=500, precision=2, **bounds, **more
    )


def setting_field(name: str, label: str = "") -> Any:
    """Return the property for a row of the table of hinge settings."""
    setting = _SETTINGS[name]
    label, tooltip = label or setting.label.title(), _TOOLTIPS.get(name, f"The hinge's {setting.label}")
    default = 0.0 if setting.is_optional else setting.default
    if setting.is_angle:
        return angle_field(label, tooltip, _LIMITS.get(name, math.degrees(default)))
    low, high = max(setting.valid[0], -_LARGEST), min(setting.valid[1], _LARGEST)
    bounds: dict[str, Any] = {"min": low, "max": high, "soft_max": 100.0}
    digits = 4 if setting.is_optional else 2
    return FloatProperty(name=label, description=tooltip, default=default, precision=digits, **bounds)


def radians(angle: float) -> float:
    """Return an angle property as it was typed. As a float32 in radians, 180° lies beyond flat-folded."""
    return math.radians(round(math.degrees(angle), 4))


class HingeFields:
    """A mix-in with every hinge setting but the target."""

    stiffness: Any
    use_limits: BoolProperty(name="Limits", description="Stop the hinge at these angles, not at flat-folded")


for _name in [name for name in _SETTINGS if name != "target"]:
    HingeFields.__annotations__[_name] = setting_field(_name)
    if _name in _FURTHER:
        HingeFields.__annotations__[f"use_{_name}"] = _tick_box(
            options={"SKIP_SAVE"}, description="Change it"
        )


class CreaseFields(HingeFields):
    angle: angle_field("Angle", "How far to fold from the home pose. From flat, 180° folds shut", 90.0, 0.0)


class MotionFields:
    """A mix-in for operators that fold a structure."""

    frames: IntProperty(
        name="Frames", description="The number of exact poses", default=60, soft_min=2, soft_max=500
    )
    amount: FloatProperty(
        name="Amount",
        description="Scale every target. 1 is the full fold",
        default=1,
        soft_min=0,
        soft_max=1,
        subtype="FACTOR",
    )
    stop_at_contact: BoolProperty(
        name="Stop at Contact", description="End the motion where two panels first collide"
    )


def hinge_values(fields: Any) -> dict[str, float]:
    """Return an operator's limits, which are NaN when off, and the further settings that it is given."""
    values = {name: _typed(_SETTINGS[name], getattr(fields, name)) for name in (*_LIMITS, *_FURTHER)}
    limits = {name: values[name] if fields.use_limits else math.nan for name in _LIMITS}
    return limits | {name: values[name] for name in _FURTHER if is_wanted(fields, name)}


def is_wanted(operator: Any, name: str) -> bool:
    """A script that gives a value means it, without having to tick ``use_<name>`` too."""
    is_set = operator.properties.is_property_set
    return getattr(operator, f"use_{name}") if is_set(f"use_{name}") else is_set(name)


def chosen_tooltip(properties: Any, name: str) -> str:
    return properties.bl_rna.properties[name].enum_items[getattr(properties, name)].description


def draw_option(layout: Any, fields: Any, name: str, label: str) -> None:
    """Draw a value behind the tick box ``use_<name>`` that turns it on."""
    row = layout.row(heading=label, align=True)
    row.prop(fields, f"use_{name}", text="")
    value = row.row(align=True)
    value.active = getattr(fields, f"use_{name}")
    value.prop(fields, name, text="")


def draw_limits(layout: Any, fields: Any, *, further: bool = False) -> None:
    layout.prop(fields, "use_limits")
    column = layout.column(align=True)
    for name in _LIMITS if fields.use_limits else ():
        column.prop(fields, name)
    for name in _FURTHER if further else ():
        draw_option(layout, fields, name, _SETTINGS[name].label.title())


def _typed(setting: HingeSetting, value: float) -> float:
    return radians(value) if setting.is_angle else value

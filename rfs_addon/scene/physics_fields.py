"""The physical settings of a structure. Its sheets keep them, and the operators take the same names."""

from typing import Any

from bpy.props import BoolProperty, EnumProperty, FloatProperty

_FIXED: dict[str, Any] = {"options": set()}


def _amount(name: str, description: str, default: float = 0.0, least: float = 0.0) -> Any:
    bounds: dict[str, Any] = {"min": least, "max": 1e12, "soft_max": 100.0}
    return FloatProperty(name=name, description=description, default=default, precision=4, **bounds, **_FIXED)


class LoadFields:
    spring: _amount(
        "Spring", "In N·m/rad for each metre of crease, on the hinges that have none of their own"
    )
    density: _amount("Density", "The mass of the panels in kg/m². Office paper has 0.08", 1.0, 1e-6)
    use_gravity: BoolProperty(name="Gravity", description="Panels weigh along -Z", default=True, **_FIXED)


class ReleaseFields(LoadFields):
    seconds: _amount("Seconds", "How long to follow it after the release", 2.0, 1e-6)
    slow_motion: _amount("Slow Motion", "How many times slower than life the bake plays", 1.0, 1e-6)
    damping: _amount("Damping", "In N·m·s/rad for each metre of crease, where a hinge has none of its own")
    motor: _amount("Motor Time", "The seconds in which motors make the whole fold. 0 is no motors")
    ground: EnumProperty(
        name="Ground",
        description="A floor that it rests or lands on. Only a Chosen Facet is then held",
        items=[
            ("NONE", "None", "No floor", 0),
            ("UNDER", "Under It", "At the structure's lowest point", 1),
            ("ZERO", "At Z = 0", "On the world's grid", 2),
        ],
        **_FIXED,
    )
    free: BoolProperty(name="Free", description="Hold nothing in place", **_FIXED)
    deploy: BoolProperty(name="Deploy", description="Start folded, and head for the home pose", **_FIXED)


LOADS = tuple(LoadFields.__annotations__)
RELEASE = (*LOADS, *ReleaseFields.__annotations__)

"""The settings of a whole structure, kept on one of its sheets as ``object.rigid_fold``.

These names and enum numbers are stored in .blend files.
"""

import sys
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

import bpy
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)

from ..registration import attach, close_at_exit, register_classes

_FIXED: dict[str, Any] = {"options": set()}
"""Settings are read once for a whole motion, so keyframing them would mean nothing."""
slide_listeners: list[Callable[[bpy.types.Object, bpy.types.Context], None]] = []
_registered = ExitStack()


class RFS_Part(bpy.types.PropertyGroup):
    """A face or a vertex of a sheet."""

    sheet: IntProperty(**_FIXED)
    index: IntProperty(**_FIXED)
    mark: StringProperty(**_FIXED)


class RFS_Steer(bpy.types.PropertyGroup):
    facet: PointerProperty(type=RFS_Part)
    goal: PointerProperty(
        type=bpy.types.Object, name="Goal", description="The empty that the facet is pulled towards"
    )
    use_position: BoolProperty(
        name="Position", description="Pull the facet's centre towards the empty", default=True, **_FIXED
    )
    use_tilt: BoolProperty(
        name="Tilt", description="Turn the facet's normal towards the empty's Z axis", **_FIXED
    )
    weight: FloatProperty(
        name="Weight",
        description="How much a miss of one radian or one edge length counts, compared with a stiffness",
        default=100.0,
        min=0.0,
        **_FIXED,
    )


class RFS_Stage(bpy.types.PropertyGroup):
    key: IntProperty(description="Names the edge attributes of this stage", **_FIXED)
    share: FloatProperty(
        name="Share",
        description="This stage's part of the timeline, relative to the other stages",
        default=1.0,
        min=1e-6,
        soft_min=0.1,
        soft_max=10.0,
        **_FIXED,
    )
    use_own_targets: BoolProperty(
        name="All Creases",
        description="Head for the marked angle of every crease, except where this stage sets another",
        **_FIXED,
    )
    steers: CollectionProperty(type=RFS_Steer)


def _slide(settings: Any, context: bpy.types.Context) -> None:
    for listener in slide_listeners:
        listener(settings.id_data, context)


class RFS_Settings(bpy.types.PropertyGroup):
    is_owner: BoolProperty(description="This sheet keeps the settings of its structure", **_FIXED)
    anchor: EnumProperty(
        name="Hold",
        description="What stays in place while the structure folds",
        items=[
            ("SEED", "First Seed", "Hold the seed of the first sheet still", 0),
            ("FACET", "Chosen Facet", "Hold a chosen facet still", 1),
            ("FRAME", "Three Vertices", "Hold one vertex, a second on its line and a third in its plane", 2),
            ("CENTERED", "Centre", "Keep the structure as near to its home pose as it can be", 3),
        ],
        **_FIXED,
    )
    held_facet: CollectionProperty(type=RFS_Part)
    held_vertices: CollectionProperty(type=RFS_Part)
    precision: FloatProperty(
        name="Precision",
        description="The error to forgive in the coordinates, in edge lengths. 0 chooses it automatically",
        min=0.0,
        max=0.02,
        step=0.01,
        precision=6,
        **_FIXED,
    )
    stages: CollectionProperty(type=RFS_Stage)
    active_stage: IntProperty(name="Stage", description="The stage that is being edited", min=0, **_FIXED)
    provenance: StringProperty(description="What an imported structure came with, as JSON", **_FIXED)
    preview: PointerProperty(type=bpy.types.Object, description="The object that shows the slider's pose")
    fold: FloatProperty(
        name="Fold",
        description="Preview the exact pose at this point of the motion. The sheets stay as they are",
        subtype="FACTOR",
        min=0.0,
        max=1.0,
        update=_slide,
        **_FIXED,
    )


def settings_of(obj: Any) -> Any:
    """Return an object's settings. Scripts may call this without having enabled the add-on."""
    register()
    return obj.rigid_fold


def register() -> ExitStack:
    """Add the settings to Blender unless they are there, and return what takes them back."""
    if not hasattr(bpy.types.Object, "rigid_fold"):
        register_classes(_registered, sys.modules[__name__])
        attach(_registered, bpy.types.Object, "rigid_fold", RFS_Settings)
        close_at_exit(_registered)
    return _registered

"""The settings of a whole structure, kept on one of its sheets as ``object.rigid_fold``.

These names and enum numbers are stored in .blend files.
"""

import math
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
from .physics_fields import ReleaseFields

_FIXED: dict[str, Any] = {"options": set()}
"""Settings are read once for a whole motion, so keyframing them would mean nothing."""
slide_listeners: list[Callable[[bpy.types.Object, bpy.types.Context], None]] = []
_registered = ExitStack()
MATERIALS = [
    ("RIGID", "Rigid", "Panels never bend, and every frame is exact", 0),
    ("PAPER", "Paper", "Panels bend and stretch a little, so that any pattern folds", 1),
    ("AUTO", "Auto", "Rigid wherever that reaches the targets, and paper otherwise", 2),
]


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


class _TimingFields:
    easing: EnumProperty(
        name="Easing",
        description="How the baked fold gathers and loses speed",
        items=[
            ("LINEAR", "Even", "Fold at one speed", 0),
            ("EASE_IN", "Ease In", "Start slowly", 1),
            ("EASE_OUT", "Ease Out", "End slowly", 2),
            ("EASE_IN_OUT", "Ease In and Out", "Start and end slowly", 3),
        ],
        **_FIXED,
    )
    pause: IntProperty(
        name="Pause", description="Frames for which the bake rests afterwards", min=0, soft_max=48, **_FIXED
    )
    stagger: FloatProperty(
        name="Stagger",
        description="Run the fold across the pattern: how late the last crease starts",
        subtype="FACTOR",
        min=0.0,
        max=0.95,
        **_FIXED,
    )
    direction: EnumProperty(
        name="Direction",
        description="Where the stagger runs, in the first sheet's own axes",
        items=[
            *(
                (f"{sign}_{axis}", f"{mark}{axis}", "", 2 * number + (sign == "NEG"))
                for number, axis in enumerate("XYZ")
                for sign, mark in (("POS", "+"), ("NEG", "−"))
            ),
            ("OUTWARDS", "Outwards", "From the middle to the rim", 6),
            ("INWARDS", "Inwards", "From the rim to the middle", 7),
        ],
        **_FIXED,
    )


class RFS_Stage(bpy.types.PropertyGroup, _TimingFields):
    overlap: FloatProperty(
        name="Overlap",
        description="Start before the previous stage has ended, by this part of the shorter of the two",
        subtype="FACTOR",
        min=0.0,
        max=1.0,
        **_FIXED,
    )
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


def _source_field(name: str) -> Any:
    items = [
        ("NONE", "Marks Only", "", 0),
        ("SEAM", "Seams", "Edges that are marked as UV seams", 1),
        ("SHARP", "Sharp Edges", "Edges that are marked as sharp", 2),
        ("CREASE", "Edge Creases", "Edges with a subdivision crease, whose value scales the angle", 3),
    ]
    return EnumProperty(
        name=name, description=f"Which unmarked edges are {name.lower()}", items=items, **_FIXED
    )


def _uses_modifiers(settings: Any) -> bool:
    """A structure that was set up before modifiers could count goes on ignoring them."""
    return settings.modifier_choice > 0 if settings.modifier_choice else "rfs_version" not in settings.id_data


def _use_modifiers(settings: Any, value: bool) -> None:
    settings.modifier_choice = 1 if value else -1


class RFS_Physics(bpy.types.PropertyGroup, ReleaseFields):
    """What Simulate and Find Forces were last given."""


class RFS_Settings(bpy.types.PropertyGroup, _TimingFields):
    """Its timing is that of a fold without stages."""

    modifier_choice: IntProperty(description="1 if modifiers count, -1 if not, 0 if never chosen", **_FIXED)
    use_modifiers: BoolProperty(
        name="Use Modifiers",
        description="Fold what Mirror, Array, Weld and Geometry Nodes make of the sheets",
        get=_uses_modifiers,
        set=_use_modifiers,
        **_FIXED,
    )
    mountains_from: _source_field("Mountains")
    valleys_from: _source_field("Valleys")
    source_angle: FloatProperty(
        name="Angle",
        description="How far the seams, sharp edges or edge creases fold",
        subtype="ANGLE",
        default=math.pi / 2,
        min=0.0,
        max=math.pi,
        step=500,
        **_FIXED,
    )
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
    material: EnumProperty(
        name="Material",
        description="What the panels are made of",
        items=MATERIALS,
        update=_slide,
        **_FIXED,
    )
    paper_thickness: FloatProperty(
        name="Paper Thickness",
        description="How far apart a bake lays the layers of a flat-folded model. 0 is thin paper",
        subtype="DISTANCE",
        min=0.0,
        step=0.01,
        precision=5,
        **_FIXED,
    )
    card: FloatProperty(
        name="Card",
        description="The thickness of the board in a bake. It is for the eye, and the motion stays the same",
        subtype="DISTANCE",
        min=0.0,
        step=0.01,
        precision=5,
        **_FIXED,
    )
    board: EnumProperty(
        name="Board",
        description="What the card looks like",
        items=[
            ("COATED", "Coated", "White folding board, glossy outside", 0),
            ("KRAFT", "Kraft", "Brown board, which shows through the print", 1),
            ("CORRUGATED", "Corrugated", "Brown board with flutes in its cut edges", 2),
        ],
        **_FIXED,
    )
    show_strain: BoolProperty(
        name="Show Strain",
        description="Colour the preview of paper by its strain, from blue (none) to red (4% or more)",
        update=_slide,
        **_FIXED,
    )
    physics: PointerProperty(type=RFS_Physics)
    stages: CollectionProperty(type=RFS_Stage)
    active_stage: IntProperty(name="Stage", description="The stage that is being edited", min=0, **_FIXED)
    provenance: StringProperty(description="What an imported structure came with, as JSON", **_FIXED)
    preview: PointerProperty(type=bpy.types.Object, description="The object that shows the slider's pose")
    fold: FloatProperty(
        name="Fold",
        description="Preview the pose at this point of the motion. The sheets stay as they are",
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

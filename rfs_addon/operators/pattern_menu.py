"""Add > Mesh > Rigid Fold: one operator for each pattern of the catalog, with its parameters to redo."""

import math
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

import bpy
from bpy.props import EnumProperty, FloatProperty, FloatVectorProperty, IntProperty

from ...core.patterns.catalog import PATTERNS, Pattern, pattern
from ...core.patterns.ground_placement import centered_on_ground
from ...core.patterns.parameters import Parameter, Style
from ..registration import enlist
from ..scene.properties import settings_of
from ..scene.provenance import scene_unit
from ..scene.sheet_objects import create_structure
from .base_operators import Operator
from .file_import import sized_for_scene

_DRAGGED_COUNT = 30
"""Dragging a count stops here, since every step rebuilds the pattern. Larger ones can be typed."""


class AddPattern(Operator):
    entry: Pattern

    location: FloatVectorProperty(
        name="Location",
        description="Where the pattern goes. By default, at the 3D cursor",
        subtype="TRANSLATION",
        options={"SKIP_SAVE"},
    )
    rotation: FloatVectorProperty(
        name="Rotation", description="How the pattern is turned", subtype="EULER", options={"SKIP_SAVE"}
    )

    def run(self, context: bpy.types.Context) -> None:
        values = {p.name: _typed(p, getattr(self, p.name)) for p in self.entry.parameters}
        structure = centered_on_ground(pattern(self.entry.name, **values))
        structure = sized_for_scene(structure, context.scene, "TRUE")
        if not self.properties.is_property_set("location"):
            self.location = context.scene.cursor.location
        named = replace(structure, name=self.entry.title, unit=scene_unit(context.scene))
        for obj in create_structure(named, context):
            obj.location, obj.rotation_euler = self.location, self.rotation
            settings_of(obj).material = self.entry.material.upper()
        context.view_layer.update()
        self.warn(structure.notices)

    def draw(self, context: bpy.types.Context) -> None:
        self.layout.use_property_split, self.layout.use_property_decorate = True, False
        for parameter in self.entry.parameters:
            self.layout.prop(self, parameter.name)
        self.layout.separator()
        self.layout.prop(self, "location")
        self.layout.prop(self, "rotation")


class RFS_MT_patterns(bpy.types.Menu):
    bl_label = "Rigid Fold"

    def draw(self, context: bpy.types.Context) -> None:
        for entry in PATTERNS.values():
            self.layout.operator(f"rfs.add_{entry.identifier}", text=entry.title)


def _typed(parameter: Parameter | Style, stored: Any) -> Any:
    """Return what the user typed, in the catalog's units, from Blender's float32."""
    if isinstance(parameter, Style):
        return stored
    return float(f"{math.degrees(stored) if parameter.kind == 'angle' else stored:.6g}")


def _identifier(style: str) -> str:
    return style.upper().replace("-", "_")


def _property(parameter: Parameter | Style, unit: str) -> Any:
    label = "Columns" if parameter.name == "cols" else parameter.name.title()
    words: dict[str, Any] = {"name": label, "description": parameter.help}
    if isinstance(parameter, Style):
        items = [(_identifier(name), titles[0], "") for name, titles in parameter.choices.items()]
        return EnumProperty(**words, items=items, default=_identifier(parameter.default))
    numbers: dict[str, Any] = {
        "default": parameter.default,
        "min": parameter.minimum,
        "max": parameter.maximum,
    }
    if parameter.kind == "count":
        return IntProperty(**words, **numbers, soft_max=_DRAGGED_COUNT)
    if parameter.kind == "angle":
        radians: dict[str, Any] = {key: math.radians(value) for key, value in numbers.items()}
        return FloatProperty(**words, **radians, subtype="ANGLE", step=100)
    if unit and parameter.kind == "length":
        words["name"] = f"{label} ({unit})"
        return FloatProperty(**words, **numbers, step=100 if parameter.default > 1 else 10)
    subtype: Any = "DISTANCE" if parameter.kind == "length" else "NONE"
    return FloatProperty(**words, **numbers, subtype=subtype, soft_min=max(parameter.minimum, 0.01), step=1)


def _operator(entry: Pattern) -> type:
    members = {
        "__module__": __name__,
        "bl_label": f"Add {entry.title}",
        "bl_description": entry.summary,
        "entry": entry,
        "__annotations__": {
            parameter.name: _property(parameter, entry.unit) for parameter in entry.parameters
        },
    }
    return type(f"RFS_OT_add_{entry.identifier}", (AddPattern,), members)


def _draw_entry(menu: bpy.types.Menu, context: bpy.types.Context) -> None:
    menu.layout.menu("RFS_MT_patterns", icon="MOD_TRIANGULATE")


globals().update({operator.__name__: operator for operator in map(_operator, PATTERNS.values())})


def register(undo: ExitStack) -> None:
    enlist(undo, bpy.types.VIEW3D_MT_mesh_add, _draw_entry)

"""Thicken a thin pattern into a new structure of solid panels."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import bpy
from bpy.props import FloatProperty

from ...core.schema.structure import Structure
from .. import jobs
from ..preview import slider
from ..scene.panel_objects import create_panels
from .base_operators import JobOperator
from .solver_work import thickened


class RFS_OT_thicken(JobOperator):
    """Make a new structure of solid panels that folds as this flat pattern does, and hide the pattern"""

    adds_objects = True

    thickness: FloatProperty(
        name="Thickness",
        description="Of the panels. 0 takes 3% of the median edge length",
        subtype="DISTANCE",
        min=0.0,
        step=0.1,
        precision=4,
    )

    def prepare(self, context: bpy.types.Context) -> jobs.Work:
        return partial(thickened, self.read(context).structure, self.thickness)

    def finish(self, context: bpy.types.Context, result: Structure) -> None:
        sheets = self.read(context)
        create_panels(replace(result, name=f"{sheets.name} Thick"), sheets, context)
        put_away(sheets.objects, context)
        self.report({"INFO"}, result.notices[0].message)
        self.warn(result.notices[1:])


def put_away(objects: Iterable[Any], context: bpy.types.Context) -> None:
    """Hide the objects that a new structure takes the place of."""
    for obj in objects:
        slider.end_preview(obj)
        if obj.name in context.view_layer.objects:
            obj.hide_set(True)
        if not obj.library:
            obj.hide_render = True

"""Thicken a thin pattern into a new structure of solid panels."""

from dataclasses import replace
from functools import partial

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
        slider.end_preview(sheets.owner)
        create_panels(replace(result, name=f"{sheets.name} Thick"), sheets, context)
        for obj in sheets.objects:
            if obj.name in context.view_layer.objects:
                obj.hide_set(True)
            obj.hide_render = True
        self.report({"INFO"}, result.notices[0].message)
        self.warn(result.notices[1:])

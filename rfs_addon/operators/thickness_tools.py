"""Thicken a thin pattern into a new structure of solid panels."""

from dataclasses import replace
from functools import partial

import bpy
from bpy.props import FloatProperty

from ... import core
from ...core.schema.structure import Structure
from .. import jobs
from ..preview import slider
from ..scene.sheet_objects import create_structure
from .base_operators import JobOperator

_DEFAULT_THICKNESS = 0.03
"""In median edge lengths."""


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
        thin = core.Mechanism(replace(self.read(context).structure, notices=()))
        return partial(core.thicken, thin, self.thickness or _DEFAULT_THICKNESS * thin.edge_length)

    def finish(self, context: bpy.types.Context, result: Structure) -> None:
        sheets = self.sheets(context)
        slider.end_preview(sheets.owner)
        create_structure(replace(result, name=f"{sheets.name} Thick"), context)
        for obj in sheets.objects:
            obj.hide_set(True)
            obj.hide_render = True
        self.report({"INFO"}, result.notices[0].message)
        self.warn(result.notices[1:])

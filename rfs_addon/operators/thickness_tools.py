"""Thicken a thin pattern into a new structure of solid panels."""

from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import BoolProperty, FloatProperty

from .. import jobs
from ..preview import slider
from ..scene.panel_objects import create_panels
from .base_operators import JobOperator

if TYPE_CHECKING:
    from ...core.design.thick_panels.thick_structure import Thickened


def amount_field() -> Any:
    return FloatProperty(
        name="Amount",
        description="Scale every target, for panels that cannot go the whole way. 1 is the full fold",
        default=1,
        soft_min=0.01,
        soft_max=1,
        subtype="FACTOR",
    )


class RFS_OT_thicken(JobOperator):
    """Make a new structure of solid panels that folds as this thin pattern does, and hide the pattern"""

    adds_objects = True

    thickness: FloatProperty(
        name="Thickness",
        description="Of the panels. 0 takes 3% of the median edge length",
        subtype="DISTANCE",
        min=0.0,
        step=0.1,
        precision=4,
    )

    taper: BoolProperty(
        name="Taper",
        description="Centre the panels on their hinges and bevel them, instead of offsetting them",
    )
    amount: amount_field()

    def prepare(self, context: bpy.types.Context) -> jobs.Work:
        from ...core.design.thick_panels.thickening import thickened

        return partial(thickened, self.read(context).structure, self.thickness, self.taper, self.amount)

    def finish(self, context: bpy.types.Context, result: "Thickened") -> None:
        sheets, (summary, *others) = self.read(context), result.structure.notices
        create_panels(result, sheets, context)
        put_away(sheets.objects, context)
        self.report({"INFO"}, summary.message)
        self.warn(others)


def put_away(objects: Iterable[Any], context: bpy.types.Context) -> None:
    """Hide the objects that a new structure takes the place of."""
    for obj in objects:
        slider.end_preview(obj)
        if obj.name in context.view_layer.objects:
            obj.hide_set(True)
        if not obj.library:
            obj.hide_render = True

"""Find Fold Order, Swap Flaps and Glue Carton."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import bpy

from ... import core
from ...core.base.errors import InputError
from ...core.schema.structure import Structure
from .. import jobs
from ..preview.slider import end_preview
from ..scene.bake_records import bakes_at
from ..scene.selection import selected_parts
from ..scene.sheet_objects import check_unshaped, update_structure
from .base_operators import JobOperator, SelectionOperator

if TYPE_CHECKING:
    from ...core.design.cartons.fold_order import FoldOrder


class _Ordering(JobOperator):
    def finish(self, context: bpy.types.Context, order: "FoldOrder") -> None:
        update_structure(self.read(context), replace(order.structure, notices=()))
        self.sheets(context).settings.active_stage = 0
        self.warn(order.notices)
        self.report({"INFO" if order.status == "found" else "WARNING"}, order.message)


class RFS_OT_find_fold_order(_Ordering):
    """Replace the stages by ones that close this flat blank, with no panel passing through another"""

    def prepare(self, context: bpy.types.Context) -> jobs.Work:
        check_unshaped(self.sheets(context))
        return partial(core.find_order, self.read(context).structure)


class RFS_OT_swap_flaps(_Ordering, SelectionOperator):
    """Find the fold order in which the two selected faces, which end on one another, change places"""

    def prepare(self, context: bpy.types.Context) -> jobs.Work:
        from ...core.design.cartons.swaps import swap_flaps

        sheets = self.read(context)
        check_unshaped(sheets)
        if len(faces := selected_parts(sheets, "FACE")) != 2:
            raise InputError("Select exactly two faces: one of each flap.")
        return partial(swap_flaps, sheets.structure, faces)


class RFS_OT_glue(JobOperator):
    """Make a new structure of this carton glued and pressed flat, which erects and closes. Hides the blank"""

    bl_label = "Glue Carton"
    adds_objects = True

    def prepare(self, context: bpy.types.Context) -> jobs.Work:
        return partial(core.glue, replace(self.read(context).structure, notices=()))

    def finish(self, context: bpy.types.Context, result: Structure) -> None:
        from ..scene.glued_objects import create_glued

        blank = self.read(context)
        end_preview(blank.owner)
        create_glued(replace(result, name=f"{blank.name} Glued"), blank, context)
        for bake in bakes_at(context.scene, blank.objects):
            _hide(bake.objects, context)
        _hide(blank.objects, context)
        self.warn(notice for notice in result.notices if notice.kind != "glued")
        self.report({"INFO"}, next(notice.message for notice in result.notices if notice.kind == "glued"))


def _hide(objects: Iterable[Any], context: bpy.types.Context) -> None:
    for obj in objects:
        if obj.name in context.view_layer.objects:
            obj.hide_set(True)
        obj.hide_render = True

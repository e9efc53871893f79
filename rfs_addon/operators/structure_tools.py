"""Make a structure, and choose its seeds and what is held."""

import bpy
from bpy.props import EnumProperty

from ...core.base.messages import Place
from ..preview.slider import end_preview
from ..scene.anchors import read_anchor, read_seed
from ..scene.edits.anchor_edits import hold_selected, set_seeds
from ..scene.edits.sheet_groups import make_structure, release_sheet
from ..scene.selection import select_place
from ..scene.sheets import active_sheet, is_sheet
from .base_operators import Operator, SelectionOperator, StructureOperator


class RFS_OT_make_structure(Operator):
    """Make the selected meshes the sheets of one structure, or add them to that of a selected sheet"""

    @classmethod
    def why_not(cls, context: bpy.types.Context) -> str | None:
        if not any(obj.type == "MESH" for obj in context.view_layer.objects.selected):
            return "Select the meshes that are to be the sheets"
        return super().why_not(context)

    def run(self, context: bpy.types.Context) -> None:
        layer = context.view_layer.objects
        active = layer.active
        selected = sorted(layer.selected, key=lambda obj: (obj != active, obj.name))
        for obj in selected:
            end_preview(obj)
        sheets = make_structure(selected, context)
        context.view_layer.update()
        for obj in selected:
            obj.select_set(True)
        layer.active = active if active in sheets.objects else sheets.objects[0]
        self.report({"INFO"}, f'"{sheets.name}" has {len(sheets.objects)} sheet(s)')


class RFS_OT_release_sheet(StructureOperator):
    """Take the active sheet out of its structure and remove its connections. The mesh and its creases stay"""

    @classmethod
    def why_not(cls, context: bpy.types.Context) -> str | None:
        reason = super().why_not(context)
        return reason or (None if is_sheet(active_sheet(context)) else "This mesh is on its own already")

    def run(self, context: bpy.types.Context) -> None:
        end_preview(context.view_layer.objects.active)
        release_sheet(context.view_layer.objects.active)


class RFS_OT_set_seed(SelectionOperator):
    """Make the selected face its sheet's seed. Mountains and valleys are named as seen from its normal"""

    def run(self, context: bpy.types.Context) -> None:
        set_seeds(self.sheets(context))


class RFS_OT_hold_selected(SelectionOperator):
    """Keep the selected face still while the structure folds, or the frame of three selected vertices"""

    def run(self, context: bpy.types.Context) -> None:
        hold_selected(self.sheets(context))


class RFS_OT_select_anchor(StructureOperator):
    """Select it in edit mode"""

    bl_label = "Select Seeds or Held Part"

    part: EnumProperty(
        name="Part",
        items=[("SEEDS", "Seeds", "The seed of each sheet"), ("HELD", "Held", "What is held still")],
    )

    def run(self, context: bpy.types.Context) -> None:
        sheets = self.sheets(context)
        if self.part == "SEEDS":
            place = Place(facets=tuple((s, read_seed(sheets, s, True)) for s in range(len(sheets.objects))))
        elif (anchor := read_anchor(sheets, True)).frame:
            place = Place(vertices=anchor.frame)
        else:
            place = Place(facets=(anchor.facet or (0, read_seed(sheets, 0, True)),))
        select_place(sheets, place)

"""Repair a pattern, with pinned vertices, or let its panels bend."""

import math
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import bpy
from bpy.props import EnumProperty, FloatProperty, IntProperty

from ... import core
from ...core.base.errors import InputError, LockedError
from ...core.base.messages import Notice, Place
from ...core.schema.structure import Structure
from .. import jobs
from ..preview.findings import current_findings
from ..scene.pins import read_pins, write_pins
from ..scene.provenance import float32_rounding
from ..scene.selection import select_place, select_reported, selected_parts
from ..scene.sheet_objects import check_unshaped, update_structure
from .base_operators import JobOperator, StructureOperator

if TYPE_CHECKING:
    from ...core.design.bends.bent_panels import Bending
    from ...core.design.repair.nearest_pattern import Repair

_LISTED_BENDS = 5


class RFS_OT_pin_vertices(StructureOperator):
    """Choose the vertices that a repair leaves in place"""

    action: EnumProperty(
        name="Action",
        items=[
            ("PIN", "Pin", "Keep the selected vertices in place during a repair"),
            ("UNPIN", "Unpin", "Let a repair move the selected vertices"),
            ("SELECT", "Select", "Select the pinned vertices"),
        ],
        options={"SKIP_SAVE"},
    )

    def run(self, context: bpy.types.Context) -> None:
        sheets = self.sheets(context)
        pins = set(read_pins(sheets))
        if self.action == "SELECT":
            if not pins:
                raise InputError("No vertex is pinned. Select some in edit mode, and pin them.")
            select_place(sheets, Place(vertices=tuple(pins)))
        else:
            chosen = set(selected_parts(sheets, "POINT")) if context.mode == "EDIT_MESH" else set()
            if not chosen:
                raise InputError("No vertex is selected. Enter edit mode and select some.")
            pins = pins | chosen if self.action == "PIN" else pins - chosen
            write_pins(sheets, pins)
        self.report({"INFO"}, f"Pinned vertices: {len(pins)}")


class _Remedy(JobOperator):
    def conclude(self, context: bpy.types.Context, changed: Structure | None, *outcome: Notice) -> None:
        """Put a changed structure into the scene, and keep the report for the sidebar."""
        if changed is not None:
            update_structure(self.read(context), changed)
            # Reading renumbers what is stored, which must not make the report look outdated.
            self.read(context)
        current_findings(self.sheets(context)).outcome = outcome
        if outcome[0].kind == "failed":
            raise LockedError(outcome[0])
        self.report({"INFO"}, outcome[0].message)


class RFS_OT_repair(_Remedy):
    """Move the vertices as little as possible, until the pattern folds exactly as its creases are marked"""

    max_move: FloatProperty(
        name="Largest Move",
        description="How far a vertex may move, as a part of the median edge length",
        subtype="FACTOR",
        default=0.2,
        min=1e-4,
        max=1.0,
    )

    def prepare(self, context: bpy.types.Context) -> jobs.Work:
        sheets = self.read(context)
        check_unshaped(sheets)
        pins, rounding = read_pins(sheets), float32_rounding(sheets)
        return partial(core.repair, sheets.structure, pinned=pins, max_move=self.max_move, rounding=rounding)

    def finish(self, context: bpy.types.Context, result: "Repair") -> None:
        # A mesh holds float32, so it cannot keep the precision that the repair reached.
        changed = replace(result.structure, precision=None) if result.status == "repaired" else None
        self.conclude(context, changed, Notice(result.status, result.message, result.place))


class RFS_OT_let_panels_bend(_Remedy):
    """Add stiff diagonal hinges to the panels that must bend for this fold. The motion is then not rigid"""

    stiffness: FloatProperty(
        name="Stiffness",
        description="Of the new hinges, over the stiffest crease's. 0 takes the highest that still folds",
        min=0.0,
        max=1000.0,
        soft_max=30.0,
    )

    def prepare(self, context: bpy.types.Context) -> jobs.Work:
        check_unshaped(self.sheets(context))
        return partial(core.let_panels_bend, self.read(context).structure, stiffness=self.stiffness or None)

    def finish(self, context: bpy.types.Context, result: "Bending") -> None:
        details = [
            Notice("bend", f"{math.degrees(angle):.3g}° at edge {edge[1]}-{edge[2]}", Place(edges=(edge,)))
            for edge, angle in zip(result.diagonals[:_LISTED_BENDS], result.angles, strict=False)
        ]
        changed = result.structure if result.status == "bent" else None
        self.conclude(context, changed, Notice(result.status, result.message, result.place), *details)


class RFS_OT_select_remedy(StructureOperator):
    """Select the place that this is about, in edit mode"""

    bl_label = "Select Change"

    index: IntProperty(name="Line", min=0, options={"HIDDEN", "SKIP_SAVE"})

    def run(self, context: bpy.types.Context) -> None:
        sheets = self.sheets(context)
        outcome = current_findings(sheets).outcome
        if self.index >= len(outcome):
            raise InputError("There is no such report for the structure as it is now. Run the remedy again.")
        select_reported(sheets, outcome[self.index].place)

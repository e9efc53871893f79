"""The panels Mobility and Make It Fold."""

import bpy

from ..preview.findings import is_branch_shown, last_findings
from .widgets import FoldPanel, draw_pages, draw_text, draw_tool

_ICONS = {"failed": "ERROR", "bent": "MOD_SIMPLEDEFORM"}


class RFS_PT_mobility(FoldPanel):
    bl_label = "Mobility"
    bl_parent_id = "RFS_PT_analyse"
    bl_order = 2

    def draw(self, context: bpy.types.Context) -> None:
        layout, sheets = self.layout, self.sheets(context)
        draw_tool(layout, context, "rfs.find_branches", "limit", "OUTLINER")
        found, options = last_findings(sheets), context.window_manager.rigid_fold_mobility
        if found.mobility is None:
            return
        branches, shown = found.mobility.branches, found.shown if is_branch_shown(sheets) else None
        draw_text(layout, context, found.mobility.message, "INFO" if branches else "LOCKED")
        for index in draw_pages(layout, options, "page", len(branches), 4):
            number, box = index + 1, layout.box()
            is_shown, reverse = shown is not None and shown[0] == number, shown == (number, True)
            row = box.row(align=True)
            row.label(text=f"Branch {number}")
            if is_shown:
                row.operator("rfs.hide_branch", text="", icon="HIDE_OFF", depress=True)
            else:
                row.operator("rfs.preview_branch", text="", icon="HIDE_OFF").number = number
            button = row.operator("rfs.preview_branch", text="", icon="ARROW_LEFTRIGHT", depress=reverse)
            button.number, button.reverse = number, not reverse
            button = row.operator("rfs.adopt_branch", text="Adopt")
            button.number, button.reverse = number, reverse
            draw_text(box, context, ("Reverse of " if reverse else "") + branches[index].message)
            if is_shown:
                box.prop(options, "along", slider=True)


class RFS_PT_remedies(FoldPanel):
    bl_label = "Make It Fold"
    bl_parent_id = "RFS_PT_analyse"
    bl_order = 3

    def draw(self, context: bpy.types.Context) -> None:
        layout = self.layout
        column = draw_tool(layout, context, "rfs.repair", "max_move", "MODIFIER")
        row = column.row(align=True)
        for action in ("PIN", "UNPIN", "SELECT"):
            row.operator("rfs.pin_vertices", text=action.title()).action = action
        draw_tool(layout, context, "rfs.let_panels_bend", "stiffness", "MOD_TRIANGULATE")
        outcome = last_findings(self.sheets(context)).outcome
        if not outcome:
            return
        box = layout.box()
        draw_text(box, context, outcome[0], _ICONS.get(outcome[0].kind, "CHECKMARK"))
        column = box.column(align=True)
        for index, notice in enumerate(outcome):
            if notice.place:
                text = notice.message if index else "Select"
                column.operator("rfs.select_remedy", text=text, icon="RESTRICT_SELECT_OFF").index = index

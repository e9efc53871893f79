"""What was last found out about each structure, for as long as the structure stays as it was."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import bpy
from bpy.app.handlers import persistent

from ...core.base.errors import InputError
from ...core.base.messages import Notice
from .. import slider
from ..analysis import Analysis, safe_fingerprint
from ..scene.sheets import Sheets, find_sheets

if TYPE_CHECKING:
    from ...core.analysis.mobility.branches import Mobility


@dataclass(eq=False)
class Findings:
    fingerprint: int | None
    mobility: "Mobility | None" = None
    shown: tuple[int, bool] | None = None
    """The number of the branch that is previewed, and whether it is reversed."""
    preview: Analysis | None = None
    outcome: tuple[Notice, ...] = ()
    """The report of the last remedy, then its details."""


_findings: dict[int, Findings] = {}


def last_findings(sheets: Sheets) -> Findings:
    """Return the findings without reading the meshes. In a window, outdated ones are soon dropped."""
    return _findings.get(sheets.owner.session_uid) or Findings(None)


def current_findings(sheets: Sheets) -> Findings:
    """Return the findings for the structure as it is now, which are empty if it has changed."""
    findings, fingerprint = last_findings(sheets), safe_fingerprint(sheets)
    if findings.fingerprint != fingerprint:
        hide_branch(sheets)
        findings = _findings[sheets.owner.session_uid] = Findings(fingerprint)
    return findings


def is_branch_shown(sheets: Sheets) -> bool:
    analysis, preview = last_findings(sheets).preview, slider.preview_of(sheets)
    return bool(analysis and preview and preview[slider.PREVIEW] == str(analysis.fingerprint))


def hide_branch(sheets: Sheets) -> None:
    """End the preview of a branch, but not that of the Fold slider."""
    if is_branch_shown(sheets):
        slider.end_preview(sheets.owner)
    findings = last_findings(sheets)
    findings.shown = findings.preview = None


def drop_outdated() -> float | None:
    """Forget the findings of structures that have changed or gone. Returns when to try again, if at all."""
    if any(window.modal_operators for window in bpy.context.window_manager.windows):
        return 0.5
    owners = {obj.session_uid: obj for obj in bpy.data.objects if obj.session_uid in _findings}
    for key, findings in list(_findings.items()):
        try:
            is_current = current_findings(find_sheets(owners.get(key))) is findings
        except InputError:
            is_current = False
        if not is_current:
            del _findings[key]
    for screen in bpy.data.screens:
        for area in screen.areas:
            area.tag_redraw()
    return None


@persistent
def _on_change(*arguments: Any) -> None:
    if _findings and not bpy.app.background and not bpy.app.timers.is_registered(drop_outdated):
        bpy.app.timers.register(drop_outdated, first_interval=0.3)


def register() -> None:
    for handler in _changes():
        handler.append(_on_change)


def unregister() -> None:
    for handler in _changes():
        handler.remove(_on_change)
    if bpy.app.timers.is_registered(drop_outdated):
        bpy.app.timers.unregister(drop_outdated)
    _findings.clear()


def _changes() -> tuple[Any, ...]:
    handlers = bpy.app.handlers
    return handlers.depsgraph_update_post, handlers.undo_post, handlers.redo_post, handlers.load_post

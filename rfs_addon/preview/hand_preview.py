"""The pose that the user is making by hand, shown by the preview."""

from typing import TYPE_CHECKING

from ..scene.sheets import Sheets
from . import slider
from .findings import current_findings, is_branch_shown, last_findings
from .investigation import Analysis

if TYPE_CHECKING:
    from ...core.animation.hand_pose import Handle


def shown_handle(sheets: Sheets | None) -> "Handle | None":
    """Return the crease that is being turned, while the preview shows its pose."""
    handle = sheets and last_findings(sheets).handle
    return handle if sheets and handle and is_branch_shown(sheets) else None


def begin_pose(sheets: Sheets, handle: "Handle", angle: float) -> None:
    found = current_findings(sheets)
    if sheets.settings.fold:
        slider.end_preview(sheets.owner)
    found.shown, found.handle, found.preview = None, handle, Analysis(hash((found.fingerprint, "hand")))
    show_pose(sheets, angle)


def show_pose(sheets: Sheets, angle: float) -> None:
    """Turn the crease to an angle, or as near to it as it goes."""
    found = current_findings(sheets)
    if found.handle is not None and found.preview is not None:
        found.preview.trajectory, time = found.handle.locate(angle)
        slider.show(sheets, found.preview, time)

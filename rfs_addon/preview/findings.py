"""What was last found out about each structure, for as long as the structure stays as it was."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from ...core.base.messages import Notice
from ..scene.sheets import Sheets
from . import slider
from .analyses import safe_fingerprint
from .force_findings import ForceFindings
from .investigation import Analysis

if TYPE_CHECKING:
    from ...core.analysis.mobility.freedom import Mobility
    from ...core.animation.hand_pose import Handle


@dataclass(eq=False)
class Findings:
    fingerprint: int | None
    mobility: "Mobility | None" = None
    shown: tuple[int, bool] | None = None
    """The number of the branch that is previewed, and whether it is reversed."""
    preview: Analysis | None = None
    handle: "Handle | None" = None
    """The crease that is being posed by hand."""
    outcome: tuple[Notice, ...] = ()
    """The report of the last remedy, then its details."""
    forces: ForceFindings | None = None


_findings: dict[int, Findings] = {}


def last_findings(sheets: Sheets) -> Findings:
    """Return the findings without reading the meshes. In a window, the watcher drops outdated ones."""
    return _findings.get(sheets.owner.session_uid) or Findings(None)


def current_findings(sheets: Sheets) -> Findings:
    """Return the findings for the structure as it is now, which are empty if it has changed."""
    findings, fingerprint = last_findings(sheets), safe_fingerprint(sheets)
    if findings.fingerprint != fingerprint:
        hide_branch(sheets)
        findings = _findings[sheets.owner.session_uid] = Findings(fingerprint)
    return findings


def shown_forces(sheets: Sheets) -> ForceFindings | None:
    """Return the forces that were last found, unless the loads have changed since."""
    found = last_findings(sheets).forces
    return found if found is not None and found.fits(sheets) else None


def is_branch_shown(sheets: Sheets) -> bool:
    analysis, preview = last_findings(sheets).preview, slider.preview_of(sheets)
    return bool(analysis and preview and preview[slider.PREVIEW] == str(analysis.fingerprint))


def hide_branch(sheets: Sheets) -> None:
    """End the preview of a branch or of a hand pose, but not that of the Fold slider."""
    if is_branch_shown(sheets):
        slider.end_preview(sheets.owner)
    findings = last_findings(sheets)
    findings.shown = findings.preview = findings.handle = None


def forget_findings() -> None:
    _findings.clear()

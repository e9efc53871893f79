"""What is known about each structure in this Blender session: its counts, its motion and its problems."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import bpy

from ... import core
from ...core.base.errors import InputError
from ...core.base.messages import Notice
from ...core.base.monitor import Cancel, Monitor, Progress
from ...core.kinematics.motion import Trajectory
from ...core.schema.structure import Structure
from ..jobs import Work
from ..scene.fingerprint import fingerprint
from ..scene.scene_structure import read_structure
from ..scene.sheets import Sheets, find_sheets

if TYPE_CHECKING:
    from ...core.analysis.collisions.contact import Collision
    from ...core.kinematics.mechanism import Mechanism

_FRAMES = 25
"""How many poses of the motion are checked for their gap."""
_KEPT = 8
_analyses: dict[int, "Analysis"] = {}


@dataclass(eq=False)
class Analysis:
    """As much as could be found out before ``error`` stopped it."""

    fingerprint: int | None = None
    mechanism: "Mechanism | None" = None
    trajectory: Trajectory | None = None
    dof: int | None = None
    gap: float | None = None
    notices: tuple[Notice, ...] = ()
    error: InputError | None = None
    is_outdated: bool = False
    collision: "Collision | None" = None
    is_clear: bool = False
    """It was searched for collisions, and has none."""

    @property
    def problems(self) -> tuple[Notice, ...]:
        stopper = () if self.error is None else (self.error.notice,)
        return (*stopper, *self.notices)


def analyze(obj: bpy.types.Object, *, thorough: bool = True) -> Analysis:
    """Analyse an object's structure, and keep the result for the sidebar and the slider."""
    return keep(obj, analysis_work(obj, thorough=thorough)())


def analysis_work(obj: bpy.types.Object | None, *, thorough: bool) -> Work:
    """Read a structure, and return the work of analysing it.

    Unless ``thorough``, that is just the trajectory, with a diagnosis only if it is locked.
    """
    analysis, structure = Analysis(), None
    try:
        structure = read_structure(obj).structure
    except InputError as error:
        analysis.error = error
    analysis.fingerprint = safe_fingerprint(find_sheets(obj))
    return partial(_investigate, analysis, structure, thorough)


def keep(obj: bpy.types.Object, analysis: Analysis) -> Analysis:
    key = find_sheets(obj).owner.session_uid
    _analyses.pop(key, None)
    _analyses[key] = analysis
    if len(_analyses) > _KEPT:
        del _analyses[next(iter(_analyses))]
    return analysis


def last_analysis(sheets: Sheets) -> Analysis | None:
    """Return the last analysis of a structure, which may be outdated."""
    return _analyses.get(sheets.owner.session_uid)


def current_analysis(sheets: Sheets) -> Analysis | None:
    """Return the last analysis if it still describes the structure, and note whether it does."""
    analysis = last_analysis(sheets)
    if analysis is None:
        return None
    analysis.is_outdated = analysis.fingerprint != safe_fingerprint(sheets)
    return None if analysis.is_outdated else analysis


def forget_analyses() -> None:
    _analyses.clear()


def safe_fingerprint(sheets: Sheets) -> int | None:
    """Return the fingerprint, or None if even that cannot be read."""
    try:
        return fingerprint(sheets)
    except InputError:
        return None


def _investigate(
    analysis: Analysis,
    structure: Structure | None,
    thorough: bool,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Analysis:
    if structure is None:
        return analysis
    monitor = Monitor(progress, cancel)
    try:
        analysis.notices = structure.notices
        analysis.mechanism = mechanism = core.Mechanism(structure)
        analysis.notices = mechanism.notices
        analysis.dof = mechanism.dof() if thorough else None
        trajectory = core.trace(
            mechanism, progress=monitor.part(0, 0.7 if thorough else 1).advance, cancel=cancel
        )
        analysis.trajectory, analysis.notices = trajectory, trajectory.notices
        if thorough or trajectory.status == "locked":
            motion = trajectory.sample(
                trajectory.frame_times(_FRAMES), progress=monitor.part(0.7, 0.9).advance
            )
            analysis.gap = motion.gap
            analysis.notices = tuple(dict.fromkeys((*core.diagnose(motion, cancel=cancel), *motion.notices)))
    except InputError as error:
        analysis.error = error
    return analysis

"""What is known about each structure in this Blender session: its counts, its motion and its problems."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import bpy

from .. import core
from ..core.base.errors import InputError
from ..core.base.messages import Notice
from ..core.schema.structure import Structure
from .jobs import Work
from .scene.fingerprint import fingerprint
from .scene.reading import read_structure
from .scene.sheets import Sheets, find_sheets

if TYPE_CHECKING:
    from ..core.analysis.collisions.contact import Collision
    from ..core.kinematics.mechanism import Mechanism
    from ..core.kinematics.motion import Trajectory

_FRAMES = 25
"""How many poses of the motion are checked for their gap."""
_KEPT = 8
_analyses: dict[int, "Analysis"] = {}


@dataclass(eq=False)
class Analysis:
    """As much as could be found out before ``error`` stopped it."""

    fingerprint: int | None = None
    mechanism: "Mechanism | None" = None
    trajectory: "Trajectory | None" = None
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
        stopper = () if self.error is None else (Notice("error", str(self.error), self.error.place),)
        return (*stopper, *self.notices)


def analyze(obj: bpy.types.Object, *, thorough: bool = True) -> Analysis:
    """Analyse an object's structure, and keep the result for the sidebar and the slider."""
    return keep(obj, analysis_work(obj, thorough=thorough)(lambda fraction: None, lambda: False))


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

    def work(progress: Callable[[float], None], cancel: Callable[[], bool]) -> Analysis:
        try:
            if structure is not None:
                _investigate(analysis, structure, thorough, progress, cancel)
        except InputError as error:
            analysis.error = error
        return analysis

    return work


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
    structure: Structure,
    thorough: bool,
    progress: Callable[[float], None],
    cancel: Callable[[], bool],
) -> None:
    analysis.notices = structure.notices
    analysis.mechanism = mechanism = core.Mechanism(structure)
    analysis.notices = mechanism.notices
    if thorough:
        analysis.dof = mechanism.dof()
    share = 0.7 if thorough else 1.0
    trajectory = core.trace(mechanism, progress=lambda part: progress(share * part), cancel=cancel)
    analysis.trajectory, analysis.notices = trajectory, trajectory.notices
    if thorough or trajectory.status == "locked":
        times = trajectory.frame_times(_FRAMES)
        motion = trajectory.sample(times, progress=lambda part: progress(0.7 + 0.2 * part), cancel=cancel)
        analysis.gap = motion.gap
        analysis.notices = tuple(dict.fromkeys((*core.diagnose(motion, cancel=cancel), *motion.notices)))

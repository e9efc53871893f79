"""``diagnose``: why a structure is locked or stops short, with only those tools that are seen to help."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from .analysis.diagnosis.causes import find_causes
from .analysis.diagnosis.rigidity import RIGIDITY_KINDS
from .analysis.mobility.freedom import find_mobility
from .base.errors import InputError
from .base.messages import PAPER, REPAIR, Notice, Remedy
from .base.monitor import Cancel, Monitor, OutOfEffort, Progress
from .design.bends.bent_panels import bending_helps
from .design.repair.nearest_pattern import repair
from .kinematics.mechanism import Mechanism
from .kinematics.motion import Motion, Trajectory
from .motions import trace
from .schema.structure import Structure
from .solver.options import OPTIONS
from .solver.trajectory import RigidTrajectory

_TRIAL_EFFORT = 2e6
"""What the trial of one tool may spend, in iterations times hinges: a second or two."""
_TRIALS: dict[str | None, Callable[..., bool]] = {
    "branches": lambda structure, cancel: bool(find_mobility(structure, limit=1, cancel=cancel).branches),
    "repair": lambda structure, cancel: repair(structure, cancel=cancel).status == "repaired",
    "bend": bending_helps,
}
_NOT_THE_PANELS = (*RIGIDITY_KINDS, "limit", "held", "steering", "loop", "weld")
"""Causes that softer panels would not remove."""


def diagnose(
    subject: Motion | Trajectory | Structure | Mechanism,
    *,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> tuple[Notice, ...]:
    """Return why and where a rigid fold is locked or stops short, the most useful notice first.

    A structure is folded first. One that reaches its targets gets no notice.
    """
    monitor = Monitor(progress, cancel)
    contacts, until = [], np.inf
    if isinstance(subject, Motion):
        if contacts := [notice for notice in subject.notices if notice.kind == "contact"]:
            until = subject.times[-1]
        subject = subject.trajectory
    if not isinstance(subject, Trajectory):
        subject = trace(subject, progress=monitor.part(0.0, 0.4).advance, cancel=cancel)
    causes = (
        find_causes(subject, until, monitor.part(0.4, 0.7)) if isinstance(subject, RigidTrajectory) else []
    )
    causes = _with_proven_remedies(causes, subject.mechanism, monitor)
    if causes and _paper_would_help(subject.mechanism, causes):
        causes[0] = causes[0].with_remedies(*causes[0].remedies, PAPER)
    monitor.advance(1.0)
    return (*contacts, *causes)


def _with_proven_remedies(causes: list[Notice], mechanism: Mechanism, monitor: Monitor) -> list[Notice]:
    works = cache(partial(_works, mechanism, monitor))
    is_stiff = any(notice.kind in RIGIDITY_KINDS for notice in causes)
    return [
        notice.with_remedies(*filter(works, notice.remedies))
        for notice in causes
        # A shaky structure is within any tolerance of closing, and yet no nearby one need fold.
        if not (is_stiff and REPAIR in notice.remedies and not works(REPAIR))
    ]


def _works(mechanism: Mechanism, monitor: Monitor, remedy: Remedy) -> bool:
    if remedy.tool not in _TRIALS:
        return True
    meter = monitor.limited(_TRIAL_EFFORT / (OPTIONS.overhead + len(mechanism.hinges)))
    try:
        return _TRIALS[remedy.tool](mechanism.structure, meter.cancel)
    except (OutOfEffort, InputError):
        return False


def _paper_would_help(mechanism: Mechanism, causes: list[Notice]) -> bool:
    has_creases = len(mechanism.hinges) or len(mechanism.graph.welds)
    is_thin = not len(mechanism.graph.solders)
    return (
        bool(has_creases)
        and is_thin
        and any(n.kind not in _NOT_THE_PANELS for n in causes[:1])
        and all(n.kind not in RIGIDITY_KINDS for n in causes)
    )

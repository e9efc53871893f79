"""``diagnose``: why a structure is locked or stops short."""

import numpy as np

from .analysis.diagnosis.causes import find_causes
from .base.messages import Notice
from .base.monitor import Cancel, Monitor, Progress
from .kinematics.mechanism import Mechanism
from .kinematics.motion import Motion, Trajectory
from .motions import trace
from .schema.structure import Structure
from .solver.trajectory import RigidTrajectory


def diagnose(
    subject: Motion | Trajectory | Structure | Mechanism,
    *,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> tuple[Notice, ...]:
    """Return why and where a fold is locked or stops short, the most useful notice first.

    A structure is folded first. One that reaches its targets gets no notice.
    """
    monitor = Monitor(progress, cancel)
    contacts, until = [], np.inf
    if isinstance(subject, Motion):
        if contacts := [notice for notice in subject.notices if notice.kind == "contact"]:
            until = subject.times[-1]
        subject = subject.trajectory
    if not isinstance(subject, Trajectory):
        subject = trace(subject, progress=monitor.part(0.0, 0.5).advance, cancel=cancel)
    causes = (
        find_causes(subject, until, monitor.part(0.5, 1.0)) if isinstance(subject, RigidTrajectory) else []
    )
    return (*contacts, *causes)

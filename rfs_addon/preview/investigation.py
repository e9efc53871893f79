"""What can be found out about a structure without Blender, and so in a job's process."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from ... import core
from ...core.base.errors import InputError
from ...core.base.messages import Notice
from ...core.base.monitor import Cancel, Monitor, Progress
from ...core.kinematics.motion import Trajectory
from ...core.kinematics.strain import Strain
from ...core.schema.structure import Structure

if TYPE_CHECKING:
    from ...core.analysis.collisions.contact import Collision
    from ...core.kinematics.mechanism import Mechanism

_FRAMES = 25
"""How many poses of the motion are checked for their gap."""


@dataclass(eq=False)
class Analysis:
    """As much as could be found out before ``error`` stopped it."""

    fingerprint: int | None = None
    mechanism: "Mechanism | None" = None
    trajectory: Trajectory | None = None
    dof: int | None = None
    gap: float | None = None
    share: float | None = None
    """How much of the way to its targets the motion gets, from 0 to 1."""
    strain: Strain | None = None
    """Of paper."""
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


def investigate(
    analysis: Analysis,
    structure: Structure | None,
    thorough: bool,
    material: str = "rigid",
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
            mechanism,
            material=material,
            progress=monitor.part(0, 0.7 if thorough else 1).advance,
            cancel=cancel,
        )
        analysis.trajectory, analysis.notices = trajectory, trajectory.notices
        analysis.share = trajectory.share
        if thorough or trajectory.status == "locked":
            motion = trajectory.sample(
                trajectory.frame_times(_FRAMES), progress=monitor.part(0.7, 0.9).advance
            )
            analysis.gap, analysis.strain = (
                (motion.gap, None) if motion.material == "rigid" else (None, motion.strain)
            )
            analysis.notices = tuple(dict.fromkeys((*core.diagnose(motion, cancel=cancel), *motion.notices)))
    except InputError as error:
        analysis.error = error
    return analysis

"""The whole trajectory: its start, its stages in turn, and how much error to forgive on the way."""

from dataclasses import replace

import numpy as np

from ..base.arrays import Array, largest
from ..base.errors import InputError
from ..base.messages import Notice
from ..base.monitor import Monitor
from ..kinematics.bend_angles import bending_notice_for
from ..kinematics.goals import Goal, stage_goals
from ..kinematics.mechanism import Mechanism
from ..numerics.blas_threads import one_blas_thread
from ..schema.precision import COARSEST
from .corrector import Corrector
from .stage_path import StagePath, follow_goal
from .trajectory import RigidTrajectory
from .verdict import judge

_UNSEEN_ERRORS = (1e-6, 2e-4)
"""Errors that digits do not show, as when a rounded drawing was turned or scaled, in edge lengths."""
_CONVINCING = np.radians(30.0)


@one_blas_thread()
def plan(mechanism: Mechanism, amount: float, monitor: Monitor) -> RigidTrajectory:
    """Follow every stage, forgiving no more error in the coordinates than the motion needs."""
    goals = stage_goals(mechanism, amount)
    if not any(goal.driven.any() or goal.steering for goal in goals) and mechanism.dof():
        raise InputError(
            "No hinge has a target, so nothing drives the fold. Mark creases as mountain or valley, "
            "or adopt one of the structure's branches."
        )
    paths, notices = _follow_stages(mechanism, goals, mechanism.precision, monitor)
    for precision in _looser_precisions(mechanism):
        if not any(map(_may_be_jammed, paths)):
            break
        looser, looser_notices = _follow_stages(mechanism, goals, precision, monitor)
        if _is_convincing(looser, paths):
            message = (
                "The coordinates are too inexact to fold as they stand, so errors of "
                f"{precision:.0e} edge lengths were forgiven. The gap says how well the hinges close; "
                "repairing the pattern makes it exact."
            )
            paths, notices = looser, [*looser_notices, Notice("forgiven", message)]
    if bent := bending_notice_for(
        mechanism, np.array([node.angles for path in paths for node in path.nodes])
    ):
        notices.append(bent)
    monitor.advance(1.0)
    status, reason = judge(mechanism, paths)
    return RigidTrajectory(
        mechanism, tuple(goals), status, reason, (*mechanism.notices, *notices), tuple(paths)
    )


def _follow_stages(
    mechanism: Mechanism, goals: list[Goal], precision: float, monitor: Monitor
) -> tuple[list[StagePath], list[Notice]]:
    angles, notices = _start(mechanism, precision, monitor)
    paths = []
    for index, goal in enumerate(goals):
        # A hinge that starts outside its limits may move back, but no further out.
        limits = np.stack([np.minimum(goal.limits[:, 0], angles), np.maximum(goal.limits[:, 1], angles)], 1)
        part = monitor.part(index / len(goals), (index + 1) / len(goals))
        paths.append(follow_goal(mechanism, replace(goal, limits=limits), angles, precision, part))
        angles = paths[-1].end
    return paths, notices


def _start(mechanism: Mechanism, precision: float, monitor: Monitor) -> tuple[Array, list[Notice]]:
    """Return the closed pose nearest to the initial angles."""
    given = mechanism.hinges.initial
    if not given.any():
        return np.zeros(len(given)), []
    limits = np.stack(
        [np.minimum(mechanism.limits[:, 0], given), np.maximum(mechanism.limits[:, 1], given)], 1
    )
    closed = Corrector(mechanism, precision, limits=limits, pulse=monitor.pulse).close(given)
    if closed is None:
        loop = mechanism.constraints.row_loops[np.abs(mechanism.residual(given)).argmax()]
        raise InputError(
            "The initial angles do not close the loop through "
            f"{mechanism.hinge_label(mechanism.loops[loop][0])}, and no closed pose lies near them. "
            "Give angles from a real pose, or none to start from home.",
            mechanism.hinge_place(mechanism.loops[loop]),
        )
    moved = np.degrees(largest(closed - given))
    message = f"The initial angles did not close, so the motion starts from a pose up to {moved:.3g}° away."
    return closed, [Notice("initial-angles", message)] if moved > 0.01 else []


def _looser_precisions(mechanism: Mechanism) -> list[float]:
    if mechanism.structure.precision is not None or not len(mechanism.loops):
        return []
    ladder = [mechanism.precision]
    for precision in sorted([*_UNSEEN_ERRORS, mechanism.rounding]):
        if 3 * ladder[-1] < precision <= COARSEST:
            ladder.append(precision)
    return ladder[1:]


def _may_be_jammed(path: StagePath) -> bool:
    wanted = np.abs(path.goal.targets - path.start)[path.short]
    unmoved = np.abs(path.end - path.start)[path.short] < 0.1 * wanted
    return path.status != "reached" and (path.blocked or path.status == "locked" or bool(unmoved.any()))


def _is_convincing(looser: list[StagePath], paths: list[StagePath]) -> bool:
    """Slack lets any structure give a little. Only a real motion that it sets free counts."""
    for new, old in zip(looser, paths, strict=True):
        goal = new.goal
        far = largest(new.end - old.end) > min(
            _CONVINCING, 0.5 * largest((goal.targets - old.end)[goal.driven])
        )
        lower = goal.steering is not None or goal.energies(new.end) < 0.9 * goal.energies(old.end)
        jammed = new.blocked and new.corrector.misfit(new.end) > 0.5
        if (
            far
            and lower
            and not jammed
            and not (old.travel > _CONVINCING and _closes_unaided(new, old.corrector))
        ):
            return True
    return False


def _closes_unaided(path: StagePath, strict: Corrector) -> bool:
    """Tell whether a looser path merely went another way, through poses that need no forgiving."""
    for node in path.nodes[1 :: max(1, len(path.nodes) // 4)]:
        closed = strict.close(node.angles, node.pinned)
        if closed is None or largest(closed - node.angles) > 100 * path.corrector.precision:
            return False
    return True

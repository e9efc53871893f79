"""The whole trajectory: each stage's continuation, and what is tried when it misses its goal."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np

from ..base.arrays import Array, largest
from ..base.errors import InputError
from ..base.messages import Notice
from ..base.monitor import Monitor, OutOfEffort
from ..kinematics.bend_angles import bending_notice_for
from ..kinematics.goals import driving_goals
from ..kinematics.mechanism import Mechanism
from ..numerics.blas_threads import one_blas_thread
from ..schema.structure import EdgeKind
from .branch_switching import AssignedBranches
from .continuation import log
from .corrector import Corrector
from .forgiveness import (
    forgiven_notice,
    is_convincing,
    is_overconstrained,
    looser_precisions,
    may_be_jammed,
    tightened,
)
from .options import OPTIONS, Options
from .stage_path import StagePath, StageTask
from .trajectory import RigidTrajectory
from .verdict import judge

Recovery = Callable[[StageTask, StagePath], Iterator[StagePath]]
"""Given the best path so far, it yields others to try."""


def release_unmarked_edges(task: StageTask, best: StagePath) -> Iterator[StagePath]:
    """Unmarked edges stay flat at first, and move only if the goal is missed without them."""
    if _unmarked(task).any():
        yield task.follow(task.goal.held)


def search_the_branches(task: StageTask, best: StagePath) -> Iterator[StagePath]:
    """The best step from a singular pose may lie far from every branch, so find them from second order."""
    goal, mechanism, options = task.goal, task.mechanism, task.options
    if best.status != "locked" and not (task.may_be_reached and best.starts_singular):
        return
    wanted = np.where(goal.driven, goal.targets - task.start, 0.0)
    limits = np.where(goal.held[:, None], 0.0, goal.limits - task.start[:, None])
    effort = options.search_effort * (1 if best.status == "locked" else options.second_thoughts)
    task = replace(task, monitor=task.monitor.limited(effort / (options.overhead + len(wanted))))
    branches = AssignedBranches(
        mechanism.rehomed(task.start, wanted, limits), task.precision, task.monitor, options
    )
    with suppress(OutOfEffort):
        for departure in islice(branches, options.most_branches):
            yield task.follow(goal.held, task.start + departure)
    if branches.is_complete:
        yield replace(best, is_searched=True)


QUICK_RECOVERIES: tuple[Recovery, ...] = (release_unmarked_edges,)
"""For trials, of which there are many."""
RECOVERIES = (*QUICK_RECOVERIES, search_the_branches)
"""In the order of their cost. If they all fail, ``plan`` forgives errors in the coordinates."""


@one_blas_thread()
def plan(
    mechanism: Mechanism,
    amount: float,
    monitor: Monitor,
    options: Options = OPTIONS,
    recoveries: tuple[Recovery, ...] = RECOVERIES,
) -> RigidTrajectory:
    """Follow every stage, forgiving no more error in the coordinates than the motion needs."""
    goals = driving_goals(mechanism, amount)
    angles, notices = _closed_start(mechanism, monitor)
    paths, precision = [], mechanism.precision
    for index, goal in enumerate(goals):
        part = monitor.part(index / len(goals), (index + 1) / len(goals))
        task = StageTask(mechanism, goal.starting_at(angles), angles, precision, part, options)
        path = solve_stage(task, recoveries)
        # A search that ran out of effort would only do so again.
        retries = QUICK_RECOVERIES if path.status == "locked" and not path.is_searched else recoveries
        for looser in looser_precisions(task):
            if not may_be_jammed(path):
                break
            log.debug("recovery: forgive errors of %.0e edge lengths", looser)
            if not is_convincing(forgiven := solve_stage(replace(task, precision=looser), retries), path):
                continue
            if path.status == "locked" and (exact := tightened(forgiven, path)):
                path = exact
            elif is_overconstrained(forgiven):
                notices = [*(n for n in notices if n.kind != "forgiven"), forgiven_notice(forgiven, path)]
                path = forgiven
        paths.append(path)
        angles, precision = path.end, path.corrector.precision
    if bent := bending_notice_for(
        mechanism, np.array([node.angles for path in paths for node in path.nodes])
    ):
        notices.append(bent)
    monitor.advance(1.0)
    status, reason = judge(mechanism, paths)
    return RigidTrajectory(
        mechanism, tuple(goals), status, reason, (*mechanism.notices, *notices), tuple(paths)
    )


def plan_to_the_targets(mechanism: Mechanism, amount: float, monitor: Monitor) -> RigidTrajectory | None:
    """Return the trajectory only if it reaches its targets, and spend little on one that does not."""
    goals, home = driving_goals(mechanism, amount), np.zeros(len(mechanism.hinges))
    tasks = [StageTask(mechanism, goal, home, mechanism.precision, monitor) for goal in goals]
    if not all(task.targets_close for task in tasks):
        return None
    recoveries = RECOVERIES if any(task.may_be_reached for task in tasks) else QUICK_RECOVERIES
    effort = OPTIONS.plain_iterations + OPTIONS.second_thoughts * OPTIONS.search_effort / (
        OPTIONS.overhead + len(home)
    )
    with suppress(OutOfEffort):
        trajectory = plan(mechanism, amount, monitor.limited(effort * len(goals)), recoveries=recoveries)
        return trajectory if trajectory.status == "reached" else None
    return None


def solve_stage(task: StageTask, recoveries: tuple[Recovery, ...] = RECOVERIES) -> StagePath:
    """Return the first path that reaches the goal, or else the one that gets furthest."""
    best = task.follow(task.goal.held | _unmarked(task))
    for recovery in recoveries:
        if best.status == "reached":
            break
        for path in recovery(task, best):
            log.debug("recovery: %s, which ends %s", recovery.__name__.replace("_", " "), path.status)
            best = path if path.beats(best) else best
            if best.status == "reached":
                break
    return best


def _unmarked(task: StageTask) -> Array:
    goal = task.goal
    return (task.mechanism.hinges.kinds == EdgeKind.UNMARKED) & ~goal.driven & ~goal.held & goal.driven.any()


def _closed_start(mechanism: Mechanism, monitor: Monitor) -> tuple[Array, list[Notice]]:
    """Return the closed pose nearest to the initial angles."""
    given = mechanism.hinges.initial
    if not given.any():
        return np.zeros(len(given)), []
    limits = np.stack(
        [np.minimum(mechanism.limits[:, 0], given), np.maximum(mechanism.limits[:, 1], given)], 1
    )
    closed = Corrector(mechanism, limits=limits, pulse=monitor.pulse).close(given)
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

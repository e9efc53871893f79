"""The test that a remedy must pass: does the real solver fold the structure as it is assigned?"""

import numpy as np

from ..base.arrays import Array, largest
from ..base.errors import InputError
from ..kinematics.goals import Goal, stage_goals
from ..kinematics.mechanism import Mechanism
from ..solver.trajectory import RigidTrajectory

_BEGUN = 0.02
"""The part of its way that a crease must go to count as folding."""


def assigned_goals(mechanism: Mechanism) -> list[Goal]:
    """Return the goal of each stage. Raises an InputError if none of them turns a hinge."""
    goals = stage_goals(mechanism, 1.0)
    if not any(goal.targets[goal.driven].any() or goal.steering for goal in goals):
        raise InputError(
            "No hinge has a target, so there is no fold to make possible. Mark creases as mountain or valley."
        )
    return goals


def laggards(trajectory: RigidTrajectory) -> Array:
    """Return the driven hinges that hardly moved in some stage, or went against their assignment."""
    behind = np.zeros(len(trajectory.mechanism.hinges), bool)
    for path in trajectory.paths:
        way = np.clip(path.goal.targets, *path.goal.limits.T) - path.start
        asked = path.goal.driven & (path.goal.targets != 0) & (np.abs(way) > max(0.02 * largest(way), 1e-3))
        behind |= asked & ((path.end - path.start) * way < _BEGUN * way**2)
    return np.flatnonzero(behind)


def share_folded(trajectory: RigidTrajectory) -> float:
    """Return how much of the way to their targets the driven hinges went, in root mean square."""
    wanted = missed = 0.0
    for path in trajectory.paths:
        targets, driven = np.clip(path.goal.targets, *path.goal.limits.T), path.goal.driven
        wanted += float(np.sum((targets - path.start)[driven] ** 2))
        missed += float(np.sum((targets - path.end)[driven] ** 2))
    return 1 - float(np.sqrt(missed / wanted)) if wanted else 1.0


def folds_as_assigned(trajectory: RigidTrajectory) -> bool:
    """Tell whether every crease folds its own way, and the motion ends by itself and not in a jam."""
    if trajectory.status != "stopped":
        return trajectory.status == "reached"
    jammed = any(path.blocked for path in trajectory.paths) and share_folded(trajectory) < 0.9
    return not jammed and not len(laggards(trajectory))

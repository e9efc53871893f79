"""A rough motion for a pattern that does not close: the poses that a repair then makes exact."""

from itertools import islice

import numpy as np
from scipy import sparse

from ...base.arrays import Array, largest
from ...base.monitor import Monitor
from ...kinematics.goals import Goal
from ...kinematics.mechanism import Mechanism
from ...numerics.least_squares import Iterate, SparseModel, least_squares
from ...solver.branches.branch_path import WELL_ALONG

_PULL = 1e-2
"""How hard the targets pull, against the closure of the loops."""
_NEARLY_FLAT_FOLDED = 1.0
"""The widest opening of a loop, in radians, at which it is worth making a pattern fold flat."""


def sketch_motion(
    mechanism: Mechanism, goals: list[Goal], count: int, monitor: Monitor
) -> tuple[Array, Array]:
    """Return ``count`` nearly closed poses for each stage, and which of their angles may change."""
    angles = np.zeros(len(mechanism.hinges))
    poses, free = [], []
    for goal in goals:
        start, way = angles, np.where(goal.driven, np.clip(goal.targets, *goal.limits.T) - angles, 0.0)
        if len(goals) == 1:
            # Poses far apart tell a true motion from a near miss much better than close ones.
            way = way * max(1.0, WELL_ALONG / largest(way[mechanism.loops.hinges]))
        pulls = np.where(goal.held, 1e12, np.where(goal.driven, _PULL, 1e-2 * _PULL))
        # Poses crowd towards home, where a motion is most easily lost.
        shares = np.linspace(0, 1, 2 * count + 1) ** (1 + count / 16)
        for step in range(1, 2 * count + 1):
            monitor.pulse()
            aim = np.where(goal.driven | goal.held, start + way * shares[step], angles)
            angles = _relaxed(mechanism, angles + way * (shares[step] - shares[step - 1]), aim, pulls)
            if step % 2 == 0:
                poses.append(np.where(goal.held, start, angles))
                free.append(~goal.held | (start != 0))
    return np.array(poses), np.array(free)


def _relaxed(mechanism: Mechanism, angles: Array, aim: Array, pulls: Array) -> Array:
    """Approach the compromise between closing the loops and springs that pull to an aim."""
    springs = np.sqrt(pulls)

    def residual(angles: Array) -> Array:
        return np.append(mechanism.constraints.residual(angles), springs * (angles - aim))

    def linearize(state: Iterate[SparseModel]) -> SparseModel:
        jacobian = sparse.vstack([mechanism.constraints.matrix(state.point), sparse.diags(springs)], "csr")
        return SparseModel.from_jacobian(jacobian, 0 * pulls)

    return next(islice(least_squares(residual, linearize, angles, longest=0.3, uphill=True), 4, None)).point


def flat_folded_pose(mechanism: Mechanism, goal: Goal) -> Array | None:
    """Return the pose with every assigned crease at 180°, if a flat pattern comes near to closing in it."""
    pose = np.pi * np.sign(goal.targets) * goal.driven
    flat = largest(mechanism.hinges.home[mechanism.loops.hinges]) < 1e-2
    return pose if flat and largest(mechanism.residual(pose)) < _NEARLY_FLAT_FOLDED else None

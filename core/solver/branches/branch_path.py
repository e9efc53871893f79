"""Leave home in a given direction and follow the closed poses, without any targets."""

from collections.abc import Callable
from itertools import islice

import numpy as np

from ...base.arrays import Array, largest, normalized
from ...kinematics.mechanism import Mechanism
from ...numerics.least_squares import Iterate, SparseModel, least_squares
from ...numerics.rank import null_space

WELL_ALONG = np.radians(120)
"""A branch is followed until some hinge has turned this far."""
_LONGEST_STEP = 0.3
_MOST_STEPS = 60
_MOST_CORRECTIONS = 60


class Follower:
    """Closes poses within a mechanism's limits, as well as coordinates of some precision allow."""

    def __init__(self, mechanism: Mechanism, precision: float, check: Callable[[], None]) -> None:
        self.mechanism, self._check = mechanism, check
        self.precision = precision
        self.tolerance = max(1e-10, 10 * self.precision)
        self.first_step = float(np.clip(3 * self.tolerance**0.25, 0.05, 0.4))
        """Far enough that a null vector which leads nowhere opens a gap well above the tolerance."""

    def close(self, angles: Array, across: Array | None = None) -> Array | None:
        """Return a closed pose near ``angles``, reached at right angles to ``across``, or None."""
        constraints = self.mechanism.constraints
        lower, upper = self.mechanism.limits.T

        def linearize(state: Iterate[SparseModel]) -> SparseModel:
            blocks = constraints.linearize(state.point)[1]
            matrix = constraints.assemble(blocks)
            slope = matrix.T @ state.residual
            blocked = ((state.point <= lower) & (slope > 0)) | ((state.point >= upper) & (slope < 0))
            damping = max(1e-13, self.tolerance**2, largest(state.residual) ** 2)
            return SparseModel(
                matrix, self.mechanism.equations.factor(blocks, np.where(blocked, 1e12, damping)), across
            )

        def confine(angles: Array) -> Array:
            return np.clip(angles, lower, upper)

        errors = []
        search = least_squares(
            constraints.residual,
            linearize,
            confine(angles),
            longest=_LONGEST_STEP,
            uphill=True,
            confine=confine,
        )
        for state in islice(search, _MOST_CORRECTIONS):
            self._check()
            errors.append(np.sqrt(state.cost))
            if largest(state.residual) <= (self.tolerance if state.ratio > 0.8 else 1e-13):
                return state.point
            if len(errors) > 6 and errors[-1] > 0.8 * errors[-6]:
                break
        return None

    def leave(self, direction: Array) -> Array | None:
        """Return a closed pose a first step from home, roughly in a direction, or None."""
        pose = self.close(direction * self.first_step / largest(direction), normalized(direction))
        if pose is None or largest(pose) < self.first_step / 4:
            return None
        # Closing may have gone far, even to a pose that no motion joins to home.
        if largest(pose) > 1.5 * self.first_step:
            pose = self.close(pose * self.first_step / largest(pose), normalized(pose))
            return None if pose is None or largest(pose) > 1.5 * self.first_step else pose
        return pose

    def follow(self, first: Array) -> Array:
        """Return (poses, hinges) from a first pose on, until the branch ends, turns back or is well along."""
        poses = [np.zeros_like(first), first]
        stride = largest(first)
        for _ in range(_MOST_STEPS):
            here, heading = poses[-1], poses[-1] - poses[-2]
            left = WELL_ALONG - largest(here)
            if left < 1e-4 or stride < 0.005:
                break
            guess = here + heading * min(stride, left) / largest(heading)
            pose = self.close(guess, normalized(heading))
            if (
                pose is None
                or np.linalg.norm(pose - guess) > 0.3 * np.linalg.norm(guess - here)
                or (pose - here) @ here <= 0
            ):
                stride = min(stride, left) / 3
                continue
            poses.append(pose)
            stride = min(1.6 * stride, _LONGEST_STEP)
        return np.array(poses[1:])

    def dimension(self, pose: Array) -> int:
        """Return the finite freedom at a pose within a branch: the null vectors that closing leaves be."""
        basis = null_space(self.mechanism.constraint_matrix(pose), self.precision)
        count = basis.shape[1]
        if count <= 1:
            return 1
        mixed = normalized(basis @ np.random.default_rng(0).standard_normal(count))
        if self._share_kept(pose, mixed) > 1 - 1e-3 / count:
            return int(count)
        # The trace of the projection onto the branch's tangent space is its dimension.
        return max(1, round(sum(self._share_kept(pose, direction) for direction in basis.T)))

    def _share_kept(self, pose: Array, direction: Array) -> float:
        step = self.first_step / 10
        ends = [self.close(pose + sign * step * direction) for sign in (1, -1)]
        ahead, behind = (pose if end is None else end for end in ends)
        return float((ahead - behind) @ direction / (2 * step))

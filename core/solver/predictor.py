"""The predictor of Figure 6B: the step towards the targets, projected onto Eq. 1 and the active set."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array, largest
from ..kinematics.facet_aims import Steering
from .corrector import Corrector, Linearization, Pose

_MOST_RELEASES = 4
_MOST_PINNINGS = 30


@dataclass(frozen=True, eq=False)
class Springs:
    """The energy that a descent lowers."""

    targets: Array
    stiffness: Array
    steering: Steering | None = None
    steering_scale: float = 1.0

    def energy(self, angles: Array) -> float:
        misses = self.pull(angles)[0]
        return float((angles - self.targets) ** 2 @ self.stiffness + misses @ misses) / 2

    def pull(self, angles: Array) -> tuple[Array, Array]:
        """Return the weighted misses of the steering, and their Jacobian."""
        if self.steering is None:
            return np.zeros(0), np.zeros((0, len(angles)))
        misses, jacobian = self.steering.linearize(angles)
        scale = np.sqrt(self.steering.weights * self.steering_scale)
        return scale * misses, scale[:, None] * jacobian


class Tangent:
    """The directions open to one closed pose, and the best of them."""

    def __init__(self, corrector: Corrector, springs: Springs, pose: Pose, careful: bool) -> None:
        """Unless it must be ``careful``, the linearization that closed the pose may serve again."""
        # Further off the constraint than the root of ε, redundant rows start to resist the motion.
        self._leeway = max(
            1e-7, 10 * corrector.precision, 0 if careful else min(3 * corrector.damping**0.5, 2e-3)
        )
        self.corrector, self.springs, self.angles = corrector, springs, pose.angles
        misses, self._jacobian = springs.pull(pose.angles)
        self.force = springs.stiffness * (springs.targets - pose.angles) - misses @ self._jacobian
        """The negative gradient of the energy."""
        self.direction = self._respect_limits(pose)
        """The step that is best by the weights, in which a hinge at a limit stays or leaves inwards."""

    def project(self, force: Array) -> Array:
        """Return the motion that a force causes, with the pinned hinges still."""
        return np.where(self.linear.pinned, 0.0, self._respond(force))

    def resistance(self, motion: Array) -> Array:
        """Return the force that causes a motion, which ``project`` undoes."""
        return self.corrector.weights * motion + (self._jacobian @ motion) @ self._jacobian

    def curvature(self, motion: Array) -> float:
        """Return the energy's second derivative along a motion, as if the path were straight."""
        steered = self._jacobian @ motion
        return float(motion**2 @ self.springs.stiffness + steered @ steered)

    def best_step(self, motion: Array) -> Array:
        """Scale a motion from ``project`` to where the energy is least. Opening a loop counts as energy."""
        opening = motion @ self.linear.transpose
        curvature = self.curvature(motion) + opening @ opening / self.linear.damping
        return motion * (self.force @ motion / curvature) if curvature > 0 else 0 * motion

    def end_of(self, step: Array, together: bool = False) -> Array:
        """Return the end of a step, cut short at the first limit that it meets.

        With ``together``, hinges that would meet their limits just after it are stopped too. That is
        how a structure folds flat, and it saves a step for each hinge where they arrive one by one.
        """
        stops = np.where(step > 0, self.corrector.upper, self.corrector.lower)
        with np.errstate(divide="ignore", invalid="ignore"):
            room = (stops - self.angles) / step
        room[~(room > 0) | (step == 0)] = np.inf
        first = room.min()
        if first > (1.2 if together else 1.001):
            return self.angles + step
        reach = max(first, 0.1) if together else first
        return np.where(room <= reach * (1.1 if together else 1 + 1e-6), stops, self.angles + reach * step)

    def _respond(self, force: Array) -> Array:
        motion = self.linear.damping * self.linear.factor.solve(force)
        if len(self._jacobian):
            # Woodbury's identity adds the steering's few dense rows to the sparse factorisation.
            steered = (
                self.linear.damping * np.array([self.linear.factor.solve(row) for row in self._jacobian]).T
            )
            coupling = np.eye(len(self._jacobian)) + self._jacobian @ steered
            motion -= steered @ np.linalg.solve(coupling, self._jacobian @ motion)
        return motion

    def _respect_limits(self, pose: Pose) -> Array:
        corrector, angles = self.corrector, pose.angles
        low, high = angles <= corrector.lower, angles >= corrector.upper
        pinned = (pose.pinned & (low | high)) | (low & high)
        near = pose.near
        for attempt in range(_MOST_PINNINGS):
            corrector.pulse()
            self.linear: Linearization = (
                near
                if near is not None and self._serves(near, pinned)
                else corrector.linearize(angles, pinned)
            )
            motion = self._respond(self.force)
            # A pinned hinge still yields a hair, in the direction of the force on its stop.
            outwards = (low & (motion < 0)) | (high & (motion > 0))
            wanted = pinned | (outwards & (np.abs(motion) > 1e-9 * largest(motion)))
            if attempt < _MOST_RELEASES:
                wanted &= outwards | (low & high) | (motion == 0)
            if np.array_equal(wanted, pinned):
                break
            pinned = wanted
        return np.where(self.linear.pinned | outwards, 0.0, self._polished(motion))

    def _polished(self, motion: Array) -> Array:
        """Remove the rounding errors of AᵀA, which 1/ε magnifies and which would break a symmetry."""
        linear = self.linear
        if linear.damping > 1e-9:
            return motion
        opening = linear.transpose @ (motion @ linear.transpose)
        rest = self.force - self.resistance(motion) - opening / linear.damping
        return motion + self._respond(np.where(linear.pinned, 0.0, rest))

    def _serves(self, near: Linearization, pinned: Array) -> bool:
        return (
            np.array_equal(near.pinned, pinned)
            and 0.5 < near.damping / self.corrector.damping < 2
            and largest(near.angles - self.angles) < self._leeway
        )

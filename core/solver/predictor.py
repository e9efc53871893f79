"""The predictor of Figure 6B: the step towards the targets, projected onto Eq. 1 and the active set."""

import numpy as np

from ..base.arrays import Array, largest
from ..numerics.polynomials import interpolate
from .corrector import Corrector, Linearization, Pose
from .energy import Springs


class Tangent:
    """The directions open to one closed pose, and the best of them."""

    linear: Linearization

    def __init__(self, corrector: Corrector, springs: Springs, pose: Pose, leeway: float) -> None:
        """The linearization that closed the pose serves again if it was made within ``leeway``."""
        self._leeway = leeway
        self.corrector, self.springs, self.angles = corrector, springs, pose.angles
        misses, self._jacobian = springs.pull(pose.angles)
        self.force = springs.stiffness * (springs.targets - pose.angles) - misses @ self._jacobian
        """The negative gradient of the energy: the paper's Δθ⁰, times W."""
        self.direction = corrector.bounds.active_set(pose.angles, pose.pinned, self._best_motion)
        """The paper's Δθ¹."""

    def project(self, force: Array) -> Array:
        """Return the motion that a force causes, with the active set still."""
        return np.where(self.linear.pinned, 0.0, self._respond(force))

    def resistance(self, motion: Array) -> Array:
        """Return the force that causes a motion, which ``project`` undoes."""
        return self.corrector.weights * motion + (self._jacobian @ motion) @ self._jacobian

    def curvature(self, motion: Array) -> float:
        """Return the energy's second derivative along a motion, as if the path were straight."""
        steered = self._jacobian @ motion
        return float(motion**2 @ self.springs.stiffness + steered @ steered)

    def best_step(self) -> Array:
        """Scale the direction to where the energy is least. Opening a loop counts as energy."""
        motion, opening = self.direction, self.linear.matrix.times(self.direction)
        curvature = self.curvature(motion) + opening @ opening / self.corrector.damping
        return motion * (self.force @ motion / curvature) if curvature > 0 else 0 * motion

    def extrapolate(self, recent: Array, step: Array) -> Array:
        """Bend a step as the recent nodes bend. Only the part across the constraint is taken over."""
        options, chord = self.corrector.options, recent[-1] - recent[-2]
        if step @ chord <= 0:
            return step
        ahead = step @ chord / (chord @ chord)
        onward = interpolate(recent, len(recent) - 2, np.array([1 + ahead]))[0] - self.angles
        along = self.project(self.resistance(onward))
        curved = np.where(self.linear.pinned, 0.0, onward - along + step * (along @ step / (step @ step)))
        return curved if largest(curved - step) < options.drift * largest(step) else step

    def _best_motion(self, pinned: Array) -> Array:
        corrector = self.corrector
        corrector.pulse()
        linear = corrector.recent
        if not (
            linear is not None
            and linear.damping == corrector.damping
            and np.array_equal(linear.pinned, pinned)
            and largest(linear.angles - self.angles) <= self._leeway
        ):
            linear = corrector.linearize(self.angles, pinned, corrector.damping)
        self.linear = linear
        motion = self._respond(self.force)
        # One refinement removes the rounding errors of AᵀA, which 1/ε magnifies and which would
        # break a symmetry.
        rest = (
            self.force
            - self.resistance(motion)
            - linear.matrix.transposed_times(linear.matrix.times(motion)) / corrector.damping
        )
        return motion + self._respond(np.where(pinned, 0.0, rest))

    def _respond(self, force: Array) -> Array:
        damping, solve = self.corrector.damping, self.linear.factor.solve
        motion = damping * solve(force)
        if len(self._jacobian):
            # Woodbury's identity adds the steering's few dense rows to the sparse factorisation.
            steered = damping * np.array([solve(row) for row in self._jacobian]).T
            coupling = np.eye(len(self._jacobian)) + self._jacobian @ steered
            motion -= steered @ np.linalg.solve(coupling, self._jacobian @ motion)
        return motion

"""The corrector of Figure 6B: Newton-Raphson iterations that bring the angles back to Eq. 3."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csc_matrix

from ..base.arrays import Array, largest, lengths
from ..kinematics.mechanism import Mechanism
from ..numerics.least_squares import Iterate, least_squares
from ..numerics.normal_equations import Factor

_PIN = 1e12
"""Added to the diagonal, this takes a hinge out of the equations."""
_MOST_FACTORS = 40
_MOST_ITERATIONS = 200
_EXACT_DAMPING, _LEAST_DAMPING = 1e-10, 2e-14
_NEARLY_CLOSED = 1e-7


@dataclass(frozen=True, eq=False)
class Linearization:
    """A(θ) at one pose, and AᵀA + εW factorised with some hinges pinned."""

    angles: Array
    pinned: Array
    transpose: csc_matrix
    factor: Factor
    damping: float

    def step(self, residual: Array) -> Array:
        return np.where(self.pinned, 0.0, -self.factor.solve(self.transpose @ residual))


@dataclass(frozen=True, eq=False)
class Pose:
    """Angles that close, and the last linearization that was used to find them."""

    angles: Array
    pinned: Array
    near: Linearization | None = None
    misfit: float = 0.0
    """The residual, as a part of the most that is allowed."""


class Corrector:
    """Closes poses as well as coordinates of a given precision allow, or refuses them.

    Corrections are least in the norm of ``weights``, and keep every hinge within ``limits``.
    ``pulse`` is called at every iteration, and may raise to cancel.
    """

    def __init__(
        self,
        mechanism: Mechanism,
        precision: float | None = None,
        *,
        weights: Array | None = None,
        limits: Array | None = None,
        pulse: Callable[[], None] = lambda: None,
    ) -> None:
        self.mechanism, self.pulse = mechanism, pulse
        self.precision = mechanism.precision if precision is None else precision
        self.weights = np.ones(len(mechanism.hinges)) if weights is None else weights
        self.lower, self.upper = (np.array([-np.inf, np.inf]) if limits is None else limits).T
        self.damping = min(max(2e3 * self.precision**2, _EXACT_DAMPING), 1e-2)
        """ε: singular values of A below its root count as freedom."""
        # A gap sums the residuals along a branch of the tree, each levered by its distance.
        self._goal = min(max(6e-9 / (1 + mechanism.placement.depth) ** 2, 2e-14), 2e-12)
        self._allowance = 8 * self.precision * _sensitivity(mechanism)

    def close(self, angles: Array, pinned: Array | None = None) -> Array | None:
        """Return closed angles near the given ones, or None. The mask ``pinned`` keeps hinges still."""
        pose = self.settle(angles, np.zeros(len(angles), bool) if pinned is None else pinned)
        return None if pose is None else pose.angles

    def closes(self, angles: Array, residual: Array | None = None) -> bool:
        """Tell whether errors in the coordinates could account for the residual."""
        return self.misfit(angles, residual) <= 1

    def misfit(self, angles: Array, residual: Array | None = None) -> float:
        """Return the residual as a part of the most that is allowed."""
        if residual is None:
            residual = self.mechanism.constraints.residual(angles)
        # The home pose closes whatever the errors, so their effect grows with the angles.
        return largest(residual / np.maximum(self._allowance * min(1.0, largest(angles)), self._goal))

    def linearize(self, angles: Array, pinned: Array, extra_damping: float = 0.0) -> Linearization:
        constraints, damping = self.mechanism.constraints, self.damping + extra_damping
        blocks = constraints.linearize(angles)[1]
        factor = self.mechanism.equations.factor(blocks, np.where(pinned, _PIN, damping * self.weights))
        return Linearization(angles, pinned, constraints.assemble(blocks).T, factor, damping)

    def settle(
        self, angles: Array, pinned: Array, near: Linearization | None = None, most: float = 1.0
    ) -> Pose | None:
        """Close a pose to a misfit of ``most``, reusing a nearby linearization while it serves."""
        for _ in range(8):
            inside = np.clip(angles, self.lower, self.upper)
            pinned = pinned | (np.abs(inside - angles) > self._goal)
            if near is not None and not np.array_equal(near.pinned, pinned):
                near = None
            pose = self._converge(inside, pinned, near, most)
            if pose is None:
                return None
            angles, near = pose.angles, pose.near
            inside = np.clip(angles, self.lower, self.upper)
            if np.array_equal(inside, angles) or (largest(inside - angles) < 1e-9 and self.closes(inside)):
                return Pose(inside, pinned, near, pose.misfit)
        return None

    def _converge(self, angles: Array, pinned: Array, near: Linearization | None, most: float) -> Pose | None:
        damping, factors, stalls, previous = self.damping, 0, 0, 0.0

        def linearize(state: Iterate[Linearization]) -> Linearization:
            # Levenberg and Marquardt's damping keeps the first steps off a singular pose short.
            extra = state.caution * largest(state.residual) ** 2
            return self.linearize(state.point, pinned, extra if extra > 1e-8 else damping - self.damping)

        residual_at = self.mechanism.constraints.residual
        iterations = least_squares(residual_at, linearize, angles, reuse=True, model=near, uphill=True)
        state = next(iterations)
        for _ in range(_MOST_ITERATIONS):
            self.pulse()
            before = replace(state)
            worst, misfit = largest(state.residual), self.misfit(state.point, state.residual)
            if worst <= self._goal or (factors := factors + (state.model is None)) > _MOST_FACTORS:
                break
            fresh, ratio = next(iterations).is_fresh, state.ratio
            is_small = largest(state.step) < self.precision * (1 if previous > 0.2 else 0.03)
            # What is left is the coordinates' own error. Chasing it would only slide along the motion.
            is_done = (misfit <= 1 and is_small) or (ratio > 0.7 and misfit <= (1.0 if fresh else 0.25))
            # A step along a weak constraint is long, so it opens the strong ones until the next step.
            is_weak = fresh and damping < self.damping and factors < 20 and largest(state.step) < 0.03
            if is_done or (ratio >= 1 and not is_weak):
                state.point, state.residual, state.cost = before.point, before.residual, before.cost
            # With an old linearization, a good iteration often follows a poor one.
            patient, previous = not fresh and previous < 0.4 and ratio < 2, ratio
            if is_done:
                break
            if ratio < 0.5 or patient:
                continue
            if fresh and worst < _NEARLY_CLOSED and _LEAST_DAMPING < damping <= _EXACT_DAMPING:
                # Just off a singular pose, true constraints can be weaker than ε, which then hides them.
                damping /= 100
            elif fresh and not (is_weak and ratio >= 1) and (stalls := stalls + (ratio > 0.95)) >= 4:
                break
            state.model = None
        misfit = self.misfit(state.point, state.residual)
        return Pose(state.point, pinned, state.model, misfit) if misfit <= most else None


def _sensitivity(mechanism: Mechanism) -> Array:
    """Return how much each row feels an error in the coordinates. Short hinges tilt the most."""
    axes, loops = mechanism.hinges.axes, mechanism.loops
    if not len(loops):
        return np.zeros(0)
    tilts = np.clip(mechanism.edge_length / lengths(axes[:, 1] - axes[:, 0]), 0.5, 30.0)
    return np.sqrt(np.add.reduceat(tilts[loops.hinges] ** 2, loops.starts[:-1]))[
        mechanism.constraints.row_loops
    ]

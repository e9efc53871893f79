"""The corrector of Figure 6B: Newton-Raphson iterations that bring the angles back to Eq. 3."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from ..base.arrays import Array, largest, lengths
from ..kinematics.mechanism import Mechanism
from ..numerics.block_matrix import BlockMatrix
from ..numerics.least_squares import Iterate, least_squares
from ..numerics.normal_equations import Factor
from .inequalities import Bounds
from .options import OPTIONS, Options


@dataclass(frozen=True, eq=False)
class Linearization:
    """A(θ) at one pose, and AᵀA + εW factorised with the active set pinned."""

    angles: Array
    damping: float
    pinned: Array
    matrix: BlockMatrix
    factor: Factor

    def step(self, residual: Array) -> Array:
        """Return the least move that cancels a residual."""
        step = self.factor.solve(self.matrix.transposed_times(-residual))
        step[self.pinned] = 0
        return step


@dataclass(frozen=True, eq=False)
class _Sharpened(Linearization):
    """Squaring A drowns its weakest constraints in rounding. Conjugate gradients on A itself recover them."""

    diagonal: Array
    rounds: int

    def step(self, residual: Array) -> Array:
        step = direction = np.zeros(len(self.pinned))
        rest, last = -residual, np.inf
        for _ in range(self.rounds):
            slope = np.where(self.pinned, 0.0, self.matrix.transposed_times(rest) - self.diagonal * step)
            downhill = np.where(self.pinned, 0.0, self.factor.solve(slope))
            if (gain := slope @ downhill) <= 0:
                break
            direction, last = downhill + gain / last * direction, gain
            change = self.matrix.times(direction)
            length = gain / (change @ change + self.diagonal @ direction**2)
            step, rest = step + length * direction, rest - length * change
        return step


@dataclass(frozen=True, eq=False)
class Pose:
    """Angles that close."""

    angles: Array
    pinned: Array
    misfit: float = 0.0
    """The residual, as a part of the most that is allowed."""

    def still_until(self, other: "Pose") -> Array:
        """Return the hinges that stay pinned all the way to another pose."""
        return (self.pinned | other.pinned) & (self.angles == other.angles)


def no_pulse() -> None:
    pass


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
        pulse: Callable[[], None] = no_pulse,
        options: Options = OPTIONS,
    ) -> None:
        self.mechanism, self.pulse, self.options = mechanism, pulse, options
        self.precision = mechanism.precision if precision is None else precision
        self.weights = np.ones(len(mechanism.hinges)) if weights is None else weights
        lower, upper = np.array([-np.inf, np.inf]) if limits is None else limits.T.copy()
        self.bounds = Bounds(lower, upper, options)
        needed = min(options.damping_per_error * self.precision**2, options.most_damping)
        self.damping = max(needed, options.exact_damping)
        """ε: singular values of A below its root count as freedom."""
        self._least_damping = max(needed, options.least_damping)
        self._aim = float(np.clip(options.gap / (1 + mechanism.placement.depth) ** 2, *options.residuals))
        self._allowance = options.allowance * self.precision * _sensitivity(mechanism, options)
        self.is_exact = largest(self._allowance) <= self._aim
        self.recent: Linearization | None = None
        """The last linearization, which serves the next correction for as long as it can."""

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "recent": None}

    def weigh_more(self) -> bool:
        """Light hinges swing wide where the constraint curves. Make them heavier, if any are left."""
        floor, self.recent = self.weights.min() * self.options.heavier, None
        if floor > self.weights.max():
            return False
        self.weights = np.maximum(self.weights, floor)
        return True

    def close(self, angles: Array) -> Array | None:
        """Return closed angles near the given ones, or None."""
        pose = self.correct(angles, np.zeros(len(angles), bool))
        return None if pose is None else pose.angles

    def misfit(self, angles: Array, residual: Array | None = None) -> float:
        """Return the residual as a part of the most that errors in the coordinates could account for."""
        if residual is None:
            residual = self.mechanism.constraints.residual(angles)
        if self.is_exact:
            return largest(residual) / self._aim
        # The home pose closes whatever the errors, so their effect grows with the angles.
        return largest(residual / np.maximum(self._allowance * min(1.0, largest(angles)), self._aim))

    def excess(self, angles: Array, usual: float, residual: Array | None = None) -> float:
        """Return by what factor a frame closes worse than it must, between poses with a ``usual`` misfit."""
        if residual is None:
            residual = self.mechanism.constraints.residual(angles)
        over_aim = largest(residual) / (self.options.frame_misfit * self._aim)
        if self.is_exact or not usual:
            return over_aim
        return min(over_aim, self.misfit(angles, residual) / (self.options.frame_excess * usual))

    def linearize(self, angles: Array, pinned: Array, damping: float) -> Linearization:
        matrix = self.mechanism.constraints.jacobian(angles)
        diagonal = damping * self.weights
        diagonal[pinned] = self.options.pin
        factor = self.mechanism.equations.factor(matrix.blocks, diagonal)
        self.recent = Linearization(angles, damping, pinned, matrix, factor)
        return self.recent

    def correct(
        self, angles: Array, pinned: Array, most: float = 1.0, usual: float | None = None
    ) -> Pose | None:
        """Close a pose to a misfit of ``most``. A hinge that this takes past a limit joins the active set.

        Given the ``usual`` misfit of the poses around it, one that is about as good is left as it is.
        """
        inside = self.bounds.clip(angles)
        for _ in range(self.options.most_exchanges):
            pinned = pinned | (np.abs(inside - angles) > self._aim)
            angles, residual = self._converge(inside, pinned, usual)
            inside, misfit = self.bounds.clip(angles), self.misfit(angles, residual)
            if misfit > most:
                break
            if np.array_equal(inside, angles) or (misfit := self.misfit(inside)) <= most:
                return Pose(inside, pinned, misfit)
        return None

    def _converge(self, angles: Array, pinned: Array, usual: float | None) -> tuple[Array, Array]:
        """Return the best angles that Levenberg and Marquardt's method finds, and their residual."""
        options = self.options

        def linearize(state: Iterate[Linearization]) -> Linearization:
            # Damping by the squared residual keeps the first steps off a singular pose short.
            damping = max(state.caution, 1) * largest(state.residual) ** 2
            if state.ratio <= options.contraction:
                return self.linearize(state.point, pinned, max(self.damping, damping))
            linear = self.linearize(state.point, pinned, max(self._least_damping, damping))
            if self.is_exact and damping < self._least_damping:
                return _Sharpened(**vars(linear), diagonal=damping * self.weights, rounds=options.sharpening)
            return linear

        def is_weak(state: Iterate[Linearization]) -> bool:
            is_bold = state.is_fresh and state.cost < options.exact_damping
            return self.is_exact and is_bold and largest(state.step) < options.weak_step

        model = self.recent if self.recent and np.array_equal(self.recent.pinned, pinned) else None
        residual_at, reach = (
            self.mechanism.constraints.residual,
            options.stale_reach * max(self._aim, self.precision),
        )
        search = least_squares(residual_at, linearize, angles, reuse=True, model=model, uphill=is_weak)
        best, least, futile = (angles, angles), np.inf, 0
        for state in islice(search, options.most_iterations):
            self.pulse()
            is_guess = usual is not None and state.step is None
            if largest(state.residual) <= self._aim or (
                is_guess and self.excess(state.point, usual or 0.0, state.residual) <= 1
            ):
                return state.point, state.residual
            gained = state.cost < options.stagnation**2 * least
            # What is left within the allowance is the coordinates' own error.
            # Chasing it slides along the motion.
            if (
                not gained
                and not self.is_exact
                and self.misfit(*best) <= (1 if state.is_fresh else options.stale_misfit)
            ):
                break
            if state.cost < least:
                best, least = (state.point, state.residual), state.cost
            if (futile := 0 if gained else futile + state.is_fresh) >= options.most_futile:
                break
            is_far = state.step is None and largest(state.residual) > reach
            if is_far or state.ratio > options.contraction or isinstance(state.model, _Sharpened):
                state.model = None
        return best


def _sensitivity(mechanism: Mechanism, options: Options) -> Array:
    """Return how much each row feels an error in the coordinates. Short hinges tilt the most."""
    axes, loops = mechanism.hinges.axes, mechanism.loops
    if not len(loops):
        return np.zeros(0)
    tilts = np.clip(mechanism.edge_length / lengths(axes[:, 1] - axes[:, 0]), *options.tilts)
    return np.sqrt(np.add.reduceat(tilts[loops.hinges] ** 2, loops.starts[:-1]))[
        mechanism.constraints.row_loops
    ]

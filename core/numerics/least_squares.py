"""Damped Gauss-Newton, after Levenberg and Marquardt: the one routine that lowers a sum of squares.

Each iteration solves (JᵀJ + λD) Δx = -Jᵀr. The problem builds and factorises that matrix, since only it
knows its sparsity, and the caller stops the iterations, since only it knows what is good enough.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeVar

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ..base.arrays import Array, largest

_BOLDER, _WARIER = 0.1, 10.0
"""Marquardt's factors on the damping, after a step that lowers the cost and after one that does not."""
_FAST = 3e-3
"""Steps that shrink the residual by this ratio need no acceleration."""
_MEMORY = 5
"""How many earlier steps Anderson's acceleration mixes."""


class Model(Protocol):
    """A problem linearised at one point, with its damped normal equations factorised."""

    def step(self, residual: Array) -> Array:
        """Return the move that best cancels a residual."""


M = TypeVar("M", bound=Model)


@dataclass(frozen=True, eq=False)
class SparseModel:
    """The model of any sparse Jacobian. Its steps are square to ``across``, within each of ``parts``."""

    jacobian: Any
    factor: Any
    across: Array | None = None
    parts: Array | None = None

    @classmethod
    def from_jacobian(
        cls, jacobian: Any, damping: Array, across: Array | None = None, parts: Array | None = None
    ) -> "SparseModel":
        normal = jacobian.T @ jacobian
        # Damping that drowned in the rounding of the diagonal would leave the matrix singular.
        factor = symmetric_factor(normal + sparse.diags(damping + 4e-15 * normal.diagonal()))
        return cls(jacobian, factor, across, parts)

    def step(self, residual: Array) -> Array:
        step = -self.factor.solve(self.jacobian.T @ residual)
        if self.across is None:
            return step
        give, parts = (
            self.factor.solve(self.across),
            np.zeros(len(step), int) if self.parts is None else self.parts,
        )
        return (
            step
            - give * (np.bincount(parts, self.across * step) / np.bincount(parts, self.across * give))[parts]
        )

    def change(self, step: Array) -> Array:
        """Return what a step adds to the residual, to first order."""
        return self.jacobian @ step


def symmetric_factor(matrix: Any) -> Any:
    """Return SuperLU's factors of a symmetric matrix, without pivoting, so that U's diagonal is D of LDLᵀ."""
    return splu(matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})


@dataclass(eq=False)
class Iterate(Generic[M]):
    """Where the search stands. For a problem in independent parts, the figures have an entry for each."""

    point: Array
    residual: Array
    cost: Any
    caution: Any
    """Marquardt's multiplier, from which the problem makes its λ."""
    model: M | None = None
    """The linearization of the last step. It serves the next step too, unless the caller clears it."""
    is_fresh: bool = False
    """Whether the model was made where the last step began."""
    step: Any = None
    ratio: Any = 0.0
    """The length of the residual after the last step, over that before. From 1 up, the step was refused."""


def least_squares(
    residual_at: Callable[[Array], Array],
    linearize: Callable[[Iterate[M]], M],
    start: Array,
    *,
    caution: Any = 1.0,
    longest: float = np.inf,
    uphill: bool | Callable[[Iterate[M]], bool] = False,
    reuse: bool = False,
    model: M | None = None,
    second_order: Callable[[M, Array], Array] | None = None,
    confine: Callable[[Array], Array] | None = None,
    parts: tuple[Array, Array] | None = None,
) -> Iterator[Iterate[M]]:
    """Yield the start, and then the state after each step, for as long as the caller asks.

    No unknown moves by more than ``longest`` in a step, and ``confine`` brings a point back within bounds.
    A step that raises the cost is refused, unless the search may go ``uphill``, always or from there.
    With ``reuse``, a ``model`` serves until the caller clears it, and Anderson's acceleration makes up for
    its age. Given ``second_order(model, step)``, which is J times the step, a second solve bends each step
    along a curved valley. ``parts`` labels the unknowns and the residuals of independent problems, each of
    which gets its own caution and its own refusals.
    """

    def cost_of(residual: Array) -> Any:
        return residual @ residual if parts is None else np.bincount(parts[1], residual * residual)

    residual = residual_at(start)
    state, mixer = Iterate(start, residual, cost_of(residual), caution, model), _Anderson()
    while True:
        yield state
        state.is_fresh = state.model is None or not reuse
        if state.model is None or not reuse:
            state.model, mixer = linearize(state), _Anderson()
        step = state.model.step(state.residual)
        if longest < np.inf:
            step = step / max(1.0, largest(step) / longest)
        state.step, trial = step, mixer.mix(state.point, step, reuse and state.ratio > _FAST)
        if second_order is not None:
            trial += state.model.step(residual_at(trial) - state.residual - second_order(state.model, step))
        if confine is not None:
            trial = confine(trial)
        residual = residual_at(trial)
        cost = cost_of(residual)
        state.ratio, lower = (cost / (state.cost + 1e-300)) ** 0.5, cost < state.cost
        if state.is_fresh:
            state.caution = state.caution * (_WARIER + (_BOLDER - _WARIER) * lower)
        if parts is not None:
            state.point = np.where(lower[parts[0]], trial, state.point)
            state.residual = np.where(lower[parts[1]], residual, state.residual)
            state.cost = np.where(lower, cost, state.cost)
        elif lower or (uphill(state) if callable(uphill) else uphill):
            state.point, state.residual, state.cost = trial, residual, cost


class _Anderson:
    def __init__(self) -> None:
        self._steps: list[Array] = []
        self._results: list[Array] = []

    def mix(self, point: Array, step: Array, is_needed: bool) -> Array:
        result = point + step
        steps, results = self._steps[-_MEMORY:], self._results[-_MEMORY:]
        self._steps, self._results = [*steps, step], [*results, result]
        if not (steps and is_needed):
            return result
        changes = step - np.array(steps)
        gram = changes @ changes.T
        gram.flat[:: len(gram) + 1] = gram.diagonal() * (1 + 1e-10) + 1e-300
        return result - np.linalg.solve(gram, changes @ step) @ (result - np.array(results))

"""Move the vertices least so that several poses along one motion all close.

Closure is analytic along a motion, so a pattern that closes in enough poses closes all the way between
them. The conditions are redundant and singular at the answer. They are therefore tightened gradually,
as a penalty, and only then met exactly by Levenberg and Marquardt's method.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ...base.arrays import Array, largest, lengths
from ...base.monitor import Monitor
from .sensitivity import MovableLoops
from .shape import Shape

_SLACKS = 10.0 ** -np.arange(-1, 8)
_POSE_WEIGHT = 1e-2
"""What a squared radian of drift in a pose costs, against a squared edge length of movement."""


@dataclass(frozen=True, eq=False)
class Fit:
    moves: Array
    poses: Array
    error: float


class Fitter:
    """Fits the vertices and the ``free`` entries of some (poses, hinges) angles."""

    def __init__(
        self, shape: Shape, loops: MovableLoops, poses: Array, free: Array, monitor: Monitor
    ) -> None:
        self._shape, self._loops, self._monitor = shape, loops, monitor
        self._poses, self._free = poses, free
        self._count = shape.basis.shape[1]
        # Home closes whatever the vertices, so a pose near it must not find it cheap to slip back there.
        sizes = np.maximum(np.abs(poses).max(axis=1, keepdims=True), 1e-2)
        drifts = np.broadcast_to(_POSE_WEIGHT * (sizes.max() / sizes) ** 2, poses.shape)
        self._weights = np.concatenate([np.ones(self._count), drifts[free]])

    def fit(self, farthest: float, rival: float = np.inf) -> Fit:
        """Give up once one vertex has moved past ``farthest``, or all together past ``rival``."""
        state = np.concatenate([np.zeros(self._count), self._poses[self._free]])
        for index, slack in enumerate(_SLACKS):
            self._monitor.advance(index / (len(_SLACKS) + 3))
            state = self._relax(state, slack)
            distances = lengths((self._shape.basis @ state[: self._count]).reshape(-1, 3))
            if slack < 0.1 and (largest(distances) > 1.5 * farthest or np.linalg.norm(distances) > rival):
                break
            if 1e-4 < slack < 10 and distances.any():
                self._restrain(distances)
        else:
            state = self._close(state)
        return Fit(*self._split(state), largest(self._residual(state)))

    def _restrain(self, distances: Array) -> None:
        """Weigh more the vertices that move furthest, so that none takes much more than its share."""
        weights = np.repeat(1 + 3 * (distances / largest(distances)) ** 6, 3)
        wanted = self._shape.basis.power(2).T @ weights
        self._weights[: self._count] = (self._weights[: self._count] + wanted) / 2

    def _relax(self, state: Array, slack: float) -> Array:
        """Approach the least of |residual|² + slack × (movement² + drift²)."""
        rest = np.where(np.arange(len(state)) < self._count, 0.0, state)
        weights = slack * self._weights

        def cost(point: Array) -> float:
            residual = self._residual(point)
            return float(residual @ residual + weights @ (point - rest) ** 2)

        now = cost(state)
        for _ in range(6):
            jacobian = self._jacobian(state)
            factors = _factorize(jacobian, weights)
            step = -factors.solve(jacobian.T @ self._residual(state) + weights * (state - rest))
            for share in 0.3 ** np.arange(5) / max(1.0, largest(step) / 0.5):
                trial = state + share * step
                # A second solve bends the step along the curved valley of closed poses.
                curve = self._residual(trial) - self._residual(state) - jacobian @ (share * step)
                trial -= factors.solve(jacobian.T @ curve)
                if (then := cost(trial)) < now:
                    break
            else:
                break
            state, now, gain = trial, then, 1 - then / now
            if gain < 0.02:
                break
        return state

    def _close(self, state: Array) -> Array:
        best, least, since = state, largest(self._residual(state)), 0
        damping = 1e-9
        for _ in range(40):
            if least < 1e-14 or since > 6:
                break
            # Near a singular answer the error must be let rise for a while: good steps leave the valley.
            for each in (damping, 1e-5):
                jacobian = self._jacobian(state)
                step = _factorize(jacobian, each * self._weights).solve(jacobian.T @ self._residual(state))
                state = state - step / max(1.0, largest(step) / 0.1)
            error = largest(self._residual(state))
            since = 0 if error < 0.7 * least else since + 1
            if error < least:
                best, least = state, error
            damping = max(damping / 3, 1e-14)
        return best

    def _split(self, state: Array) -> tuple[Array, Array]:
        poses = self._poses.copy()
        poses[self._free] = state[self._count :]
        return state[: self._count], poses

    def _residual(self, state: Array) -> Array:
        self._monitor.pulse()
        moves, poses = self._split(state)
        vertices = self._shape.vertices(moves)
        return np.concatenate([self._loops.residual(vertices, poses), self._shape.conditions(vertices)[0]])

    def _jacobian(self, state: Array) -> sparse.csr_matrix:
        moves, poses = self._split(state)
        vertices, basis = self._shape.vertices(moves), self._shape.basis
        by_vertices, by_angles = self._loops.jacobians(vertices, poses)
        kept = self._shape.conditions(vertices)[1]
        return sparse.bmat(
            [[by_vertices @ basis, by_angles[:, self._free.ravel()]], [kept @ basis, None]], "csr"
        )


def _factorize(jacobian: sparse.spmatrix, damping: Array) -> Any:
    """Return the factors of JᵀJ + diag(damping)."""
    normal = jacobian.T @ jacobian
    # Damping that drowned in the rounding of the diagonal would leave the matrix singular.
    normal = (normal + sparse.diags(damping + 4e-15 * normal.diagonal())).tocsc()
    return splu(normal, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})

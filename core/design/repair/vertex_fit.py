"""Move the vertices least so that several poses along one motion all close.

Closure is analytic along a motion, so a pattern that closes in enough poses closes all the way between
them. The conditions are redundant and singular at the answer. They are therefore tightened gradually,
as a penalty, and only then met exactly by Levenberg and Marquardt's method.
"""

from dataclasses import dataclass
from itertools import islice

import numpy as np
from scipy import sparse

from ...base.arrays import Array, largest, lengths
from ...base.monitor import Monitor
from ...numerics.least_squares import Iterate, SparseModel, least_squares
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
        springs = np.sqrt(slack * self._weights)

        def residual(point: Array) -> Array:
            return np.append(self._residual(point), springs * (point - rest))

        def linearize(now: Iterate[SparseModel]) -> SparseModel:
            jacobian = sparse.vstack([self._jacobian(now.point), sparse.diags(springs)], "csr")
            return SparseModel.from_jacobian(jacobian, now.caution * springs**2)

        search = least_squares(
            residual, linearize, state, caution=0.1, longest=0.5, second_order=SparseModel.change
        )
        for now in islice(search, 12):
            now.caution = max(now.caution, 1.0) if now.ratio >= 1 else now.caution
            if 0.99 < now.ratio < 1 and now.caution < 1:
                break
        return now.point

    def _close(self, state: Array) -> Array:
        """Near a singular answer the error must be let rise for a while: bold and tame steps alternate."""
        dampings = (each for turn in range(40) for each in (max(1e-9 / 3**turn, 1e-14), 1e-5))

        def linearize(now: Iterate[SparseModel]) -> SparseModel:
            return SparseModel.from_jacobian(self._jacobian(now.point), next(dampings) * self._weights)

        best, least, since = state, np.inf, 0
        for now in islice(
            least_squares(self._residual, linearize, state, longest=0.1, uphill=True), 0, 81, 2
        ):
            error = largest(now.residual)
            since = 0 if error < 0.7 * least else since + 1
            if error < least:
                best, least = now.point, error
            if least < 1e-14 or since > 6:
                break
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

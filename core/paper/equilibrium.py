"""The pose in which paper comes to rest under a load: a sum of squares, lowered by Levenberg-Marquardt.

The squares are those of each bar's change in length, each corner's change in log tan(α/2), and each hinge's
miss. Stiff bars allow a linear step only tiny rotations, so each step gets a second-order correction.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ..base.arrays import Array, largest
from ..base.monitor import Monitor
from ..numerics.block_matrix import BlockMatrix
from ..numerics.least_squares import Iterate, least_squares
from ..numerics.normal_equations import Factor, NormalEquations
from .elements import bar_lengths, hinge_angles, triangle_shapes
from .paper_options import PaperOptions
from .shell import Shell

_REFUSED = 1e8
"""The residual of a pose in which a hinge has turned too far at once."""


@dataclass(frozen=True, eq=False)
class Load:
    """What pulls on the paper. The first three have an entry for each hinge."""

    aims: Array
    weights: Array
    limits: Array
    bar_weight: float
    places: Array
    """(3, pulled): where springs pull the nodes that the equilibrium was made for."""
    pulls: Array


@dataclass(frozen=True, eq=False)
class State:
    pose: Array
    angles: Array


@dataclass(frozen=True, eq=False)
class _Model:
    jacobian: BlockMatrix
    factor: Factor
    turns: BlockMatrix
    longest_turn: float

    def step(self, residual: Array) -> Array:
        step = self.factor.solve(self.jacobian.transposed_times(-residual))
        return step / max(1.0, largest(self.turns.times(step)) / self.longest_turn)

    def change(self, step: Array) -> Array:
        return self.jacobian.times(step)


class Equilibrium:
    def __init__(self, shell: Shell, pulled: Array, options: PaperOptions) -> None:
        self._shell, self._pulled, self._options = shell, pulled, options
        self._unknowns = [*shell.unknowns, shell.columns(pulled[None]).reshape(1, -1)]
        self._equations = NormalEquations(self._unknowns, shell.home.size)
        # An inner bar is the side of two triangles.
        sides = shell.home_shapes[:3]
        self._shape_weights = np.sqrt(np.concatenate([0.5 / sides, np.full(sides.shape, options.corners)]))
        self._caution = 1.0

    def approach(self, load: Load, start: State, steps: int, monitor: Monitor) -> Iterator[State]:
        """Yield the pose after each step that lowers the energy, until it rests or the steps are spent."""
        shell, options, size = self._shell, self._options, self._shell.home.size
        stiff, angles = np.sqrt(load.bar_weight), start.angles
        shapes, bars = stiff * self._shape_weights, stiff / np.sqrt(shell.home_bars)
        firm, springs = options.wall * shell.hinge_lengths, load.weights * shell.hinge_lengths

        def hinge_terms(turned: Array) -> tuple[Array, Array]:
            """Return the root of each hinge's energy, signed, and its slope.

            Past a limit, a wall adds to it.
            """
            misses, excess = turned - load.aims, turned - np.clip(turned, *load.limits.T)
            roots = np.sign(misses) * np.sqrt(springs * misses**2 + firm * excess**2)
            slopes = np.divide(
                springs * misses + firm * excess, roots, out=np.sqrt(springs), where=excess != 0
            )
            return roots, slopes

        def residual_at(point: Array) -> Array:
            pose = point.reshape(3, -1)
            turned = shell.angles(pose, angles)
            parts = [
                (shapes * (triangle_shapes(pose[:, shell.triangles])[0] - shell.home_shapes)).ravel(),
                hinge_terms(turned)[0] + _REFUSED * (largest(turned - angles) > 2 * options.longest_turn),
                bars * (bar_lengths(pose[:, shell.bars])[0] - shell.home_bars),
                (load.pulls * (pose[:, self._pulled] - load.places)).ravel(),
            ]
            return np.concatenate(parts)

        def linearize(state: Iterate[_Model]) -> _Model:
            pose, turns = (
                state.point.reshape(3, -1),
                hinge_angles(state.point.reshape(3, -1)[:, shell.hinges], True)[1],
            )
            blocks = [
                shapes[:, None] * triangle_shapes(pose[:, shell.triangles], True)[1],
                (hinge_terms(angles)[1] * turns)[None],
                (bars * bar_lengths(pose[:, shell.bars], True)[1])[None],
                np.tile(load.pulls, 3)[None, None],
            ]
            factor = self._equations.factor(blocks, np.full(size, state.caution))
            turning = BlockMatrix([turns[None]], shell.unknowns[1:2], size)
            return _Model(BlockMatrix(blocks, self._unknowns, size), factor, turning, options.longest_turn)

        search = least_squares(
            residual_at, linearize, start.pose.ravel(), caution=self._caution, second_order=_Model.change
        )
        for state in islice(search, 1, steps + 1):
            monitor.pulse()
            self._caution = state.caution = float(np.clip(state.caution, *options.damping))
            if state.ratio < 1:
                pose = state.point.reshape(3, -1)
                angles = shell.angles(pose, angles)
                yield State(pose, angles)
            if (abs(state.ratio - 1) < options.rest and state.caution < 1) or state.cost < 1e-16:
                return

"""The energy of Section 3, ½ Σ k (θ - target)², and the phases in which a stage lowers it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array, largest
from ..kinematics.facet_aims import Steering
from ..kinematics.goals import Goal
from ..kinematics.mechanism import Mechanism
from ..numerics.graphs import components
from ..schema.structure import EdgeKind
from .options import Options


@dataclass(frozen=True, eq=False)
class Springs:
    """The energy that one continuation lowers."""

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

    def weights(self, mechanism: Mechanism, options: Options) -> Array:
        """Return W, the norm in which steps and corrections are least."""
        idle = np.where(
            mechanism.hinges.kinds == EdgeKind.UNMARKED, options.unmarked_weight, options.lightest
        )
        return np.where(self.stiffness > 0, np.maximum(self.stiffness, options.lightest), idle)


def phases(
    mechanism: Mechanism, goal: Goal, limits: Array, now: Callable[[], Array], options: Options
) -> Iterator[tuple[Springs, Array]]:
    """Yield the springs and limits of each continuation, once the one before has ended."""
    scales, light = _block_scales(mechanism, goal), options.lightest
    stiffness, steering_scale = goal.stiffness / scales, 1 / float(scales.max(initial=1e-300))
    if goal.exact.any():
        ends, way = np.clip(goal.targets, *limits.T), goal.targets - now()
        limits = limits.copy()
        limits[goal.exact & (way >= 0), 1] = ends[goal.exact & (way >= 0)]
        limits[goal.exact & (way <= 0), 0] = ends[goal.exact & (way <= 0)]
        # The other springs only choose the way. If even so they hold a driven hinge back, they let go.
        for faint in (light, light**3):
            if faint == light or (now() != ends)[goal.exact].any():
                pulls = np.where(goal.exact, 1.0, faint * stiffness)
                yield Springs(goal.targets, pulls, goal.steering, faint * steering_scale), limits
        limits = np.where(goal.exact[:, None], now()[:, None], limits)
        stiffness = np.where(goal.exact, 0.0, stiffness)
    # Very weak springs travel with the rest, and then settle at their true strength.
    raised = np.where(stiffness > 0, np.maximum(stiffness, light), 0.0)
    yield Springs(goal.targets, raised, goal.steering, steering_scale), limits
    if (raised != stiffness).any() and largest((now() - goal.targets)[stiffness > 0]) > options.shortest_step:
        yield Springs(goal.targets, stiffness, goal.steering, steering_scale), limits


def _block_scales(mechanism: Mechanism, goal: Goal) -> Array:
    """Return the greatest stiffness among the hinges that loops couple to each: only ratios matter."""
    loops, count = mechanism.loops, len(goal.stiffness)
    if goal.steering is not None:
        return np.full(count, largest(goal.stiffness) or largest(goal.steering.weights))
    firsts = np.repeat(loops.hinges[loops.starts[:-1]], loops.sizes)
    blocks, greatest = components(count, np.stack([loops.hinges, firsts], 1)), np.zeros(count)
    np.maximum.at(greatest, blocks, goal.stiffness)
    return np.where(greatest > 0, greatest, 1.0)[blocks]

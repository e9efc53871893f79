"""Force small parts of a structure to fold, each on its own, and see how far they stay open.

A patch is a set of loops with its own copy of their hinges. Its driven hinges must turn towards their
targets, by a given angle on average. The least residual that is left is its misfit.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import cast

import numpy as np
from scipy import sparse

from ...base.arrays import Array, offsets, ranges
from ...kinematics.cycle_basis import Loops
from ...kinematics.pfaffian import Constraints
from ...numerics.least_squares import Iterate, SparseModel, least_squares
from .attempt import Attempt

PUSH = np.radians(20.0)
"""How much further than it went by itself a patch is forced."""
_WRONG_WAY = 3.0
"""The weight of a turn against the assignment, beside the residual."""
_ROUNDS, _STEPS = 6, 10
_HINGES_AT_ONCE = 6000
"""Small problems get as many first guesses as fit into this many hinges."""


@dataclass(frozen=True, eq=False)
class Patches:
    """Sets of loops. A turn is one patch's copy of a hinge's angle, from where the stage started."""

    attempt: Attempt
    members: sparse.csr_matrix
    """(patches, loops)"""

    def __len__(self) -> int:
        return int(self.members.shape[0])

    def __getitem__(self, chosen: Array) -> "Patches":
        return Patches(self.attempt, self.members[chosen])

    @cached_property
    def _copies(self) -> tuple[Array, Array, Loops]:
        loops, count = self.attempt.mechanism.loops, len(self.attempt.wanted)
        sizes = loops.sizes[self.members.indices]
        crossings = ranges(loops.starts[self.members.indices], sizes)
        keys = np.repeat(self.loop_owners, sizes) * count + loops.hinges[crossings]
        keys, turns = np.unique(keys, return_inverse=True)
        return keys // count, keys % count, Loops(turns, loops.signs[crossings], offsets(sizes))

    @property
    def loop_owners(self) -> Array:
        return np.repeat(np.arange(len(self), dtype=np.int64), np.diff(self.members.indptr))

    @property
    def owners(self) -> Array:
        """The patch of each turn, in rising order."""
        return self._copies[0]

    @property
    def hinges(self) -> Array:
        """The hinge of each turn."""
        return self._copies[1]

    @property
    def loops(self) -> Loops:
        """The patches' loops, over turns."""
        return self._copies[2]

    @cached_property
    def signs(self) -> Array:
        return self.attempt.directions[self.hinges]

    @cached_property
    def constraints(self) -> Constraints:
        mechanism = self.attempt.mechanism
        near = 10 * mechanism.precision * mechanism.edge_length
        return Constraints(mechanism.hinges.axes[self.hinges], self.loops, near)

    def total(self, values: Array) -> Array:
        """Sum values of the turns over each patch."""
        return np.bincount(self.owners, values, len(self))

    def headway(self, turns: Array) -> Array:
        """Return the mean turn of each patch's driven hinges towards their targets."""
        return self.total(self.signs * turns) / np.maximum(self.total(self.signs != 0), 1)

    @cached_property
    def reached(self) -> Array:
        """The headway that each patch made in the motion."""
        return self.headway(self.attempt.turned[self.hinges])

    @cached_property
    def demands(self) -> Array:
        """The headway that each patch is forced to make."""
        return np.minimum(np.maximum(self.reached, 0) + PUSH, self.headway(self.attempt.wanted[self.hinges]))

    def angles(self, turns: Array) -> Array:
        return self.attempt.path.start[self.hinges] + turns

    def excess(self, turns: Array) -> Array:
        """Return how far each turn is against its assignment, or beyond a whole fold."""
        home = (self.attempt.mechanism.hinges.home + self.attempt.path.start)[self.hinges]
        reach = np.pi + np.abs(home)
        return turns - np.clip(turns, -reach * (self.signs <= 0), reach * (self.signs >= 0))

    def residual(self, turns: Array) -> Array:
        return np.append(self.constraints.residual(self.angles(turns)), _WRONG_WAY * self.excess(turns))


def misfits(patches: Patches) -> tuple[Array, Array]:
    """Return each patch's misfit, and the turns at which it is least.

    The misfit is 0 unless every first guess came to rest with the patch still open.
    """
    random = np.random.default_rng(0)
    turns = _first_guess(patches)
    least = _minimise(patches, turns)
    if len(stuck := np.flatnonzero(least)):
        size = np.isin(patches.owners, stuck).sum()
        tries = int(np.clip(_HINGES_AT_ONCE // size, 1, 48))
        again = patches[np.tile(stuck, tries)]
        noise = random.standard_normal(len(again.hinges))
        guesses = np.where(again.signs != 0, again.signs * np.exp(noise), 1.5 * noise)
        guesses *= (again.demands / again.headway(guesses))[again.owners]
        found = _minimise(again, guesses).reshape(tries, -1)
        better = (np.arange(tries)[:, None] == found.argmin(axis=0)) & (found < least[stuck])
        places = np.tile(np.flatnonzero(np.isin(patches.owners, stuck)), tries)
        turns[places[better.ravel()[again.owners]]] = guesses[better.ravel()[again.owners]]
        least[stuck] = np.minimum(least[stuck], found.min(axis=0))
    return least, turns


def _first_guess(patches: Patches) -> Array:
    """Go on from where the motion ended, in proportion to the targets."""
    attempt = patches.attempt
    wanted, lacking = attempt.wanted[patches.hinges], patches.demands - patches.reached
    turns = attempt.turned[patches.hinges] + wanted * (lacking / patches.headway(wanted))[patches.owners]
    return turns + (wanted == 0) * 0.05 * np.random.default_rng(0).standard_normal(len(turns))


def _minimise(patches: Patches, turns: Array) -> Array:
    """Improve the turns in place and return the misfits. Settled patches drop out after each round."""
    closed = max(1e-7, 8 * patches.attempt.path.corrector.precision)
    result, active = np.zeros(len(patches)), np.arange(len(patches))
    damping = np.full(len(patches), 1e-3)
    for _ in range(_ROUNDS):
        part, own = patches[active], np.isin(patches.owners, active)
        turns[own], costs, resting, damping = _descend(part, turns[own], damping, closed**2)
        is_open = costs > closed**2
        result[active] = np.sqrt(costs) * (resting & is_open)
        active, damping = active[is_open & ~resting], damping[is_open & ~resting]
        if not len(active):
            break
    return result


def _descend(patches: Patches, turns: Array, damping: Array, closed: float) -> tuple[Array, ...]:
    """Take Levenberg-Marquardt steps that keep each patch's headway."""
    owners = patches.owners
    rows = np.append(patches.loop_owners[patches.constraints.row_loops], owners)

    def linearize(state: Iterate[SparseModel]) -> SparseModel:
        walls = sparse.diags(_WRONG_WAY * (patches.excess(state.point) != 0))
        jacobian = sparse.vstack([patches.constraints.matrix(patches.angles(state.point)), walls], "csr")
        return SparseModel.from_jacobian(jacobian, state.caution[owners], patches.signs, owners)

    search = least_squares(patches.residual, linearize, turns, caution=damping, parts=(owners, rows))
    state, resting = next(search), np.zeros(len(patches), bool)
    for _ in range(_STEPS):
        patches.attempt.monitor.pulse()
        residual, costs, damping = state.residual, state.cost, state.caution
        promised = -np.bincount(rows, residual * cast(SparseModel, next(search).model).change(state.step))
        resting |= (promised < 1e-4 * costs) & (damping < 1e-2) | (damping > 1e3)
        state.caution = np.maximum(state.caution, np.where(state.ratio < 1, 1e-10, 1e-4))
        if (resting | (state.cost <= closed)).all():
            break
    return state.point, state.cost, resting, state.caution

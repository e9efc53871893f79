"""Find the branches of finite motion: propose tangents from second order, then prove each by closing it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, largest, lengths, normalized
from ...base.errors import InputError
from ...base.monitor import Monitor
from ...kinematics.mechanism import Mechanism
from ...numerics import rank
from .branch_path import WELL_ALONG, Follower
from .cone import Cone
from .straight_folds import straight_folds
from .subspaces import Splitter

_FLAP = np.radians(90)
"""The angle of a hinge outside every loop that has no target of its own."""
_SAMPLES = 12
"""Directions tried in a subspace of which only some directions are motions."""
_FRUITLESS_DIRECTIONS = 120
"""The search ends after this many directions without a new branch."""
_MOST_ENTRIES = 10_000_000
"""Hinges times null vectors. The basis of the null space is dense, and so is the work on it."""


@dataclass(frozen=True, eq=False)
class Branch:
    """One way to leave the home pose. It and its reverse count as one."""

    path: Array
    """(poses, hinges): closed poses along it, in radians."""
    signs: Array
    """For each hinge: 1 if it ends as a mountain, -1 as a valley, 0 if it does not move."""
    dof: int
    """The finite degrees of freedom along it."""
    precision: float
    """The error in the coordinates that its poses forgive, in edge lengths."""

    @property
    def angles(self) -> Array:
        """A closed pose well along the branch."""
        return self.path[-1]

    @property
    def mountains(self) -> int:
        return int((self.signs > 0).sum())

    @property
    def valleys(self) -> int:
        return int((self.signs < 0).sum())

    @property
    def still(self) -> int:
        return int((self.signs == 0).sum())

    @property
    def message(self) -> str:
        return (
            f"{self.mountains} mountain, {self.valleys} valley, {self.still} still; "
            f"{self.dof} degree{'s' * (self.dof != 1)} of freedom"
        )


class Search:
    """Yields distinct branches in a fixed order. Afterwards ``complete`` tells whether there are no more."""

    def __init__(self, mechanism: Mechanism, precision: float, monitor: Monitor) -> None:
        self.mechanism, self.precision, self._monitor = mechanism, precision, monitor
        self.follower = Follower(mechanism, precision, monitor.pulse)
        self.complete = True
        self._noise = float(np.clip(100 * self.precision, 1e-6, 0.03))
        self._random = np.random.default_rng(0)
        hinges = mechanism.hinges
        self._looped = np.isin(np.arange(len(hinges)), mechanism.loops.hinges)
        self._flaps = ~self._looped & (np.ptp(mechanism.limits, axis=1) > 0)
        self._targets = hinges.targets * (hinges.stiffness > 0)
        one_sided = (mechanism.limits[:, 0] >= 0) * 1.0 - (mechanism.limits[:, 1] <= 0)
        self._wish = normalized(np.where(self._targets != 0, self._targets, one_sided) * self._looped)

    @property
    def instantaneous(self) -> int:
        return rank.nullity(self.mechanism.constraint_matrix(), self.precision)

    def branches(self) -> Iterator[Branch]:
        """Yield the branches along which some loop moves."""
        for path, dof in self._loop_motions():
            yield self.branch(path, dof + int(self._flaps.sum()))

    def flaps_alone(self) -> Branch | None:
        """Return the motion of the hinges outside every loop, if there are any."""
        count = int(self._flaps.sum())
        return self.branch(np.zeros((1, len(self._flaps))), count) if count else None

    def branch(self, path: Array, dof: int, flap_sign: int = 1) -> Branch:
        """Complete a path of the loops with the hinges outside them."""
        lower, upper = self.mechanism.limits.T
        flaps = np.where(self._targets != 0, self._targets, np.where(upper > 0, _FLAP, -_FLAP))
        shares = np.linspace(0, 1, len(path) + 1)[1:, None]
        path = np.where(self._looped, path, shares * np.clip(flap_sign * flaps, lower, upper))
        signs = self._signs(path[-1])
        return Branch(path * (np.abs(path) > 1e-11), signs, dof, self.precision)

    def along(self, poses: Array) -> Branch | None:
        """Return the branch that some closed poses follow from home, if they move a hinge of some loop."""
        poses = poses * self._looped
        reach = np.maximum.accumulate(np.abs(poses).max(axis=1, initial=0.0))
        path = poses[(reach > 1e-6) & (reach <= WELL_ALONG)]
        return self.branch(path, self._dimension(path) + int(self._flaps.sum())) if len(path) else None

    def departures(self, is_wanted: Callable[[Array], bool]) -> Iterator[Array]:
        """Yield a first closed pose on each branch, either way, whose first turns are wanted."""
        for path, _ in self._loop_motions(is_wanted):
            yield path[0]

    def reverse(self, branch: Branch) -> Branch | None:
        """Return the branch as it runs the other way from home, or None if limits bar that."""
        if not (branch.path[0] * self._looped).any():
            opposite = self.branch(branch.path, branch.dof, -1)
            return opposite if opposite.signs.any() else None
        first = self.follower.leave(-branch.path[0] * self._looped)
        return None if first is None else self.branch(self.follower.follow(first), branch.dof, -1)

    def _loop_motions(self, is_wanted: Callable[[Array], bool] | None = None) -> Iterator[tuple[Array, int]]:
        columns = self.mechanism.constraint_matrix()[:, self._looped]
        null_vectors = rank.nullity(columns, self.precision)
        if null_vectors * len(self._looped) > _MOST_ENTRIES:
            raise InputError(
                f"The structure is too large to list its branches: {len(self._looped):,} hinges times "
                f"{null_vectors:,} null vectors is over {_MOST_ENTRIES:,}. Try a piece of the pattern."
            )
        # The basis costs about an iteration a vector. A search that cannot afford it ends here.
        for _ in range(null_vectors):
            self._monitor.pulse()
        rates = rank.null_space(columns, self.precision)
        basis = np.zeros((len(self._looped), rates.shape[1]))
        basis[self._looped] = rates
        splitter = Splitter(Cone(self.mechanism, self._noise), basis, self._wish, self._monitor.pulse)
        known: list[tuple[Array, bytes]] = []
        fruitless = 0
        for subspace in splitter.subspaces():
            before = len(known)
            yield from self._explore(subspace, known, is_wanted)
            if len(known) > before:
                splitter.cover(subspace)
                fruitless = 0
                continue
            fruitless += 1 if subspace.shape[1] == 1 else _SAMPLES
            if fruitless >= _FRUITLESS_DIRECTIONS:
                self.complete = False
                break
        self.complete &= not splitter.cut_short
        if not known and not self.complete:
            for direction in straight_folds(self.mechanism, self.precision):
                yield from self._explore(direction, known, is_wanted)

    def _explore(
        self, subspace: Array, known: list[tuple[Array, bytes]], is_wanted: Callable[[Array], bool] | None
    ) -> Iterator[tuple[Array, int]]:
        """Yield the new branches whose tangents lie in a subspace."""
        size = subspace.shape[1]
        for sample in range(1 if size == 1 else _SAMPLES):
            direction = self._direction(subspace, sample)
            # Closing cannot change the signs on a line, so an unwanted one is not even tried.
            ways = [way for way in (direction, -direction) if is_wanted is None or size > 1 or is_wanted(way)]
            poses = (pose for way in ways if (pose := self.follower.leave(way)) is not None)
            first = next(filter(is_wanted or len, poses), None)
            if first is None:
                continue
            if self._is_known(first[None], known):
                continue
            if is_wanted is not None:
                # The caller follows it, so one sample of a subspace is enough.
                known.append((first, self._modes(first[None])))
                yield first[None], size
                return
            path = self.follower.follow(first)
            # A hinge may be at rest in one pose by chance, so the whole path has the last word.
            if self._is_known(path, known):
                continue
            dof = self._dimension(path)
            known.append((first if dof == 1 else first * 0, self._modes(path)))
            yield path, dof
            if dof >= size:
                return
        self.complete &= size == 1

    def _dimension(self, path: Array) -> int:
        """Return the finite freedom of the loops along a path."""
        return max(1, self.follower.dimension(path[len(path) // 2]) - int((~self._looped).sum()))

    def _direction(self, subspace: Array, sample: int) -> Array:
        """Choose hinge rates in a subspace: the wished ones first, else ones that move all hinges alike."""
        direction = normalized(subspace @ (self._random.standard_normal(len(subspace)) @ subspace))
        wished = subspace @ (self._wish @ subspace)
        moving = lengths(subspace) > self._noise
        if sample == 0 and lengths(wished) > 0.01:
            # A hinge that the wish leaves still would make the pose a special one of its branch.
            special = (np.abs(wished[moving]) < self._noise * lengths(subspace)[moving]).any()
            return normalized(wished) + 0.1 * special * direction
        if sample % 2 == 0:
            for _ in range(10):
                direction = normalized(subspace @ (np.sign(direction) * moving @ subspace) + 0.1 * direction)
        lean = direction @ self._wish
        if abs(lean) < 1e-6:
            lean = self._signs(direction).sum() or direction[np.argmax(moving)]
        return direction if lean >= 0 else -direction

    def _signs(self, pose: Array) -> Array:
        least = max(1e-4, 10 * self.precision) * largest(pose)
        return (np.sign(pose) * (np.abs(pose) > least)).astype(np.int64)

    def _modes(self, path: Array) -> bytes:
        """Name what stays the same all over a branch: what moves, and how each loop of four hinges folds."""
        loops = self.mechanism.loops
        moving = self._signs(np.abs(path).max(axis=0))
        signs = np.sign(path[0]).astype(np.int64) * moving
        local = signs[loops.hinges[loops.starts[:-1][loops.sizes == 4, None] + np.arange(4)]]
        leads = np.take_along_axis(local, np.argmax(local != 0, axis=1)[:, None], axis=1)
        return moving.tobytes() + (local * leads).tobytes()

    def _is_known(self, path: Array, known: list[tuple[Array, bytes]]) -> bool:
        """Branches of one degree of freedom also differ by their tangents. For wider ones zero is kept."""
        modes, tangent = self._modes(path), normalized(path[0])
        return any(
            modes == other and (not first.any() or abs(tangent @ normalized(first)) > 0.99)
            for first, other in known
        )

"""The search for few, stiff, well-placed diagonals. Every choice is judged by really folding it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, largest
from ...base.errors import InputError
from ...base.monitor import Monitor
from ...kinematics.bend_angles import VISIBLE_BEND
from ...kinematics.mechanism import Mechanism
from ...solver.recovery import QUICK_RECOVERIES, plan
from ...solver.trajectory import RigidTrajectory
from ..trial import laggards, share_folded
from .diagonals import Diagonal, split_facets, triangulate

Cuts = Mapping[int, Sequence[Diagonal]]

_SOFTER = (1.0, 0.3, 0.1)
_STIFFER = (10.0, 3.0)
_MOST_TRIALS = 30
_EFFORT = 4e6
"""What each search may spend, in the solver's iterations times hinges. It bounds the time, repeatably."""
_OVERHEAD = 250
"""What an iteration costs whatever the size, in hinges."""
_GOOD_SHARE = 0.9
_NEGLIGIBLE = 0.02


@dataclass(frozen=True, eq=False)
class Attempt:
    """How a structure folded with some diagonals."""

    mechanism: Mechanism
    cuts: Cuts
    stiffness: float
    share: float
    """How much of the way to their targets the creases went."""
    lagging: int
    """How many creases stayed flat or folded the wrong way."""
    precision: float
    diagonals: tuple[Diagonal, ...]
    """The most bent first."""
    bends: Array

    @classmethod
    def from_trajectory(cls, trajectory: RigidTrajectory, cuts: Cuts, stiffness: float) -> "Attempt":
        mechanism = trajectory.mechanism
        diagonals = [diagonal for group in cuts.values() for diagonal in group]
        hinges = mechanism.find_hinges(mechanism.facets.local_edge(np.array(ends)) for ends in diagonals)
        poses = np.array([node.angles for path in trajectory.paths for node in path.nodes])
        bends = np.append(np.abs(poses).max(axis=0), 0.0)[hinges]
        order = np.argsort(-bends.round(9), kind="stable")
        judged = share_folded(trajectory), len(laggards(trajectory)), trajectory.precision
        return cls(mechanism, cuts, stiffness, *judged, tuple(diagonals[at] for at in order), bends[order])

    @property
    def is_good(self) -> bool:
        return self.share >= _GOOD_SHARE and not self.lagging

    @property
    def merit(self) -> float:
        """Folding far counts most, then folding every crease its own way, then bending little."""
        return self.share - 0.2 * self.lagging / (self.lagging + 2) - 0.05 * largest(self.bends)

    def rivals(self, other: "Attempt") -> bool:
        """Tell whether this folds about as far, as gently and as exactly as another."""
        return (
            self.share >= other.share - _NEGLIGIBLE
            and self.lagging <= other.lagging
            and largest(self.bends) <= 1.2 * largest(other.bends) + np.radians(2)
            and self.precision <= other.precision
        )


class Softener:
    """Tries diagonals on one mechanism. The harder it is to fold, the fewer trials it gets."""

    def __init__(
        self, mechanism: Mechanism, choices: Mapping[int, Array], scale: float, monitor: Monitor
    ) -> None:
        """``choices`` holds the possible diagonals of each facet, and ``scale`` the unit of stiffness."""
        self._mechanism, self._choices, self._scale, self._monitor = mechanism, choices, scale, monitor
        self._iterations = 0

    def soften(self, stiffness: float | None, enough: float = np.inf) -> Attempt:
        """Triangulate every facet that may bend, as stiffly and as well as can be found.

        The search ends early with a merit over ``enough``.
        """
        starts = [
            {facet: self._triangulate(facet, pairs[::way]) for facet, pairs in self._choices.items()}
            for way in (1, -1)
        ]
        best = None
        for each, _ in zip(_SOFTER if stiffness is None else (stiffness,), self._trials(0), strict=False):
            attempts = [attempt for cuts in starts if (attempt := self._attempt(cuts, each))]
            better = max(attempts, key=lambda attempt: attempt.merit, default=None)
            if better and (best is None or better.merit > best.merit + _NEGLIGIBLE):
                best = better
            if best is not None and best.merit > enough:
                return best
            if best is None or best.is_good:
                break
        if best is None:
            raise InputError("The facets are too slender or too twisted to be split. Triangulate them.")
        if stiffness is None and best.is_good and best.stiffness == _SOFTER[0]:
            stiffer = (self._attempt(best.cuts, each) for each in _STIFFER)
            best = next((attempt for attempt in stiffer if attempt and attempt.is_good), best)
        return self._flip(best)

    def prune(self, full: Attempt) -> Attempt:
        """Take out the least bent diagonals for as long as the fold does not suffer."""
        best, needed = full, set()
        idle = int((full.bends < max(VISIBLE_BEND, 0.02 * largest(full.bends))).sum())
        chunk = idle or len(full.bends) // 4
        for _ in self._trials(2):
            spare = [diagonal for diagonal in reversed(best.diagonals) if diagonal not in needed]
            if not spare:
                break
            dropped = set(spare[: max(1, chunk)])
            cuts = {facet: [d for d in group if d not in dropped] for facet, group in best.cuts.items()}
            attempt = self._attempt({facet: group for facet, group in cuts.items() if group}, best.stiffness)
            if attempt and attempt.rivals(full):
                best, chunk = attempt, min(2 * len(dropped), len(spare) // 5)
            elif len(dropped) > 1:
                chunk = len(dropped) // 2
            else:
                needed |= dropped
        return best

    def _flip(self, best: Attempt) -> Attempt:
        """Try other diagonals, one facet at a time from the most bent, until the fold is good and gentle."""
        tried: set[Diagonal] = set()
        for _ in self._trials(1):
            if best.is_good and largest(best.bends) < np.radians(20):
                break
            owners = {diagonal: facet for facet, group in best.cuts.items() for diagonal in group}
            tried.update(best.diagonals)
            options = (
                (owners[diagonal], (start, end))
                for diagonal in best.diagonals
                for start, end in self._choices[owners[diagonal]].tolist()
                if (start, end) not in tried
            )
            if (option := next(options, None)) is None:
                break
            facet, diagonal = option
            tried.add(diagonal)
            order = np.vstack([diagonal, best.cuts[facet], self._choices[facet]])
            attempt = self._attempt({**best.cuts, facet: self._triangulate(facet, order)}, best.stiffness)
            if attempt and attempt.merit > best.merit + 1e-3:
                best = attempt
        return best

    def _trials(self, search: int) -> Iterator[None]:
        """Yield once for each trial that one of the three searches can afford, and report progress."""
        first, cost = self._iterations, _OVERHEAD + len(self._mechanism.hinges)
        for trial in range(_MOST_TRIALS):
            spent = max((self._iterations - first) * cost / _EFFORT, trial / _MOST_TRIALS)
            if spent >= 1:
                return
            self._monitor.advance((search + spent) / 3)
            yield

    def _triangulate(self, facet: int, diagonals: Array) -> list[Diagonal]:
        return triangulate(self._mechanism.facets.ring(facet), diagonals)

    def _attempt(self, cuts: Cuts, stiffness: float) -> Attempt | None:
        try:
            split = Mechanism(split_facets(self._mechanism, cuts, stiffness * self._scale))
            return Attempt.from_trajectory(
                plan(split, 1.0, Monitor(None, self._count), recoveries=QUICK_RECOVERIES), cuts, stiffness
            )
        except InputError:
            return None

    def _count(self) -> bool:
        """The solver asks at each iteration whether to stop, which makes this its meter."""
        self._iterations += 1
        self._monitor.pulse()
        return False

"""What a stage asked of each hinge, beside what the hinge did."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix

from ...base.arrays import Array
from ...base.monitor import Monitor
from ...kinematics.mechanism import Mechanism
from ...solver.recovery import QUICK_RECOVERIES, solve_stage
from ...solver.stage_path import StagePath, StageTask


@dataclass(frozen=True, eq=False)
class Attempt:
    """A path that missed its goal. The arrays have one entry for each hinge."""

    mechanism: Mechanism
    path: StagePath
    monitor: Monitor

    @cached_property
    def wanted(self) -> Array:
        """The turn to the target, or 0 where no turn was asked for."""
        turns = self.path.goal.targets - self.path.start
        return np.where(self.path.goal.driven & (np.abs(turns) > self.path.tolerance), turns, 0.0)

    @cached_property
    def directions(self) -> Array:
        return np.sign(self.wanted)

    @cached_property
    def turned(self) -> Array:
        return self.path.end - self.path.start

    @cached_property
    def short(self) -> Array:
        """Whether a driven hinge is off its target."""
        return np.isin(np.arange(len(self.wanted)), self.path.short)

    @cached_property
    def unmoved(self) -> Array:
        """Whether a hinge that was asked to turn stayed where it was all the way."""
        furthest = np.zeros(len(self.wanted))
        for node in self.path.nodes:
            furthest = np.maximum(furthest, np.abs(node.angles - self.path.start))
        return (self.wanted != 0) & (furthest <= self.path.tolerance)

    @cached_property
    def against(self) -> Array:
        """Whether a hinge ended on the wrong side of its start."""
        return self.turned * self.directions < -self.path.tolerance

    @cached_property
    def failed(self) -> Array:
        """Whether a hinge that was asked to turn made next to no headway."""
        return (self.wanted != 0) & (self.turned * self.directions < 0.05 * np.abs(self.wanted))

    @cached_property
    def crossings(self) -> csr_matrix:
        """(loops, hinges), with 1 where a loop crosses a hinge."""
        loops = self.mechanism.loops
        entries = (np.ones(len(loops.hinges)), loops.hinges.copy(), loops.starts.copy())
        return csr_matrix(entries, shape=(len(loops), len(self.wanted)))

    def beside(self, hinges: Array) -> Array:
        """Return the mask of the hinges that share a loop with those in a mask."""
        return self.crossings.T @ (self.crossings @ hinges.astype(float)) > 0

    def retry(self, precision: float | None = None, **changes: Any) -> StagePath | None:
        """Fold again with another precision or a changed goal. Returns the path if it does clearly better."""
        path = self.path
        precision = precision or path.corrector.precision
        monitor = self.monitor.limited(np.inf)
        other = solve_stage(
            StageTask(self.mechanism, replace(path.goal, **changes), path.start, precision, monitor),
            QUICK_RECOVERIES,
        )
        misses = [np.sum((each.end - each.goal.targets)[path.goal.driven] ** 2) for each in (other, path)]
        return other if other.status == "reached" or misses[0] < 0.8 * misses[1] else None

"""What a stage asked of each hinge, beside what the hinge did."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix

from ...base.arrays import Array
from ...base.monitor import Monitor
from ...kinematics.mechanism import Mechanism
from ...solver.stage_path import Leg, follow_goal


@dataclass(frozen=True, eq=False)
class Attempt:
    """A leg that missed its goal. The arrays have one entry for each hinge."""

    mechanism: Mechanism
    leg: Leg
    monitor: Monitor

    @cached_property
    def wanted(self) -> Array:
        """The turn to the target, or 0 where no turn was asked for."""
        turns = self.leg.goal.targets - self.leg.start
        return np.where(self.leg.goal.driven & (np.abs(turns) > self.leg.tolerance), turns, 0.0)

    @cached_property
    def directions(self) -> Array:
        return np.sign(self.wanted)

    @cached_property
    def turned(self) -> Array:
        return self.leg.end - self.leg.start

    @cached_property
    def short(self) -> Array:
        """Whether a driven hinge is off its target."""
        return np.isin(np.arange(len(self.wanted)), self.leg.short)

    @cached_property
    def unmoved(self) -> Array:
        """Whether a hinge that was asked to turn stayed where it was all the way."""
        furthest = np.zeros(len(self.wanted))
        for node in self.leg.nodes:
            furthest = np.maximum(furthest, np.abs(node.angles - self.leg.start))
        return (self.wanted != 0) & (furthest <= self.leg.tolerance)

    @cached_property
    def against(self) -> Array:
        """Whether a hinge ended on the wrong side of its start."""
        return self.turned * self.directions < -self.leg.tolerance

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

    def retry(self, precision: float | None = None, **changes: Any) -> Leg | None:
        """Fold again with another precision or a changed goal. Returns the leg if it does clearly better."""
        leg = self.leg
        precision = precision or leg.closure.precision
        monitor = Monitor(cancel=lambda: bool(self.monitor.pulse()))  # type: ignore[func-returns-value]
        other = follow_goal(self.mechanism, replace(leg.goal, **changes), leg.start, precision, monitor)
        misses = [np.sum((each.end - leg.goal.targets)[leg.goal.driven] ** 2) for each in (other, leg)]
        return other if other.status == "reached" or misses[0] < 0.8 * misses[1] else None

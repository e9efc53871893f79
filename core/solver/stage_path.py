"""One stage's part of the trajectory, and the task of finding it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..base.arrays import Array, largest
from ..base.monitor import Monitor
from ..kinematics.goals import Goal
from ..kinematics.mechanism import Mechanism
from ..kinematics.motion import Status
from ..numerics.rank import nullity
from .continuation import Continuation, Ending
from .corrector import Corrector, Pose
from .energy import Springs, phases
from .options import OPTIONS, Options


@dataclass(frozen=True, eq=False)
class StagePath:
    """Closed poses along a stage's path, near enough to one another to interpolate."""

    goal: Goal
    nodes: tuple[Pose, ...]
    corrector: Corrector
    ending: Ending = "rest"
    is_searched: bool = False
    """Whether the search for branches ran to its end, and found none that leads towards the targets."""

    @property
    def blocked(self) -> bool:
        return self.ending == "blocked"

    @property
    def exhausted(self) -> bool:
        return self.ending == "exhausted"

    @property
    def start(self) -> Array:
        return self.nodes[0].angles

    @property
    def end(self) -> Array:
        return self.nodes[-1].angles

    @cached_property
    def travel(self) -> float:
        """How far the hinge that turned most got from its start."""
        return max(largest(node.angles - self.start) for node in self.nodes)

    @property
    def tolerance(self) -> float:
        """How near to its target a hinge must be. Errors in the coordinates shift the closed poses."""
        options = self.corrector.options
        return float(
            np.clip(options.pose_error * self.corrector.precision, options.at_target, options.roughly)
        )

    @cached_property
    def short(self) -> Array:
        """The driven hinges that did not get to their targets."""
        allowed = np.where(self.goal.exact, max(1e-9, 10 * self.corrector.precision), self.tolerance)
        return np.flatnonzero(self.goal.driven & (np.abs(self.end - self.goal.targets) > allowed))

    @cached_property
    def at_limit(self) -> Array:
        """The hinges that a limit keeps from going on."""
        lower, upper = self.goal.limits.T
        wanted = np.where(self.goal.driven, self.goal.targets - self.end, 0.0)
        idle = ~self.goal.driven & ~self.goal.held & (self.end != self.start)
        low, high = self.end <= lower + 1e-9, self.end >= upper - 1e-9
        arrived = (low | high) & (np.abs(wanted) <= self.tolerance) & (self.end != self.start)
        return np.flatnonzero((low & (idle | (wanted < 0))) | (high & (idle | (wanted > 0))) | arrived)

    @cached_property
    def status(self) -> Status:
        steering = self.goal.steering
        if not len(self.short) and (steering is None or steering.miss(self.end) <= self.tolerance):
            return "reached"
        return "stopped" if len(self.nodes) > 1 else "locked"

    @property
    def starts_singular(self) -> bool:
        """Whether it has more freedom at its start than just after, so that branches may meet there."""
        matrices = (self.corrector.mechanism.constraint_matrix(node.angles) for node in self.nodes[:2])
        first, second = (nullity(matrix, self.corrector.precision) for matrix in matrices)
        return first > second

    def beats(self, other: "StagePath") -> bool:
        """Tell whether this gets further than another path of the same stage."""
        if other.status == "locked" or self.status != "stopped":
            return other.status == "locked" or self.status == "reached"
        return self._shortfall < (1 - self.corrector.options.at_target) * other._shortfall

    @property
    def _shortfall(self) -> float:
        goal = self.goal
        driven = np.where(
            goal.exact, largest(goal.stiffness) / self.corrector.options.lightest + 1, goal.stiffness
        )
        return Springs(goal.targets, driven, goal.steering).energy(self.end)


@dataclass(frozen=True, eq=False)
class StageTask:
    """A goal to follow from a closed pose, forgiving errors of some precision."""

    mechanism: Mechanism
    goal: Goal
    start: Array
    precision: float
    monitor: Monitor
    options: Options = OPTIONS

    @cached_property
    def _given_rows(self) -> Array:
        """The rows of the loops in which every hinge has a target."""
        loops, goal = self.mechanism.loops, self.goal
        free = np.bincount(
            np.repeat(np.arange(len(loops)), loops.sizes), ~goal.driven[loops.hinges], len(loops)
        )
        return free[self.mechanism.constraints.row_loops] == 0

    @cached_property
    def targets_close(self) -> bool:
        """Whether the loops that the targets settle are roughly closed by them."""
        residual = self.mechanism.residual(self.goal.targets)[self._given_rows]
        return largest(residual) < self.options.first_step

    @property
    def may_be_reached(self) -> bool:
        """Whether the loops have hinges left free, which another branch might put to better use."""
        goal = self.goal
        is_free = ~(goal.driven | goal.held | (goal.stiffness > 0))
        return bool(is_free[self.mechanism.loops.hinges].any()) and self.targets_close

    def follow(self, held: Array, departure: Array | None = None) -> StagePath:
        """Go down the energy with some hinges still. A closed ``departure`` picks the branch to leave by."""
        mechanism, options = self.mechanism, self.options
        limits = np.where(held[:, None], self.start[:, None], self.goal.limits)
        nodes, weights = [Pose(self.start, held)], []
        ending: Ending = "rest"
        for springs, bounds in phases(mechanism, self.goal, limits, lambda: nodes[-1].angles, options):
            weights.append(springs.weights(mechanism, options))
            corrector = Corrector(
                mechanism,
                self.precision,
                weights=weights[-1],
                limits=bounds,
                pulse=self.monitor.pulse,
                options=options,
            )
            continuation = Continuation(corrector, springs, nodes[-1])
            if departure is not None and len(nodes) == 1 and (first := corrector.correct(departure, held)):
                continuation.enter(first, "branch found")
            ending = continuation.run(self.monitor.advance)
            nodes[-1:] = continuation.nodes
        corrector = Corrector(mechanism, self.precision, weights=weights[0], limits=limits, options=options)
        path = StagePath(self.goal, tuple(nodes), corrector, ending)
        return replace(path, nodes=(Pose(self.start, held),)) if _is_backlash(path) else path


def _is_backlash(path: StagePath) -> bool:
    """Tell whether a path only took up the slack that the tolerance leaves."""
    precision, goal, options = path.corrector.precision, path.goal, path.corrector.options
    is_futile = goal.energies(path.end) > (1 - options.contrary) * goal.energies(path.start)
    is_stuck = path.blocked or (is_futile and not len(path.at_limit) and not goal.steering)
    slack = np.clip(options.slack * precision, *options.backlash) if is_stuck else options.difference
    return path.status != "reached" and path.travel < max(slack, options.pose_error * precision)

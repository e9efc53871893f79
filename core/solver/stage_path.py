"""One stage's part of the trajectory, and the descents that make it up."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..base.arrays import Array, largest
from ..base.monitor import Monitor
from ..kinematics.goals import Goal
from ..kinematics.mechanism import Mechanism
from ..kinematics.motion import Status
from ..numerics.graphs import components
from ..schema.structure import EdgeKind
from .continuation import Continuation, Ending
from .corrector import Corrector, Pose
from .curve import Curve
from .predictor import Springs

_LIGHTEST = 1e-4
"""The least weight of a hinge. Lighter ones would drown in the rounding of AᵀA."""
_UNMARKED_WEIGHT = 1e-2
_HEAVIER = (0.03, 1.0)
_AT_TARGET = np.radians(0.05)


@dataclass(frozen=True, eq=False)
class StagePath:
    """Closed poses along a stage's path, near enough to one another to interpolate."""

    goal: Goal
    nodes: tuple[Pose, ...]
    corrector: Corrector
    ending: Ending = "rest"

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
        return float(min(max(_AT_TARGET, 50 * self.corrector.precision), 20 * _AT_TARGET))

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


def follow_goal(
    mechanism: Mechanism, goal: Goal, start: Array, precision: float, monitor: Monitor
) -> StagePath:
    """Fold towards a goal. If that fails although its targets close, try to unfold from them."""
    path = _follow_forwards(mechanism, goal, start, precision, monitor)
    end = np.where(goal.driven, goal.targets, start)
    is_pose = not goal.steering and np.array_equal(end, np.clip(end, *goal.limits.T))
    if path.status == "reached" or not is_pose or not path.corrector.closes(end):
        return path
    # The branches that crowd round a flat pose have parted at the far end.
    back = _follow(mechanism, replace(goal, targets=start), end, ~goal.driven, precision, 2, monitor)
    return StagePath(goal, back.nodes[::-1], path.corrector) if np.array_equal(back.end, start) else path


def _follow_forwards(
    mechanism: Mechanism, goal: Goal, start: Array, precision: float, monitor: Monitor
) -> StagePath:
    """Unmarked hinges move only if the goal is missed without them."""
    unmarked = (mechanism.hinges.kinds == EdgeKind.UNMARKED) & ~goal.driven & ~goal.held
    searches = int(np.clip(12_000 // max(len(start), 1), 2, 24))
    if not unmarked.any() or not goal.driven.any():
        return _follow(mechanism, goal, start, goal.held, precision, searches, monitor)
    flat = _follow(mechanism, goal, start, goal.held | unmarked, precision, 1, monitor)
    if flat.status == "reached":
        return flat
    free = _follow(mechanism, goal, start, goal.held, precision, searches, monitor)
    better = goal.steering is not None or goal.energies(free.end) < 0.999 * goal.energies(flat.end)
    return free if better or len(free.short) < len(flat.short) or flat.status == "locked" else flat


def _follow(
    mechanism: Mechanism,
    goal: Goal,
    start: Array,
    held: Array,
    precision: float,
    searches: int,
    monitor: Monitor,
) -> StagePath:
    limits = np.where(held[:, None], start[:, None], goal.limits)
    resting = np.where(mechanism.hinges.kinds == EdgeKind.UNMARKED, _UNMARKED_WEIGHT, _LIGHTEST)
    nodes = [Pose(start, held)]
    correctors = []
    ending: Ending = "rest"
    for springs, bounds in _phases(mechanism, goal, limits, lambda: nodes[-1].angles):
        weights = np.where(springs.stiffness > 0, np.maximum(springs.stiffness, _LIGHTEST), resting)
        # Light hinges swing wide where the constraint curves. If that stalls the descent, they get heavier.
        floors = [0.0, *(floor for floor in _HEAVIER if (weights < floor / 3).any())]
        for floor in floors:
            heavier = np.maximum(weights, floor)
            correctors.append(
                Corrector(mechanism, precision, weights=heavier, limits=bounds, pulse=monitor.pulse)
            )
            curve = Curve(correctors[-1], springs, Pose(nodes[-1].angles, nodes[-1].pinned))
            ending = Continuation(curve, searches, floor == floors[-1]).run(_bookkeeper(curve, monitor))
            nodes[-1:] = curve.nodes
            if ending == "rest":
                break
    corrector = Corrector(mechanism, precision, weights=correctors[0].weights, limits=limits)
    path = StagePath(goal, tuple(nodes), corrector, ending)
    return StagePath(goal, (Pose(start, held),), corrector, ending) if _is_backlash(path) else path


def _is_backlash(path: StagePath) -> bool:
    """Tell whether a path only took up the slack that the tolerance leaves."""
    precision, goal = path.corrector.precision, path.goal
    futile = (
        goal.energies(path.end) > 0.99 * goal.energies(path.start)
        and not len(path.at_limit)
        and not goal.steering
    )
    slack = np.clip(1e3 * precision, np.radians(0.5), np.radians(20)) if path.blocked or futile else 1e-6
    return path.status != "reached" and path.travel < max(slack, 30 * precision)


def _bookkeeper(curve: Curve, monitor: Monitor) -> Callable[[], None]:
    first = max(curve.energy, 1e-300)
    return lambda: monitor.advance(1 - np.sqrt(min(curve.energy / first, 1.0)))


def _phases(
    mechanism: Mechanism, goal: Goal, limits: Array, now: Callable[[], Array]
) -> Iterator[tuple[Springs, Array]]:
    """Yield the springs and limits of each descent, once the one before has ended."""
    scales = _block_scales(mechanism, goal)
    stiffness, steering_scale = goal.stiffness / scales, 1 / float(scales.max(initial=1e-300))
    if goal.exact.any():
        # A strong spring aims past the angle, and a limit stops the hinge exactly on it.
        ends, way = np.clip(goal.targets, *limits.T), goal.targets - now()
        limits = limits.copy()
        limits[goal.exact & (way >= 0), 1] = ends[goal.exact & (way >= 0)]
        limits[goal.exact & (way <= 0), 0] = ends[goal.exact & (way <= 0)]
        targets = np.where(goal.exact, goal.targets + 0.02 * way + 0.01 * np.sign(way), goal.targets)
        for faint in (_LIGHTEST, 1e-10):
            pulls = np.where(goal.exact, 1.0, np.where(stiffness > 0, faint * np.maximum(stiffness, 0.1), 0))
            if faint == _LIGHTEST or (now() != ends)[goal.exact].any():
                yield Springs(targets, pulls, goal.steering, faint * steering_scale), limits
        limits = np.where(goal.exact[:, None], now()[:, None], limits)
        stiffness = np.where(goal.exact, 0.0, stiffness)
    # Very weak springs travel with the rest, and then settle at their true strength.
    raised = np.where(stiffness > 0, np.maximum(stiffness, _LIGHTEST), 0.0)
    yield Springs(goal.targets, raised, goal.steering, steering_scale), limits
    if (raised != stiffness).any() and largest((now() - goal.targets)[stiffness > 0]) > 1e-9:
        yield Springs(goal.targets, stiffness, goal.steering, steering_scale), limits


def _block_scales(mechanism: Mechanism, goal: Goal) -> Array:
    """Return the greatest stiffness among the hinges that loops couple to each: only ratios matter."""
    loops, count = mechanism.loops, len(goal.stiffness)
    if goal.steering is not None:
        return np.full(count, largest(goal.stiffness) or largest(goal.steering.weights))
    blocks = components(
        count, np.stack([loops.hinges, np.repeat(loops.hinges[loops.starts[:-1]], loops.sizes)], 1)
    )
    greatest = np.zeros(count)
    np.maximum.at(greatest, blocks, goal.stiffness)
    return np.where(greatest > 0, greatest, 1.0)[blocks]

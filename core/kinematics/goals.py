"""What each stage asks for, by hinge: the neutral angles and stiffness of Section 3."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError
from ..base.messages import BRANCHES, Notice, Place
from ..schema.stages import HingeKey, Stage
from ..schema.structure import EdgeKind
from .facet_aims import Steering
from .mechanism import Mechanism

_NO_WAY = 1e-6
"""A hinge that starts this near to its target, in radians, is not asked to turn."""


@dataclass(frozen=True, eq=False)
class Goal:
    """Minimise ½ Σ stiffness (θ - target)², plus the steering, within the limits."""

    name: str
    share: float
    targets: Array
    stiffness: Array
    limits: Array
    """(hinges, 2)"""
    held: Array
    exact: Array
    """The hinges that go to their targets whatever the others do."""
    driven: Array
    """The hinges that must be at their targets for the goal to be reached."""
    steering: Steering | None

    def starting_at(self, angles: Array) -> "Goal":
        """Return the goal in which a hinge that starts past a limit may move back, but no further out."""
        lower, upper = self.limits.T
        return replace(self, limits=np.stack([np.minimum(lower, angles), np.maximum(upper, angles)], 1))

    def energies(self, angles: Array) -> Array:
        """Return the energy of the springs for (..., hinges) angles."""
        return (angles - self.targets) ** 2 @ self.stiffness / 2


def stage_goals(mechanism: Mechanism, amount: float) -> list[Goal]:
    """Return one goal for each stage, or one for the structure's own targets."""
    stages = mechanism.structure.stages or (Stage(),)
    return [_goal(mechanism, stage, index, amount) for index, stage in enumerate(stages)]


def driving_goals(mechanism: Mechanism, amount: float) -> list[Goal]:
    """Return the goals. Raises an InputError if the structure could move, but nothing drives it."""
    goals = stage_goals(mechanism, amount)
    if not any(goal.driven.any() or goal.steering for goal in goals) and mechanism.dof():
        finding, step = (
            "No hinge has a target, so nothing drives the fold.",
            "mark creases as mountain or valley",
        )
        raise InputError(Notice.from_finding("no-targets", finding, None, step, BRANCHES))
    return goals


def has_targets(mechanism: Mechanism) -> bool:
    """Tell whether anything drives the structure, in any stage."""
    return any(goal.driven.any() or goal.steering for goal in stage_goals(mechanism, 1.0))


def _goal(mechanism: Mechanism, stage: Stage, index: int, amount: float) -> Goal:
    hinges, label = mechanism.hinges, stage.label(index)

    def find(keys: Iterable[HingeKey]) -> Array:
        keys = list(keys)
        found = mechanism.find_hinges(keys) if keys else np.zeros(0, np.int64)
        for missing in np.flatnonzero(found < 0)[:1]:
            key = keys[missing]
            raise InputError(
                f"{label} names {key!r}, which is not a hinge. Name a crease that can turn as "
                "(sheet, vertex, vertex), or a hinge connection by its index.",
                Place(edges=(key,)) if isinstance(key, tuple) else Place(connections=(key,)),
            )
        return found

    def assign(array: Array, values: Mapping[HingeKey, float]) -> Array:
        chosen = find(values)
        array[chosen] = list(values.values())
        return chosen

    bends = hinges.kinds == EdgeKind.BEND
    targets, stiffness = hinges.targets.copy(), hinges.stiffness.copy()
    if stage.targets is not None:
        targets[:], stiffness[~bends] = 0.0, 0.0
        chosen = assign(targets, stage.targets)
        stiffness[chosen] = np.where(hinges.stiffness[chosen] > 0, hinges.stiffness[chosen], 1.0)
    assign(stiffness, stage.stiffness)
    held, exact = np.zeros((2, len(hinges)), bool)
    held[find(stage.hold)] = True
    exact[assign(targets, stage.drive)] = True
    for hinge in np.flatnonzero(held & exact)[:1].tolist():
        raise InputError(
            f"{label} both holds and drives {mechanism.hinge_label(hinge)}. Choose one.",
            mechanism.hinge_place([hinge]),
        )
    stiffness[held] = 0.0
    steering = Steering(mechanism, stage.steer, label) if stage.steer else None
    driven = exact | ((stiffness > 0) & ~bends)
    return Goal(
        stage.name, stage.share, targets * amount, stiffness, mechanism.limits, held, exact, driven, steering
    )


def share_of_the_way(mechanism: Mechanism, goals: Sequence[Goal], poses: Sequence[Array]) -> float:
    """Return 1 - Σ length × miss / Σ length × way, over the hinges that each stage asks to turn.

    ``poses`` holds the angles at the start, and at the end of each stage. The result is at least 0.
    """
    wanted = missed = 0.0
    for goal, start, end in zip(goals, poses, poses[1:], strict=False):
        ways = np.abs(goal.targets - start) * goal.driven
        weights = mechanism.hinge_lengths * (ways > _NO_WAY)
        wanted, missed = wanted + weights @ ways, missed + weights @ np.abs(goal.targets - end)
    return max(0.0, float(1 - missed / wanted)) if wanted else 1.0

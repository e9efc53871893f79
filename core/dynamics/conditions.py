"""The conditions of a release, and the rig that they make of a mechanism."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from ..base.arrays import Array, is_number, largest
from ..base.errors import InputError, LockedError
from ..base.messages import Notice
from ..kinematics.goals import has_targets, stage_goals
from ..kinematics.mechanism import Mechanism
from ..kinematics.motion import Trajectory
from ..schema.stages import Stage
from ..schema.structure import Structure
from .branch_guides import GUIDED_TURN, find_guides
from .contact_plates import Plates
from .motors import Motors
from .physics import Physics, checked_amount, own_or, support_notice
from .rig import Rig

SHORTEST_TIME = 1e-9
_AJAR = np.radians(0.1)
"""How far short of flat-folded a hinge stops. A pattern that is quite shut is singular, and all its layers
press on one another."""
_COURSE_POSES = 257
"""Between so many poses of a fold, a straight line stays within a few thousandths of a degree of it."""

Course = Callable[[float], Array]
"""Gives the angles at a time from 0 to 1."""


@dataclass(frozen=True)
class Conditions:
    """The options of ``simulate``, which says what they mean."""

    density: Any = 1.0
    spring: Any = 0.0
    damping: Any = 0.0
    gravity: bool = True
    free: bool = False
    ground: Any = None
    motor: Any = None
    deploy: bool = False

    def rig(self, mechanism: Mechanism, plates: Plates, trace: Callable[..., Trajectory]) -> Rig:
        """``trace`` folds a structure. The fold gives the start, the branch and the motors' course."""
        rest = np.zeros(len(mechanism.hinges)) if self.deploy else _final_targets(mechanism)
        physics = Physics.from_options(mechanism, rest, self.spring, self.damping, self.density, self.gravity)
        durations, torques = self._motor_settings(mechanism)
        has_motors = self.motor is not None or not (np.isnan(durations) & np.isnan(torques)).all()
        fold = self._fold(mechanism, has_motors, trace)
        course = _course(mechanism, fold, self.deploy)
        start, precision = course(0.0), mechanism.precision if fold is None else fold.precision
        times = np.linspace(0, 1, _COURSE_POSES if has_motors else 2)
        bounds = times[[0, -1]] if fold is None else fold.stage_times
        bounds = 1 - bounds[::-1] if self.deploy else bounds
        motors = Motors.from_settings(durations, torques, np.array([course(time) for time in times]), bounds)

        pulls = physics.stiffness * (physics.rest - start)
        if pulls.any() and not (len(motors) or self.deploy or np.array_equal(physics.rest, rest)):
            course = cache(trace(_heading_for_rest(physics, precision)).angles_at)
        guides = find_guides(mechanism, course, precision) if pulls.any() or len(motors) else []
        poses = mechanism.placement.place(start[None])[1][0]
        is_free, notices = self._supports(mechanism)
        if guides:
            notices.append(_guided_notice())
        physics = replace(
            physics, notices=(*physics.notices, *notices, *(fold.notices if fold else mechanism.notices))
        )
        ground = self._ground(mechanism, start)
        is_locked = fold is not None and fold.status == "locked"
        return Rig(
            physics,
            start,
            poses,
            _limits(mechanism, start),
            is_free,
            plates,
            ground,
            motors,
            tuple(guides),
            precision,
            is_locked,
        )

    def _fold(
        self, mechanism: Mechanism, has_motors: bool, trace: Callable[..., Trajectory]
    ) -> Trajectory | None:
        if has_targets(mechanism):
            fold = trace(mechanism)
            if self.deploy and fold.status == "locked":
                raise LockedError(f"The structure is locked, so it cannot be stowed to deploy. {fold.reason}")
            return fold
        if self.deploy or has_motors:
            need = "there is no folded pose to deploy from" if self.deploy else "a motor has nowhere to turn"
            finding = f"No hinge has a target, so {need}."
            raise InputError(
                Notice.from_finding("no-targets", finding, None, "mark creases as mountain or valley")
            )
        if not mechanism.hinges.initial.any():
            return None
        # Only the solver closes the initial angles.
        stay = Stage(
            targets={mechanism.hinge_key(h): a for h, a in enumerate(mechanism.hinges.initial.tolist())}
        )
        return trace(replace(mechanism.structure, stages=(stay,)))

    def _motor_settings(self, mechanism: Mechanism) -> tuple[Array, Array]:
        hinges, common = mechanism.hinges, np.full(len(mechanism.hinges), np.nan)
        if self.motor is not None:
            driven = np.any([goal.driven for goal in stage_goals(mechanism, 1.0)], axis=0)
            common[driven] = checked_amount(self.motor, "motor time", "seconds", SHORTEST_TIME)
        for hinge in np.flatnonzero(hinges.motor_time < SHORTEST_TIME)[:1].tolist():
            raise InputError(
                f"The motor of {mechanism.hinge_label(hinge)} has no time to turn. Give it a time above 0.",
                mechanism.hinge_place([hinge]),
            )
        # A hinge within one body has no joint to drive.
        turns = np.not_equal(*mechanism.graph.pairs.T)
        durations = own_or(hinges.motor_time, common)
        return np.where(turns, durations, np.nan), np.where(turns, hinges.motor_torque, np.nan)

    def _supports(self, mechanism: Mechanism) -> tuple[Array, list[Notice]]:
        """Return which pieces float. Under gravity, one that nothing holds would only fall out of sight."""
        anchor, placement = mechanism.structure.anchor, mechanism.placement
        floats = self.free or self._has_ground or (anchor.centered and not self.gravity)
        is_free = np.full(len(placement.held), bool(floats))
        if anchor.facet is not None and not self.free:
            is_free[placement.pieces[mechanism.graph.bodies[mechanism.facets.number(anchor.facet)]]] = False
        return is_free, [] if floats or anchor.facet is not None else [support_notice(mechanism)]

    @property
    def _has_ground(self) -> bool:
        return self.ground is not None and self.ground is not False

    def _ground(self, mechanism: Mechanism, start: Array) -> float | None:
        if not self._has_ground:
            return None
        lowest = float(mechanism.placement.locate(start[None])[0][0, mechanism.mesh.corners, 2].min())
        if self.ground is True:
            return lowest
        if not (is_number(self.ground) and self.ground <= lowest + mechanism.tolerance):
            raise InputError(
                f"The ground is at {self.ground}, and the structure starts with its lowest point at "
                f"{lowest:.6g}. Use that height or a lower one."
            )
        return min(float(self.ground), lowest)


def _limits(mechanism: Mechanism, start: Array) -> Array:
    limits = mechanism.limits
    is_shut = np.abs(np.abs(limits + mechanism.hinges.home[:, None]) - np.pi) < _AJAR
    # A later stage can fold the layers together only once they are quite shut.
    for goal in stage_goals(mechanism, 1.0)[:-1]:
        is_shut &= ~(goal.driven[:, None] & (np.abs(goal.targets[:, None] - limits) < _AJAR))
    lower, upper = (limits + is_shut * (_AJAR, -_AJAR)).T
    return np.stack([np.minimum(lower, start), np.maximum(upper, start)], axis=1)


def _final_targets(mechanism: Mechanism) -> Array:
    """Return each hinge's target in the last stage that drives it. One without a target has its home."""
    targets = np.zeros(len(mechanism.hinges))
    for goal in stage_goals(mechanism, 1.0):
        targets = np.where(goal.driven, goal.targets, targets)
    return targets


def _course(mechanism: Mechanism, fold: Trajectory | None, backwards: bool) -> Course:
    if fold is None:
        return lambda _: np.zeros(len(mechanism.hinges))
    return cache(lambda time: fold.angles_at(1 - time if backwards else time))


def _heading_for_rest(physics: Physics, precision: float) -> Structure:
    """Return the structure that folds to its springs' rest angles."""
    mechanism = physics.mechanism
    sprung = {mechanism.hinge_key(hinge): hinge for hinge in np.flatnonzero(physics.stiffness).tolist()}
    pull = Stage(
        targets={key: float(physics.rest[hinge]) for key, hinge in sprung.items()},
        stiffness={
            key: physics.stiffness[hinge] / largest(physics.stiffness) for key, hinge in sprung.items()
        },
    )
    return replace(mechanism.structure, stages=(pull,), precision=precision)


def _guided_notice() -> Notice:
    degrees = float(np.degrees(GUIDED_TURN))
    finding = (
        "It starts in a singular pose, where branches meet. For the first "
        f"{degrees:g}° it is kept on the branch of its fold, as pre-creasing would keep it."
    )
    return Notice.from_finding("guided", finding, None, angle=degrees)

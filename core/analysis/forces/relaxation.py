"""Let the freedom that nothing holds settle to least energy: Newton's method on the closed poses.

Limits are an active set. A saddle, such as a strip buckled into an S, is left along its unstable direction.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import null_space
from scipy.optimize import nnls

from ...base.arrays import Array, largest
from ...solver.corrector import Corrector
from .virtual_work import LoadedPose

_LONGEST, _SHORTEST = 0.35, 1e-7
"""The range of a step, in radians."""
_MOST_STEPS = 80
_MOST_RESTORATIONS = 12
_AT_LIMIT = 1e-9
_DEPENDENT = 1e-7
"""Conditions are one and the same if they differ by less."""
_FLAT = 1e-8
"""A stiffness under this part of the torques in play is none."""
_BALANCED = 1e-5
"""The part of the load that may be left unbalanced with exact coordinates."""
_PER_ERROR = 100.0
"""By how much errors in the coordinates, in edge lengths, blur a balance or a dead point."""
_EXACT_DISTANCE = 1e-10


@dataclass(frozen=True, eq=False)
class Balance:
    """What holds a pose."""

    pose: LoadedPose
    force: float
    torques: Array
    """From the motors and the limits, for every hinge."""
    stopped: Array
    """The hinges that a limit holds."""
    is_balanced: bool


def is_dead_point(pose: LoadedPose) -> bool:
    """Tell whether no motion changes the distance, so that no force along it does work."""
    statics = pose.statics
    least = statics.edge_length * max(1e-6, _PER_ERROR * statics.precision)
    return min(pose.distance, float(np.linalg.norm(pose.motions.T @ pose.stretch))) < least


def balance(pose: LoadedPose, is_pressed: bool, motors: Array, stopped: Array) -> Balance:
    """Return the least force and torques that hold a pose, by virtual work."""
    statics, held = pose.statics, motors | stopped
    conditions, slope = _conditions(pose, is_pressed, held), pose.motions.T @ pose.slope
    values = np.linalg.lstsq(conditions.T, slope, rcond=_DEPENDENT)[0] if len(conditions) else np.zeros(0)
    torques = np.zeros(len(held))
    torques[held] = values[int(is_pressed) :]
    force = -float(values[0] / np.linalg.norm(pose.motions.T @ pose.stretch)) if is_pressed else 0.0
    allowed = max(_BALANCED, _PER_ERROR * statics.precision) * max(
        largest(pose.slope), _BALANCED * statics.torque
    )
    return Balance(pose, force + 0.0, torques, stopped, largest(slope - conditions.T @ values) <= allowed)


def _conditions(pose: LoadedPose, is_pressed: bool, held: Array) -> Array:
    """Return the rows, over the pose's motions, that keep the distance and some hinges as they are."""
    rows = pose.motions[held]
    if not is_pressed:
        return rows
    stretch = pose.motions.T @ pose.stretch
    return np.vstack([stretch / max(float(np.linalg.norm(stretch)), 1e-300), rows])


def _allowed(pose: LoadedPose, is_pressed: bool, held: Array) -> Array:
    """Return an orthonormal (hinges, count) basis of the motions that are left."""
    rows = _conditions(pose, is_pressed, held)
    if not rows.size or largest(rows) < _DEPENDENT:
        return pose.motions
    return pose.motions @ null_space(np.linalg.qr(rows, mode="r"), _DEPENDENT / min(largest(rows), 1.0))


@dataclass(frozen=True, eq=False)
class Relaxation:
    """Keeps the ``motors``' hinges still, and the ``distance`` if there is one."""

    corrector: Corrector
    limits: Array
    motors: Array
    distance: float | None = None

    def has_freedom(self, pose: LoadedPose) -> bool:
        return bool(_allowed(pose, self.distance is not None, self.motors).shape[1])

    def settle(self, pose: LoadedPose) -> Balance:
        """Return the nearest minimum downhill, or else the lowest pose reached, which is not balanced."""
        radius = _LONGEST
        for _ in range(_MOST_STEPS):
            self.corrector.pulse()
            state = balance(pose, self.distance is not None, self.motors, self._stopped(pose))
            step, held = self._newton_step(state)
            while (length := min(radius, largest(step))) > _SHORTEST:
                trial = self.reach(pose, step * length / largest(step), held)
                if trial is not None and self._merit(trial, state) < self._merit(pose, state):
                    pose, radius = trial, min(_LONGEST, max(radius, 2 * length))
                    break
                radius = length / 4
            else:
                break
        return state

    def reach(self, pose: LoadedPose, step: Array, held: Array) -> LoadedPose | None:
        """Return the closed pose a step away, brought back to the distance, or None."""
        statics, angles = pose.statics, pose.angles + step
        basis = _allowed(pose, False, held)
        tolerance = statics.edge_length * max(_EXACT_DISTANCE, statics.precision / _PER_ERROR)
        for _ in range(_MOST_RESTORATIONS):
            closed = self.corrector.correct(angles, held)
            if closed is None or largest(closed.angles - angles) > _LONGEST:
                break
            trial = statics.at(closed.angles)
            if self.distance is None or abs(miss := self.distance - trial.distance) <= tolerance:
                return trial
            if (closed.pinned != held).any():
                held, basis = closed.pinned, _allowed(pose, False, closed.pinned)
            direction = basis @ (basis.T @ trial.stretch)
            if largest(direction) * abs(miss) >= _LONGEST * (rate := direction @ trial.stretch):
                break
            angles = trial.angles + direction * miss / rate
        return None

    def _merit(self, pose: LoadedPose, state: Balance) -> float:
        """The force makes up for what is left of a miss in the distance."""
        return pose.energy + (0.0 if self.distance is None else state.force * (pose.distance - self.distance))

    def _sides(self, pose: LoadedPose) -> Array:
        """Return 1 for a hinge at its lower limit, -1 for one at its upper, and otherwise 0."""
        lower, upper = self.limits.T
        return ~self.motors * (1.0 * (pose.angles <= lower + _AT_LIMIT) - (pose.angles >= upper - _AT_LIMIT))

    def _stopped(self, pose: LoadedPose) -> Array:
        """Return the hinges that press on their limits. A limit can push but not pull."""
        sides, basis = self._sides(pose), _allowed(pose, self.distance is not None, self.motors)
        stopped = (np.diff(self.limits)[:, 0] <= 2 * _AT_LIMIT) & ~self.motors
        if sides.any() and basis.shape[1]:
            touching = np.flatnonzero(sides)
            pushes = nnls(basis[touching].T * sides[touching], basis.T @ pose.slope / pose.statics.torque)[0]
            stopped[touching[pushes > 0]] = True
        return stopped

    def _newton_step(self, state: Balance) -> tuple[Array, Array]:
        """Return the step, and the hinges that it holds: also those that it would push past a limit."""
        pose, held, sides = state.pose, self.motors | state.stopped, self._sides(state.pose)
        flat = _FLAT * pose.statics.torque
        while (basis := _allowed(pose, self.distance is not None, held)).shape[1]:
            values, vectors = np.linalg.eigh(pose.stiffness(basis, state.force, state.torques))
            modes = basis @ vectors
            amounts = -(modes.T @ pose.slope) / np.maximum(np.abs(values), flat)
            if values[0] < -flat:
                # On the very crest, it falls to the side that its limits leave open, or that it leans to.
                lean = (
                    amounts[0]
                    if abs(amounts[0]) > _SHORTEST
                    else modes[:, 0] @ (sides if sides.any() else pose.angles)
                )
                amounts[0] = np.copysign(max(abs(amounts[0]), _LONGEST / 2), lean)
            step = np.where(held, 0.0, modes @ amounts)
            if not (outward := sides * step < -_DEPENDENT * largest(step)).any():
                return step, held
            held = held | outward
        return np.zeros(len(held)), held

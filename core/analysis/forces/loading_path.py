"""The poses through which a structure is taken slowly along its fold, and what holds each."""

from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Array
from ...base.monitor import Monitor
from ...kinematics.motion import Trajectory
from .relaxation import Balance, Relaxation, balance, is_dead_point
from .virtual_work import LoadedPose, Statics

_PROBES = (0.23, 0.58, 0.81)
"""The parts of each stage at which its freedom is counted. No symmetry makes them all singular."""
_LOWER = 1e-7
"""The part of the energy by which another minimum must be lower to be taken."""
_FEW_FREEDOMS = 12
"""With more, settling afresh costs many times what following a minimum does, and there are many minima."""


@dataclass(frozen=True, eq=False)
class Station:
    time: float
    pose: LoadedPose
    state: Balance | None
    """Under the force, or else under the motors. None at a singular pose or a dead point."""
    is_singular: bool
    has_relaxed: bool = False


class LoadingPath:
    """Either the distance follows the fold, or the ``motors`` do. All other freedom relaxes."""

    def __init__(self, statics: Statics, fold: Trajectory, unloaded: Relaxation, motors: Array) -> None:
        self.statics, self.fold, self.unloaded, self.motors = statics, fold, unloaded, motors
        bounds = fold.stage_times
        times = bounds[:-1, None] + np.diff(bounds)[:, None] * _PROBES
        self._freedom = [min(self._on_fold(time).motions.shape[1] for time in row) for row in times]

    def follow(self, times: Array, monitor: Monitor) -> list[Station]:
        stations: list[Station] = []
        for time in times.tolist():
            stations.append(self.station(time, stations[-1] if stations else None))
            monitor.advance(len(stations) / len(times))
        return stations

    def station(self, time: float, last: Station | None) -> Station:
        """The last station's minimum is followed, unless the fold's own pose settles into a lower one."""
        pose, is_pressed = self._on_fold(time), self.statics.between is not None
        if pose.motions.shape[1] > self._freedom[int(self.fold.stages_at(np.array(time)))]:
            return Station(time, pose, None, True)
        if is_pressed and is_dead_point(pose):
            return Station(time, pose, None, False)
        none = self.unloaded.motors
        relaxation = (
            replace(self.unloaded, distance=pose.distance)
            if is_pressed
            else replace(self.unloaded, motors=self.motors)
        )
        if not (self.statics.torque and relaxation.has_freedom(pose) and (is_pressed or self.motors.any())):
            return Station(time, pose, balance(pose, is_pressed, relaxation.motors, none), False)
        states = []
        if last is not None and last.has_relaxed:
            step = np.where(relaxation.motors, pose.angles - last.pose.angles, 0.0)
            if (onward := relaxation.reach(last.pose, step, relaxation.motors)) is not None:
                states.append(relaxation.settle(onward))
        is_sound = any(state.is_balanced and state.pose.energy <= pose.energy for state in states)
        if not is_sound or pose.motions.shape[1] <= _FEW_FREEDOMS:
            states.append(relaxation.settle(pose))
        states = [state for state in states if state.is_balanced] or states
        first, other = states[0], states[-1]
        best = other if other.pose.energy < first.pose.energy - _LOWER * abs(first.pose.energy) else first
        return Station(time, best.pose, best, False, True)

    def _on_fold(self, time: float) -> LoadedPose:
        return self.statics.at(self.fold.angles_at(time))

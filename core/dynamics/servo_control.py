"""Tell MuJoCo's position actuators where to go, within the torque that each has."""

from typing import Any

import numpy as np

from ..base.arrays import Array
from .motors import Motors

_FAR_BEHIND = 0.02
"""In radians. A servo that lags by more gives its most torque, whatever the next step brings."""


class ServoControl:
    """A limit on the torque would be explicit and chatter, so near its aim a servo's command is limited.

    Its damping then acts as inertia. So one that is far behind becomes a plain torque.
    """

    def __init__(self, model: Any, motors: Motors, gains: Array, places: Array, dofs: Array) -> None:
        self._model, self._motors, self._places, self._dofs = model, motors, places, dofs
        self._reach, self._feedback = motors.strengths / gains, model.actuator_biasprm[: len(gains)].copy()
        self._far, self._speeds = np.full(len(gains), _FAR_BEHIND), np.zeros(len(gains))
        self._is_plain = np.zeros(len(gains), bool)
        self.is_straining = False
        model.actuator_forcelimited[:] = False

    def command(self, data: Any, step: float) -> None:
        speeds, lead, count = data.qvel[self._dofs], step + self._motors.lags, len(self._dofs)
        # One step of plain torque must not carry it from far behind to far ahead.
        self._far = np.maximum(self._far, 2 * lead * np.abs(speeds - self._speeds) * self._is_plain)
        idle = data.qpos[self._places] + lead * speeds
        # Aiming ahead by its lag, a servo's damping does not hold it back.
        miss = self._motors.aims(data.time + lead) - idle
        self._is_plain, self._speeds = np.abs(miss) > self._reach + self._far, speeds
        self.is_straining = bool((np.abs(miss) > self._reach).any())
        self._model.actuator_biasprm[:count] = self._feedback * ~self._is_plain[:, None]
        data.ctrl[:count] = np.clip(miss, -self._reach, self._reach) + idle * ~self._is_plain

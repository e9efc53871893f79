"""Motors: servos that follow the fold in a given time, and plain torques."""

from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Array

_LAGS = (2e-3, 2e-2)
"""A servo's damping over its stiffness, as a part of its time. One of limited torque must brake earlier."""
_SAGS = (1e-4, 1e-3)
"""The angle, in radians, by which the whole load pushes a servo off its aim, or else its full torque."""


@dataclass(frozen=True, eq=False)
class Motors:
    servos: Array
    """The hinges that follow the fold."""
    durations: Array
    strengths: Array
    """The most torque that each servo gives. It may be infinite."""
    course: Array
    """(poses, servos): their angles at even times along the fold."""
    stage_times: Array
    pushers: Array
    """The hinges with a constant torque."""
    torques: Array

    @classmethod
    def from_settings(cls, durations: Array, torques: Array, course: Array, stage_times: Array) -> "Motors":
        """Take each hinge's settings, with NaN for none, and (poses, hinges) angles along the fold."""
        servos = np.flatnonzero(~np.isnan(durations) & (torques != 0))
        pushers = np.flatnonzero(np.isnan(durations) & (torques > 0))
        strengths = np.where(np.isnan(torques), np.inf, torques)[servos]
        signs = np.sign(course[-1] - course[0])[pushers]
        pushes = signs * torques[pushers]
        return cls(servos, durations[servos], strengths, course[:, servos], stage_times, pushers, pushes)

    def __len__(self) -> int:
        return len(self.servos) + len(self.pushers)

    @property
    def lags(self) -> Array:
        return self.durations * np.where(np.isinf(self.strengths), *_LAGS)

    def gains(self, torque: float, inertia: float) -> Array:
        """Return each servo's stiffness, given bounds on its load, for which its damping is critical."""
        ample = np.maximum(torque / _SAGS[0], 4 * inertia / self.lags**2)
        return np.minimum(ample, self.strengths / _SAGS[1])

    def aims(self, time: Array) -> Array:
        """Return where each servo should be. Each stage starts and ends at rest, with the least jerk."""
        numbers = np.arange(len(self.stage_times))
        done, stage = np.modf(np.interp(time / self.durations, self.stage_times, numbers))
        eased = stage + done**3 * (10 - 15 * done + 6 * done**2)
        place = np.interp(eased, numbers, self.stage_times) * (len(self.course) - 1)
        below, each = np.minimum(place.astype(int), len(self.course) - 2), np.arange(len(done))
        low, high = self.course[below, each], self.course[below + 1, each]
        return low + (place - below) * (high - low)

    def in_units(self, torque: float, time: float) -> "Motors":
        return replace(
            self,
            durations=self.durations / time,
            strengths=self.strengths / torque,
            torques=self.torques / torque,
        )

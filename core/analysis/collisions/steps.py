"""Times along a trajectory between which no hinge and no body turns far."""

from collections.abc import Iterator

import numpy as np

from ...base.arrays import Array
from ...kinematics.motion import Trajectory

_HINGE_STEP = np.radians(4.0)
_BODY_STEP = np.radians(12.0)
_MOST_PARTS = 64


def steps(trajectory: Trajectory, end: float) -> Iterator[tuple[float, Array]]:
    """Yield each time with its vertex positions. They do not depend on the frames that were asked for."""
    bounds, times = trajectory.stage_times, [np.array([0.0, end])]
    for stage, duration in enumerate(np.diff(bounds)):
        count = int(np.ceil(trajectory.turn_rate(stage) * duration / _HINGE_STEP))
        times.append(np.linspace(bounds[stage], bounds[stage + 1], count + 1))
    previous, turns = 0.0, None
    for time in np.unique(np.clip(np.concatenate(times), 0.0, end)).tolist():
        positions, poses, _ = trajectory.mechanism.placement.place(trajectory.angles_at(time)[None])
        if turns is not None:
            # Small turns add up along a chain, as when a strip rolls up.
            chord = np.sqrt(((poses[0, :, :3, :3] - turns) ** 2).sum(axis=(1, 2)).max() / 8)
            parts = int(np.ceil(2 * np.arcsin(min(chord, 1.0)) / _BODY_STEP))
            for between in np.linspace(previous, time, (_MOST_PARTS if chord > 0.99 else parts) + 1)[1:-1]:
                yield float(between), trajectory.positions_at(between)
        yield time, positions[0]
        previous, turns = time, poses[0, :, :3, :3]

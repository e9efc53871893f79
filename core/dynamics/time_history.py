"""A simulated motion: MuJoCo's states, with every pose that is shown projected onto exact closure."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.spatial.transform import Rotation

from ..base.arrays import Array, frozen, largest
from ..base.monitor import Cancel, Monitor, Progress
from ..kinematics.motion import Simulation, Trajectory, checked_times
from ..kinematics.screws import invert
from ..numerics.blas_threads import one_blas_thread
from .rig import Rig

Closure = Callable[[Array], Array | None]
"""Returns closed angles within the limits near the given ones, or None."""


@dataclass(frozen=True, eq=False)
class SimulatedTrajectory(Trajectory):
    """Time runs evenly from the release to ``seconds``. The states are evenly spaced, and closed."""

    seconds: float
    rig: Rig = field(repr=False)
    angles: Array = field(repr=False)
    roots: Array = field(repr=False)
    kinetic: Array = field(repr=False)
    close: Closure = field(repr=False)

    @property
    def precision(self) -> float:
        return self.rig.precision

    def turn_rate(self, stage: int) -> float:
        return largest(np.diff(self.angles, axis=0)) * (len(self.angles) - 1)

    def angles_at(self, time: float) -> Array:
        time = float(checked_times([time])[0])
        place = time * (len(self.angles) - 1)
        nearest = self.angles[round(place)]
        if abs(place - round(place)) < 1e-9:
            return nearest
        closed = self.close(_between(self.angles, time))
        return nearest if closed is None else closed

    def positions_at(self, time: float) -> Array:
        return self._locate(checked_times([time])[0], self.angles_at(time))[0]

    def body_poses(self, times: Array, angles: Array) -> Array:
        return np.array([self._locate(time, row)[1] for time, row in zip(times, angles, strict=True)])

    @one_blas_thread()
    def sample(
        self, times: Any, *, progress: Progress | None = None, cancel: Cancel | None = None
    ) -> Simulation:
        times, monitor, physics = checked_times(times), Monitor(progress, cancel), self.rig.physics
        rows = []
        for time in times.tolist():
            angles = self.angles_at(time)
            positions, poses, gap = self._locate(time, angles)
            rows.append((positions, angles, gap, _between(self.kinetic, time), physics.gravity_energy(poses)))
            monitor.advance(len(rows) / len(times))
        positions, angles, gaps, kinetic, gravity = (
            frozen(np.array(part)) for part in zip(*rows, strict=True)
        )
        springs = frozen(physics.spring_energy(angles))
        energies, stages = frozen(kinetic + springs + gravity), frozen(np.zeros(len(times), int))
        return Simulation(
            *(positions, angles, gaps, energies, frozen(times), stages),
            *(self.status, self.reason, self.notices, self),
            seconds=frozen(times * self.seconds),
            kinetic_energy=kinetic,
            spring_energy=springs,
            gravity_energy=gravity,
        )

    def _locate(self, time: float, angles: Array) -> tuple[Array, Array, float]:
        """Return the positions, the bodies' poses and the gap, with each piece where its held body went."""
        rig, mesh, placement = self.rig, self.mechanism.mesh, self.mechanism.placement
        _, (poses,), (gap,) = placement.place(angles[None])
        held, roots = placement.held, _between(self.roots, time)
        moves = np.tile(np.eye(4), (len(held), 1, 1))
        if rig.is_free.any() and time > 0:
            moves[:, :3, :3] = Rotation.from_quat(roots[:, 3:], scalar_first=True).as_matrix()
            moves[:, :3, 3] = roots[:, :3] - (moves[:, :3, :3] @ self.roots[0, :, :3, None])[..., 0]
        poses = (moves @ rig.poses[held] @ invert(poses[held]))[placement.pieces] @ poses
        own = poses[mesh.vertex_bodies]
        return (own[:, :3, :3] @ mesh.vertices[..., None])[..., 0] + own[:, :3, 3], poses, float(gap)


def _between(states: Array, time: float) -> Array:
    """Interpolate evenly spaced states by a cubic that never overshoots them, as it would at an impact."""
    place = time * (len(states) - 1)
    if abs(place - round(place)) < 1e-9:
        return states[round(place)]
    near = np.arange(max(int(place) - 1, 0), min(int(place) + 3, len(states)))
    return PchipInterpolator(near, states[near])(place)

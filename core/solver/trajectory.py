"""The folding trajectory, which gives a closed pose for any time from 0 to 1."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from ..base.arrays import Array, frozen, largest
from ..base.messages import Notice
from ..base.monitor import Cancel, Monitor, Progress
from ..kinematics.motion import Motion, Trajectory, checked_times
from ..kinematics.reference_frame import collapsed_frames
from ..numerics.blas_threads import one_blas_thread
from .dense_output import Sampler
from .stage_path import StagePath


@dataclass(frozen=True, eq=False)
class RigidTrajectory(Trajectory):
    """Within each stage, the fastest hinge turns at an even rate."""

    paths: tuple[StagePath, ...] = field(repr=False)

    @property
    def legs(self) -> tuple[StagePath, ...]:
        """The name by which the first release knew ``paths``."""
        return self.paths

    @property
    def precision(self) -> float:
        return self.paths[0].corrector.precision

    @cached_property
    def _samplers(self) -> list[Sampler]:
        return [Sampler(path) for path in self.paths]

    def turn_rate(self, stage: int) -> float:
        nodes = self.paths[stage].nodes
        length = sum(largest(b.angles - a.angles) for a, b in pairwise(nodes))
        return length / float(np.diff(self.stage_times)[stage])

    def body_poses(self, times: Array, angles: Array) -> Array:
        poses = np.empty((len(angles), self.mechanism.graph.body_count, 4, 4))
        self.locate(times, angles, poses)
        return poses

    def angles_at(self, time: float) -> Array:
        return self._angles(checked_times([time]), Monitor())[0][0]

    def positions_at(self, time: float) -> Array:
        return self.locate(checked_times([time]), self.angles_at(time)[None])[0][0]

    def sample(self, times: Any, *, progress: Progress | None = None, cancel: Cancel | None = None) -> Motion:
        times, monitor = checked_times(times), Monitor(progress, cancel)
        angles, stages, snapped = self._angles(times, monitor.part(0.0, 0.9))
        positions, gaps = self.locate(times, angles)
        energies = np.zeros(len(times))
        for index, path in enumerate(self.paths):
            energies[stages == index] = path.goal.energies(angles[stages == index])
        notices = self.notices
        if snapped:
            message = (
                f"No closed pose was found at {snapped} of the times, so those frames repeat the nearest "
                "closed one. A real structure has to snap through there."
            )
            notices = (*notices, Notice("snap", message))
        monitor.advance(1.0)
        for array in (positions, angles, gaps, energies, times, stages):
            frozen(array)
        return Motion(
            positions, angles, gaps, energies, times, stages, self.status, self.reason, notices, self
        )

    @one_blas_thread()
    def locate(self, times: Array, angles: Array, body_poses: Array | None = None) -> tuple[Array, Array]:
        """Return the positions and gaps for the angles at some times, and fill in the poses if given."""
        placement = self.mechanism.placement
        positions, gaps = placement.locate(angles, body_poses)
        collapsed = np.flatnonzero(
            collapsed_frames(self.mechanism.facets, self.mechanism.mesh, positions, self.precision)
        )
        if len(collapsed):
            # The reference frame keeps the directions that it had a moment earlier.
            moment = min(max(1e-3, 10 * self.precision**0.5), 0.02)
            guides = self._angles(np.abs(times[collapsed] - moment), Monitor())[0]
            poses = None if body_poses is None else body_poses[collapsed]
            positions[collapsed] = placement.locate(angles[collapsed], poses, guides)[0]
            if body_poses is not None:
                body_poses[collapsed] = poses
        return positions, gaps

    @one_blas_thread()
    def _angles(self, times: Array, monitor: Monitor) -> tuple[Array, Array, int]:
        bounds = self.stage_times
        stages = self.stages_at(times)
        fractions = (times - bounds[stages]) / np.diff(bounds)[stages]
        angles, snapped = np.empty((len(times), len(self.mechanism.hinges))), 0
        for stage in np.unique(stages).tolist():
            chosen = stages == stage
            part = monitor.part(bounds[stage], bounds[stage + 1])
            angles[chosen], missed = self._samplers[stage].angles(fractions[chosen], part)
            snapped += missed
        return angles, stages, snapped

"""The motion of paper: splines through its poses, paced by how far the vertices move."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any, ClassVar

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from ..base.arrays import Array, frozen, largest, lengths
from ..base.monitor import Cancel, Monitor, Progress
from ..kinematics.mechanism import Mechanism
from ..kinematics.motion import Material, Motion, Trajectory, checked_times
from ..kinematics.reference_frame import anchor_motions
from .equilibrium import State
from .panel_frames import PanelFrames, fitted_motions
from .paper_mesh import PaperMesh
from .quasi_statics import mean_moves, spline
from .shell import Shell

_LEAST_MOVE = 1e-9


@dataclass(frozen=True, eq=False)
class PaperTrajectory(Trajectory):
    """Its mechanism is that of the triangles. Within each stage, the vertices move nearly evenly."""

    material: ClassVar[Material] = "paper"
    mesh: PaperMesh = field(repr=False)
    shell: Shell = field(repr=False)
    frames: PanelFrames = field(repr=False)
    paths: tuple[list[State], ...] = field(repr=False)

    @property
    def precision(self) -> float:
        return self.mechanism.precision

    @property
    def given(self) -> Mechanism:
        return self.mesh.given

    @property
    def origins(self) -> tuple[Array, Array]:
        return self.mesh.facet_origins, self.mesh.vertex_origins

    @cached_property
    def _splines(self) -> list[CubicHermiteSpline]:
        """Each gives the pose and then the angles, as one vector, for the part of its stage that is done."""
        splines = []
        for path in self.paths:
            states = path if len(path) > 1 else path * 2
            poses = np.array([state.pose for state in states])
            held = np.array([self.frames.held_at_home(pose) for pose in poses])
            # The held facet may swing the whole model round while little folds, and a flap may whip round
            # while little else moves, so all three paces count.
            paces = (
                mean_moves(poses),
                mean_moves(held),
                lengths(np.diff(poses, axis=0).swapaxes(1, 2)).max(axis=1),
            )
            moves = np.sum([pace / max(pace.sum(), _LEAST_MOVE) for pace in paces], axis=0) + _LEAST_MOVE
            values = [np.append(state.pose, state.angles) for state in states]
            splines.append(spline(np.append(0, np.cumsum(moves)) / moves.sum(), np.array(values)))
        return splines

    def angles_at(self, time: float) -> Array:
        return self._state(checked_times([time])[0]).angles

    def positions_at(self, time: float) -> Array:
        return self._positions(self._state(checked_times([time])[0]))

    def sample(self, times: Any, *, progress: Progress | None = None, cancel: Cancel | None = None) -> Motion:
        times, monitor = checked_times(times), Monitor(progress, cancel)
        stages, positions = self.stages_at(times), np.empty((len(times), *self.mechanism.mesh.vertices.shape))
        angles, energies = np.empty((len(times), len(self.mechanism.hinges))), np.empty(len(times))
        for frame, time in enumerate(times):
            state = self._state(time)
            positions[frame], angles[frame] = self._positions(state), state.angles
            energies[frame] = self.goals[stages[frame]].energies(state.angles)
            monitor.advance((frame + 1) / len(times))
        # Hinges share their nodes, so none opens. What gives instead is the strain.
        arrays = map(frozen, (positions, angles, np.zeros(len(times)), energies, times, stages))
        return Motion(*arrays, self.status, self.reason, self.notices, self)  # type: ignore[call-arg, arg-type]

    def turn_rate(self, stage: int) -> float:
        turns = sum(largest(b.angles - a.angles) for a, b in pairwise(self.paths[stage]))
        return turns / float(np.diff(self.stage_times)[stage])

    def body_poses(self, times: Array, angles: Array) -> Array:
        """Those that fit the strained triangles best."""
        mesh = self.mechanism.mesh
        bodies = np.repeat(mesh.face_bodies, np.diff(mesh.starts))
        home = mesh.vertices[mesh.corners]
        return np.array(
            [fitted_motions(home, self.positions_at(time)[mesh.corners], bodies) for time in times]
        )

    def _state(self, time: float) -> State:
        stage, size = int(self.stages_at(np.array(time))), self.shell.home.size
        start, end = self.stage_times[stage : stage + 2]
        values = self._splines[stage]((time - start) / (end - start))
        pose = values[:size].reshape(3, -1)
        return State(pose, self.shell.angles(pose, values[size:]))

    def _positions(self, state: State) -> Array:
        mechanism = self.mechanism
        if np.array_equal(state.pose, self.shell.home):
            return mechanism.mesh.vertices.copy()
        points = self.shell.positions(self.frames.held_at_home(state.pose)[None])
        unturned = np.broadcast_to(np.eye(4), (mechanism.graph.body_count, 1, 4, 4))
        motions = anchor_motions(mechanism.facets, mechanism.mesh, points, points, unturned)
        return points[0] if motions is None else points[0] @ motions[0, :3, :3].T + motions[0, :3, 3]

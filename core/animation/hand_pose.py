"""Posing by hand: one hinge is turned, and the rest of the structure follows it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.optimize import brentq

from ..base.arrays import Array, largest, lengths
from ..base.errors import InputError, LockedError
from ..base.monitor import Monitor
from ..kinematics.mechanism import Mechanism
from ..kinematics.motion import Trajectory
from ..schema.stages import HingeKey, Stage
from ..schema.structure import Structure

_STILL = 1e-6
_SAMPLES = 33


@dataclass(frozen=True, eq=False)
class Handle:
    """A hinge's whole reach from one pose, solved once so that dragging it is instant."""

    key: HingeKey
    hinge: int
    origin: Array
    """The angles at which the structure's sequence ends, from where a kept pose is reached."""
    sweeps: tuple[tuple[Trajectory, Array], ...]
    """Down and up, where it can: the trajectory, with the hinge's angle at evenly spaced times."""

    @property
    def start(self) -> float:
        return float(self.sweeps[0][1][0])

    @property
    def reach(self) -> tuple[float, float]:
        angles = np.concatenate([angles for _, angles in self.sweeps])
        return float(angles.min()), float(angles.max())

    @cached_property
    def sense(self) -> float:
        """1 if the side that moves turns right-handedly about ``axis`` as the angle grows, else -1."""
        trajectory = self.sweeps[0][0]
        mesh, end = trajectory.mechanism.mesh, trajectory.positions_at(1 / _SAMPLES)
        moves = np.add.reduceat(lengths(end - trajectory.positions_at(0.0))[mesh.corners], mesh.starts[:-1])
        first, second = moves[trajectory.mechanism.hinges.facets[self.hinge]]
        return 1.0 if second >= first else -1.0

    def locate(self, angle: float) -> tuple[Trajectory, float]:
        """Return the trajectory and the time at which the hinge has an angle, or comes nearest to it."""
        angle = float(np.clip(angle, *self.reach))
        for trajectory, angles in self.sweeps:
            misses, times = angles - angle, np.linspace(0, 1, len(angles))
            for index in np.flatnonzero(np.abs(misses) < _STILL**2)[:1]:
                return trajectory, float(times[index])
            for index in np.flatnonzero(misses[:-1] * misses[1:] < 0)[:1]:
                return trajectory, self._time(trajectory, angle, times[index], times[index + 1])
        return self.sweeps[0][0], 0.0

    def angles(self, angle: float) -> Array:
        trajectory, time = self.locate(angle)
        return trajectory.angles_at(time)

    def axis(self, angle: float) -> Array:
        """Return the (2, 3) ends of the hinge in the pose."""
        trajectory, time = self.locate(angle)
        mechanism = trajectory.mechanism
        facet, mesh = mechanism.hinges.facets[self.hinge, 0], mechanism.mesh
        ring = mesh.corners[
            mesh.face_sources[np.repeat(np.arange(len(mesh.starts) - 1), np.diff(mesh.starts))] == facet
        ]
        ends = [
            ring[mesh.vertex_sources[ring] == vertex][0] for vertex in mechanism.hinges.vertices[self.hinge]
        ]
        return trajectory.positions_at(time)[ends]

    def targets(self, angle: float) -> dict[HingeKey, float]:
        """Return the targets of a stage that ends in the pose: every hinge that has turned."""
        angles, mechanism = self.angles(angle), self.sweeps[0][0].mechanism
        turned = np.flatnonzero(np.abs(angles - self.origin) > _STILL).tolist()
        return {mechanism.hinge_key(hinge): float(angles[hinge]) for hinge in turned}

    def _time(self, trajectory: Trajectory, angle: float, early: float, late: float) -> float:
        def miss(time: float) -> float:
            return trajectory.angles_at(time)[self.hinge] - angle

        if miss(early) * miss(late) > 0:
            return min(early, late, key=lambda time: abs(miss(time)))
        return brentq(miss, early, late, xtol=_STILL**2)


def take_hold(
    structure: Structure,
    key: HingeKey,
    start: Array | None,
    trace: Callable[..., Trajectory],
    monitor: Monitor,
) -> Handle:
    """Solve the reach of a hinge from some angles, or else from the end of the structure's stages."""
    mechanism = Mechanism(structure)
    (hinge,) = mechanism.find_hinges([key]).tolist()
    if hinge < 0:
        raise InputError(
            "The selected edge is no hinge. Select one between two faces that is not rigid or cut."
        )
    origin = mechanism.hinges.initial
    if structure.stages and any(
        s.targets is None or s.targets or s.drive or s.steer for s in structure.stages
    ):
        origin = trace(mechanism, progress=monitor.part(0.0, 0.3).advance).angles_at(1.0)
    start = origin if start is None else start
    posed, sweeps = _starting_at(mechanism, start), []
    for side, limit in enumerate(mechanism.limits[hinge].tolist()):
        if abs(limit - start[hinge]) > _STILL:
            stage = Stage(targets=_guides(mechanism, hinge, limit, start), drive={key: limit})
            part = monitor.part(0.3 + 0.35 * side, 0.65 + 0.35 * side)
            trajectory = trace(replace(posed, stages=(stage,)), progress=part.advance)
            angles = trajectory.sample(np.linspace(0, 1, _SAMPLES)).angles[:, hinge]
            if trajectory.status != "locked" and np.ptp(angles) > _STILL:
                sweeps.append((trajectory, angles))
    if not sweeps:
        raise LockedError(
            f"From this pose, {mechanism.hinge_label(hinge)} cannot turn. Choose another crease."
        )
    return Handle(key, hinge, origin, tuple(sweeps))


def _guides(mechanism: Mechanism, hinge: int, limit: float, start: Array) -> dict[HingeKey, float]:
    """Branches meet in the home pose. There, the marks of the coupled creases say which one is meant."""
    hinges, groups = mechanism.hinges, mechanism.hinge_groups
    coupled, marked = groups == groups[hinge], hinges.targets * (hinges.stiffness > 0)
    if largest(start[coupled]) > _STILL or not marked[coupled].any():
        return {}
    scale = limit / marked[hinge] if marked[hinge] else 1.0
    guides = np.clip(marked * scale, *mechanism.limits.T)
    return {
        mechanism.hinge_key(h): float(guides[h])
        for h in np.flatnonzero(coupled & (marked != 0))
        if h != hinge
    }


def _starting_at(mechanism: Mechanism, angles: Array) -> Structure:
    structure, padded = mechanism.structure, np.append(angles, 0.0)
    sheets = [
        replace(sheet, initial=padded[mechanism.find_hinges((number, a, b) for a, b in sheet.edges.tolist())])
        for number, sheet in enumerate(structure.sheets)
    ]
    linked = padded[mechanism.find_hinges(range(len(structure.connections)))].tolist()
    connections = [replace(c, initial=angle) for c, angle in zip(structure.connections, linked, strict=True)]
    return replace(structure, sheets=tuple(sheets), connections=tuple(connections))

"""The result of folding: a trajectory, and the frames that are taken from it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING, Any, ClassVar, Literal

import numpy as np

from ..base.arrays import Array, frozen
from ..base.errors import InputError
from ..base.messages import Notice
from ..base.monitor import Cancel, Progress
from ..schema.structure import Structure
from .strain import Strain, motion_strain

# Naming a Motion must not load scipy, since the add-on does that as it starts.
if TYPE_CHECKING:
    from .goals import Goal
    from .mechanism import Mechanism
    from .mesh import Mesh

Status = Literal["reached", "stopped", "locked"]
Material = Literal["rigid", "paper"]
MATERIALS = ("rigid", "paper", "auto")
MOST_FRAMES = 100_000
MOST_POSES = 60_000_000
"""Frames times vertices or bodies, which bounds a motion's memory at about 10 GB."""


@dataclass(frozen=True, eq=False)
class Motion:
    """A folding motion.

    Every frame of a rigid one closes, to within ``gap``. Paper has ``strain`` instead.
    """

    positions: Array
    """(frames, vertices, 3), for the vertices of ``mesh``."""
    angles: Array
    """(frames, hinges), in radians from the home pose."""
    gaps: Array
    """The widest opening of a hinge in each frame, over the median edge length."""
    energies: Array
    """½ Σ k (θ - target)² in each frame, with the targets and stiffness of the frame's stage."""
    times: Array
    """Where each frame lies on the trajectory, from 0 to 1."""
    stages: Array
    """The stage of each frame."""
    status: Status
    reason: str
    notices: tuple[Notice, ...]
    trajectory: "Trajectory" = field(repr=False)
    """The path that the frames lie on, which gives exact poses between them too."""

    @property
    def mechanism(self) -> "Mechanism":
        return self.trajectory.mechanism

    @property
    def structure(self) -> Structure:
        return self.mechanism.structure

    @property
    def mesh(self) -> "Mesh":
        return self.mechanism.mesh

    @property
    def gap(self) -> float:
        """The widest opening of any hinge in any frame, over the median edge length."""
        return float(self.gaps.max())

    @property
    def material(self) -> Material:
        return self.trajectory.material

    @cached_property
    def strain(self) -> Strain:
        """How far paper stretches. Rigid facets do not, and their hinges' ``gap`` is the error instead."""
        if self.material == "rigid":
            return Strain(0.0, 0.0)
        return motion_strain(self.mesh.vertices, self.positions, self.mesh.corners, self.mesh.starts)

    @property
    def face_orders(self) -> Array | None:
        """FOLD's ``faceOrders`` for the last frame, if that is flat and its layers were put in order."""
        layers = self.trajectory.layers
        return None if layers is None or self.times[-1] < 1 else layers.face_orders

    @cached_property
    def share(self) -> float:
        """How far the last frame is on the way to the targets, from 0 to 1, weighted by hinge length."""
        return 0.0 if self.status == "locked" else self.trajectory.share_at(float(self.times[-1]))

    @cached_property
    def body_poses(self) -> Array:
        """(frames, bodies, 4, 4): the rigid motions that take each body from its home pose."""
        return frozen(self.trajectory.body_poses(self.times, self.angles))

    @cached_property
    def poses(self) -> Array:
        """(frames, facets, 4, 4): the rigid motions that take each facet from its home pose."""
        return frozen(self.body_poses[:, self.mechanism.graph.bodies])


@dataclass(frozen=True, eq=False, kw_only=True)
class Simulation(Motion):
    """A motion in real time. Its ``energies`` are the sum of the three below, all in joules."""

    seconds: Array
    """The time of each frame since the release."""
    kinetic_energy: Array
    spring_energy: Array
    gravity_energy: Array
    """Counted from the home pose."""


@dataclass(frozen=True, eq=False)
class Trajectory(ABC):
    """The path of a fold, which gives a pose for any time from 0 to 1. Each stage has its share of it."""

    mechanism: "Mechanism"
    goals: tuple["Goal", ...] = field(repr=False)
    status: Status
    reason: str
    notices: tuple[Notice, ...]
    layers: Any = field(default=None, kw_only=True, repr=False)
    """The order of the layers at the end, if it is flat and one was looked for and found."""
    material: ClassVar[Material] = "rigid"

    @property
    def given(self) -> "Mechanism":
        """The mechanism that was folded, before paper divided its facets."""
        return self.mechanism

    @property
    def origins(self) -> tuple[Array, Array]:
        """The given facet and vertex that each of the mechanism's comes from. A new vertex has -1."""
        return np.arange(len(self.mechanism.facets)), np.arange(len(self.mechanism.facets.vertices))

    def stages_at(self, times: Array) -> Array:
        return np.clip(np.searchsorted(self.stage_times, times) - 1, 0, len(self.goals) - 1)

    @cached_property
    def stage_times(self) -> Array:
        """The time at which each stage starts, and then 1."""
        ends = np.cumsum([0.0, *(goal.share for goal in self.goals)])
        return frozen(ends / ends[-1])

    @cached_property
    def share(self) -> float:
        """How far the end is on the way to the targets, from 0 to 1, weighted by hinge length."""
        return 0.0 if self.status == "locked" else self.share_at(1.0)

    def share_at(self, time: float) -> float:
        from .goals import share_of_the_way

        poses = [self.angles_at(each) for each in np.minimum(self.stage_times, time)]
        return share_of_the_way(self.mechanism, self.goals, poses)

    def frame_times(self, frames: int) -> Array:
        """Return evenly spaced times, shifted so that every stage ends on a frame."""
        check_frames(self.mechanism, frames)
        count = len(self.goals)
        if frames <= count:
            return np.linspace(0, 1, frames)
        spare = np.round(self.stage_times * (frames - 1)) - np.arange(count + 1)
        marks = np.maximum.accumulate(np.clip(spare, 0, frames - 1 - count)) + np.arange(count + 1)
        return np.interp(np.arange(frames), marks, self.stage_times)

    @property
    @abstractmethod
    def precision(self) -> float:
        """The error in the coordinates that was forgiven, in edge lengths."""

    @abstractmethod
    def angles_at(self, time: float) -> Array:
        """Return the (hinges,) angles at one time."""

    @abstractmethod
    def positions_at(self, time: float) -> Array:
        """Return the (vertices, 3) positions at one time."""

    @abstractmethod
    def sample(self, times: Any, *, progress: Progress | None = None, cancel: Cancel | None = None) -> Motion:
        """Return the motion with one frame for each time."""

    @abstractmethod
    def turn_rate(self, stage: int) -> float:
        """Return how fast the fastest hinge turns during a stage, in radians for each unit of time."""

    @abstractmethod
    def body_poses(self, times: Array, angles: Array) -> Array:
        """Return (times, bodies, 4, 4), given the angles that ``sample`` found for those times."""


def check_frames(mechanism: "Mechanism", frames: Any) -> None:
    size = max(len(mechanism.mesh.vertices), mechanism.graph.body_count)
    most = min(MOST_FRAMES, MOST_POSES // size)
    if not isinstance(frames, Integral) or not 2 <= int(frames) <= most:
        raise InputError(f"The number of frames is {frames}. Use a whole number from 2 to {most}.")


def checked_times(times: Any) -> Array:
    try:
        array = np.array(times, dtype=float)
    except (TypeError, ValueError):
        array = np.zeros(0)
    if array.ndim != 1 or not len(array) or not ((array >= -1e-9) & (array <= 1 + 1e-9)).all():
        raise InputError("Times on a trajectory run from 0 to 1. Give at least one, within that range.")
    return np.clip(array, 0.0, 1.0)

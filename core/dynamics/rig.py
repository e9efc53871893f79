"""All that is to be simulated: the physics, the pose that it starts in, and what it can touch."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..base.arrays import Array, largest, lengths
from ..numerics.graphs import Forest
from .branch_guides import Guide
from .contact_plates import Plates
from .motors import Motors
from .physics import Physics


@dataclass(frozen=True, eq=False)
class Rig:
    """Lengths are in the structure's unit, and ``physics.scale`` converts them."""

    physics: Physics
    start: Array
    """The angles at release."""
    poses: Array
    """(bodies, 4, 4) at release."""
    limits: Array
    is_free: Array
    """For each piece, whether it floats. Otherwise the body that the fold holds is clamped."""
    plates: Plates
    ground: float | None
    motors: Motors
    guides: tuple[Guide, ...]
    precision: float
    is_locked: bool
    """Whether its fold is. Weight may yet move it another way."""
    stacked: tuple[tuple[int, int], ...] = ()
    """The pairs of bodies that lie on one another at release, with no telling which is on top."""

    @cached_property
    def tree(self) -> Forest:
        mechanism = self.physics.mechanism
        return Forest.from_roots(mechanism.graph.body_count, mechanism.graph.pairs, mechanism.placement.held)

    @cached_property
    def joints(self) -> Array:
        """The hinges that can turn. One between two facets of the same body cannot."""
        first, second = self.physics.mechanism.graph.pairs.T
        return np.flatnonzero(first != second)

    @property
    def edge_length(self) -> float:
        return self.physics.scale * self.physics.mechanism.edge_length

    def placed(self, points: Array, bodies: Array) -> Array:
        """Return where (n, k, 3) home points on n bodies are at release, in the physics' unit."""
        poses = self.poses[bodies]
        return self.physics.scale * (points @ poses[:, :3, :3].swapaxes(1, 2) + poses[:, None, :3, 3])

    @cached_property
    def whole_inertia(self) -> float:
        """A bound on the moment of inertia that any hinge has to turn."""
        inertia = self.physics.inertia
        arms = inertia.centers - inertia.centers.mean(axis=0)
        own = np.trace(inertia.tensors, axis1=1, axis2=2).sum()
        return float(4 * (inertia.masses @ lengths(arms) ** 2 + own))

    @cached_property
    def whole_torque(self) -> float:
        """A bound on the torque that springs, weight and pushing motors put on any hinge."""
        physics = self.physics
        weight = physics.gravity * np.sqrt(self.whole_inertia * physics.inertia.masses.sum())
        return float(np.pi * physics.stiffness.sum() + weight + np.abs(self.motors.torques).sum())

    @cached_property
    def gains(self) -> Array:
        return self.motors.gains(self.whole_torque, self.whole_inertia)

    @cached_property
    def pace(self) -> float:
        """A typical angular frequency: that of one panel under its weight, its spring or its motor."""
        physics = self.physics
        moment = float(np.median(np.trace(physics.inertia.tensors, axis1=1, axis2=2)))
        pulls = largest(physics.stiffness) + largest(self.motors.torques)
        return float(np.sqrt(physics.gravity / self.edge_length + pulls / (2 * moment)))

    def in_units(self, length: float, mass: float, time: float) -> "Rig":
        motors = self.motors.in_units(mass * (length / time) ** 2, time)
        return replace(self, physics=self.physics.in_units(length, mass, time), motors=motors)

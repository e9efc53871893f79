"""The work of springs, weight and a force between two vertices, along the motions that A(θ) allows.

With N a basis of the null space of A(θ), a pose is in equilibrium when Nᵀ(∇E + F ∇d - T) = 0, for the energy
E, a force F that shortens the distance d, and hinge torques T. Derivatives are exact, from the screws.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix

from ...base.arrays import Array, dots, largest, normalized
from ...dynamics.physics import Physics
from ...kinematics.screws import invert
from ...numerics.graphs import Forest
from ...numerics.rank import null_space
from ...schema.precision import COARSEST

_MULTIPLIER_DAMPING = 1e-12


class Statics:
    """A mechanism under load, with the body that the fold holds clamped. Lengths are metres."""

    def __init__(self, physics: Physics, between: tuple[int, int] | None, precision: float) -> None:
        """``between`` holds two vertices of the mesh."""
        self.physics, self.mechanism, self.precision = physics, physics.mechanism, precision
        self.between = None if between is None else np.array(between)
        self.edge_length = physics.scale * self.mechanism.edge_length
        self.torque = (
            largest(physics.stiffness) + physics.gravity * physics.inertia.masses.sum() * self.edge_length
        )
        """The size of the torques and energies in play, against which others count as nothing."""

    @cached_property
    def paths(self) -> csr_matrix:
        """(bodies, hinges): ±1 for each hinge of the spanning tree between the clamp and a body."""
        graph = self.mechanism.graph
        count, pairs = graph.body_count, graph.pairs
        tree = Forest.from_roots(count, pairs, self.mechanism.placement.held)
        children = np.flatnonzero(tree.parents >= 0)
        signs = np.where(pairs[tree.edges[children], 1] == children, 1.0, -1.0)
        paths = csr_matrix((signs, (children, tree.edges[children])), (count, len(pairs)))
        ancestors = csr_matrix((np.ones(len(children)), (children, tree.parents[children])), (count, count))
        while ancestors.nnz:
            paths, ancestors = paths + ancestors @ paths, ancestors @ ancestors
        return paths

    def at(self, angles: Array) -> "LoadedPose":
        return LoadedPose(self, angles)


@dataclass(frozen=True, eq=False)
class PointForces:
    bodies: Array
    points: Array
    forces: Array


@dataclass(frozen=True, eq=False)
class LoadedPose:
    statics: Statics
    angles: Array

    @cached_property
    def poses(self) -> Array:
        placement = self.statics.mechanism.placement
        poses = placement.place(self.angles[None])[1][0]
        return invert(poses[placement.held])[placement.pieces] @ poses

    @cached_property
    def axes(self) -> tuple[Array, Array]:
        """The direction and the middle of each hinge."""
        mechanism = self.statics.mechanism
        first, second = (
            self._placed(mechanism.graph.pairs[:, 0], mechanism.hinges.axes[:, end]) for end in (0, 1)
        )
        return normalized(second - first), (first + second) / 2

    @cached_property
    def motions(self) -> Array:
        """N: an orthonormal (hinges, dof) basis of the null space of A(θ)."""
        mechanism = self.statics.mechanism
        matrix = mechanism.constraint_matrix(self.angles)
        noise = max(self.statics.precision, min(largest(mechanism.residual(self.angles)), COARSEST))
        # It moves, so where rounded coordinates hide even that motion, they are rounded more than they seem.
        while not (basis := null_space(matrix, noise)).shape[1] and noise < COARSEST:
            noise = 10 * max(noise, 1e-8)
        return basis

    @cached_property
    def spring_energy(self) -> float:
        return float(self.statics.physics.spring_energy(self.angles))

    @cached_property
    def gravity_energy(self) -> float:
        physics = self.statics.physics
        return float(physics.gravity_energy(self.poses)) if physics.gravity else 0.0

    @property
    def energy(self) -> float:
        return self.spring_energy + self.gravity_energy

    @cached_property
    def spring_torques(self) -> Array:
        return self.statics.physics.stiffness * (self.statics.physics.rest - self.angles)

    @cached_property
    def weights(self) -> PointForces:
        physics = self.statics.physics
        forces = np.outer(physics.inertia.masses, (0, 0, -physics.gravity))
        return PointForces(np.arange(len(forces)), physics.centers(self.poses), forces)

    @cached_property
    def slope(self) -> Array:
        """∇E, by hinge."""
        return -self.spring_torques - (self.torques_of(self.weights) if self.statics.physics.gravity else 0.0)

    @cached_property
    def spread(self) -> PointForces:
        """Unit forces that push the two vertices apart."""
        mesh, ends = self.statics.mechanism.mesh, self.statics.between
        points = self._placed(mesh.vertex_bodies[ends], mesh.vertices[ends])
        return PointForces(mesh.vertex_bodies[ends], points, normalized(points - points[::-1]))

    @cached_property
    def distance(self) -> float:
        return float(np.linalg.norm(self.spread.points[1] - self.spread.points[0]))

    @cached_property
    def stretch(self) -> Array:
        """∇d, by hinge."""
        return self.torques_of(self.spread)

    def torques_of(self, load: PointForces) -> Array:
        """Return the work that some forces do for a unit turn of each hinge of the tree."""
        beyond, (directions, middles) = self.statics.paths[load.bodies].T, self.axes
        moments = beyond @ np.cross(load.points, load.forces) - np.cross(middles, beyond @ load.forces)
        return dots(directions, moments)

    def stiffness(self, basis: Array, force: float, torques: Array) -> Array:
        """Return the second derivative of E + F d - T·θ along closed motions that set out along a basis."""
        physics, slope = self.statics.physics, self.slope - torques
        matrix: Array = basis.T * physics.stiffness @ basis
        if physics.gravity:
            matrix -= self._work_curvature(self.weights, basis)
        if force:
            matrix += force * (self._work_curvature(self.spread, basis) + self._swing(basis))
            slope = slope + force * self.stretch
        return matrix + self._loop_curvature(slope, basis)

    def _placed(self, bodies: Array, points: Array) -> Array:
        poses = self.poses[bodies]
        return self.statics.physics.scale * ((poses[:, :3, :3] @ points[..., None])[..., 0] + poses[:, :3, 3])

    def _work_curvature(self, load: PointForces, basis: Array) -> Array:
        """For hinge i before hinge j on the way to a point p, ∂²p/∂θi∂θj = ωi × (ωj × (p - qj))."""
        paths, (directions, middles) = self.statics.paths, self.axes
        beyond = paths[load.bodies].T
        outer = (beyond @ (load.points[:, :, None] * load.forces[:, None]).reshape(-1, 9)).reshape(-1, 3, 3)
        outer -= middles[:, :, None] * (beyond @ load.forces)[:, None]
        levers = (outer @ directions[..., None])[..., 0] - directions * np.trace(outer, axis1=1, axis2=2)[
            :, None
        ]
        first, second = self.statics.mechanism.graph.pairs.T
        half = np.zeros((basis.shape[1],) * 2)
        for axis in range(3):
            spins = paths @ (directions[:, axis, None] * basis)
            half += basis.T * levers[:, axis] @ (spins[first] + spins[second]) / 2
        return half + half.T

    def _swing(self, basis: Array) -> Array:
        """A distance also grows as its ends move across it."""
        (directions, middles), ends = self.axes, self.spread
        signs = self.statics.paths[ends.bodies].toarray()[..., None]
        first, second = signs * np.cross(directions, ends.points[:, None] - middles)
        across = np.cross(second - first, ends.forces[1]).T @ basis
        return across.T @ across / self.distance

    def _loop_curvature(self, slope: Array, basis: Array) -> Array:
        """Return λ · Σ [ξi, ξj] θ̇i θ̇j over i < j in each loop, for the multipliers λ of Aᵀλ = -slope."""
        mechanism, half = self.statics.mechanism, np.zeros((basis.shape[1],) * 2)
        if not len(mechanism.loops):
            return half
        matrix = mechanism.constraints.jacobian(self.angles)
        damping = np.full(len(slope), max(_MULTIPLIER_DAMPING, self.statics.precision**2))
        held: Array = slope - self.motions @ (self.motions.T @ slope)
        multipliers, start = matrix.times(mechanism.equations.factor(matrix.blocks, damping).solve(-held)), 0
        for block, hinges in zip(matrix.blocks, matrix.unknowns, strict=True):
            rows, _, count = block.shape
            own, start = (
                multipliers[start : start + rows * count].reshape(rows, 1, count),
                start + rows * count,
            )
            duals = np.cross(block[:3], own[:3], axis=0)
            if rows == 6:
                duals = np.concatenate(
                    [duals + np.cross(block[3:], own[3:], axis=0), np.cross(block[:3], own[3:], axis=0)]
                )
            rates = basis[hinges]
            work = sum(
                dual[..., None] * np.cumsum(row[..., None] * rates, axis=0)
                for dual, row in zip(duals, block, strict=True)
            )
            half += np.tensordot(work, rates, ((0, 1), (0, 1))) / 2
        return half + half.T

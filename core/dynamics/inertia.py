"""The mass of each rigid body, whose facets are thin plates of one density."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array, dots, normalized
from ..kinematics.mechanism import Mechanism


@dataclass(frozen=True, eq=False)
class Inertia:
    """In the home pose."""

    masses: Array
    centers: Array
    """(bodies, 3)"""
    tensors: Array
    """(bodies, 3, 3), about the centres."""

    @classmethod
    def from_mechanism(cls, mechanism: Mechanism, density: float, scale: float) -> "Inertia":
        """``scale`` is the length of the structure's unit, and ``density`` the mass of a unit square."""
        facets, count = mechanism.facets, mechanism.graph.body_count
        owners = facets.corner_facets
        bodies = mechanism.graph.bodies[owners]
        # A fan of signed triangles covers any polygon, convex or not.
        fans = scale * np.concatenate([facets.centers[owners, None], facets.vertices[facets.sides]], axis=1)
        doubled = np.cross(fans[:, 1] - fans[:, 0], fans[:, 2] - fans[:, 0])
        weights = density * dots(doubled, normalized(facets.areas)[owners]) / 2

        def summed(values: Array) -> Array:
            totals = np.zeros((count, *values.shape[1:]))
            np.add.at(totals, bodies, (weights * values.T).T)
            return totals

        masses = summed(np.ones(len(bodies)))
        centers = summed(fans.mean(axis=1)) / masses[:, None]
        arms = fans - centers[bodies, None]
        arms = np.concatenate([arms, arms.sum(axis=1, keepdims=True)], axis=1)
        spreads = summed(arms.swapaxes(1, 2) @ arms / 12)
        traces = np.trace(spreads, axis1=1, axis2=2)
        return cls(masses, centers, traces[:, None, None] * np.eye(3) - spreads)

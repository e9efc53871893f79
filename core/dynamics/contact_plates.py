"""The thin convex solids that stand for the panels when they collide."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array, dots, normalized
from ..kinematics.mechanism import Mechanism
from ..numerics.graphs import first_members

PLATE_THICKNESS = 5e-5
"""In edge lengths. MuJoCo collides only solids."""
PLATE_INSET = 2e-3
"""How far a plate draws back from its edges, in edge lengths, so that neighbours at a vertex do not jam."""


@dataclass(frozen=True, eq=False)
class Plates:
    corners: Array
    """(plates, 8, 3) in the home pose. Some may repeat."""
    bodies: Array
    kept_apart: tuple[tuple[int, int], ...]
    """The pairs of flat bodies that the limits of hinges part exactly: those with a hinge between them, and
    those opposite at a vertex of four, which cannot meet before a hinge there is shut."""

    @classmethod
    def from_outlines(cls, mechanism: Mechanism, outlines: Array, bodies: Array, outward: Array) -> "Plates":
        """Take (plates, 4, 3) convex outlines. ``outward`` is ±1 towards the outside of a solid, or 0."""
        normals = normalized(np.cross(outlines[:, 2] - outlines[:, 0], outlines[:, 3] - outlines[:, 1]))
        lifts = (PLATE_THICKNESS * mechanism.edge_length * normals)[:, None]
        # Sunk into their solids, faces that rest on one another do not overlap.
        middles = outlines - outward[:, None, None] * lifts
        corners = np.concatenate([middles + lifts / 2, middles - lifts / 2], axis=1)
        pairs = np.concatenate([mechanism.graph.pairs, _opposites(mechanism)])
        pairs = np.sort(pairs[_are_flat(mechanism)[pairs].all(axis=1) & (pairs[:, 0] != pairs[:, 1])])
        return cls(corners, bodies, tuple(map(tuple, pairs.tolist())))


def _opposites(mechanism: Mechanism) -> Array:
    loops, rows = (
        mechanism.loops,
        np.bincount(mechanism.constraints.row_loops, minlength=len(mechanism.loops)),
    )
    rings = loops.hinges[loops.starts[:-1][(loops.sizes == 4) & (rows == 3), None] + np.arange(4)]
    bodies = mechanism.graph.pairs[rings]
    return np.stack(np.broadcast_arrays(bodies[:, 0, :, None], bodies[:, 2, None]), axis=-1).reshape(-1, 2)


def _are_flat(mechanism: Mechanism) -> Array:
    facets, bodies = mechanism.facets, mechanism.graph.bodies
    owners = bodies[facets.corner_facets]
    leads = first_members(bodies)[owners]
    heights = dots(facets.vertices[facets.corners] - facets.centers[leads], normalized(facets.areas)[leads])
    return np.bincount(owners, np.abs(heights) > PLATE_THICKNESS * mechanism.edge_length) == 0

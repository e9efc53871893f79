"""Every pair of panels and arms that cross while they follow the thin pattern's motion."""

import numpy as np

from ...analysis.collisions.broad_phase import BoxTree
from ...analysis.collisions.contact import overlap_tolerance
from ...analysis.collisions.pieces import Pieces
from ...analysis.collisions.separation import Snapshot, crossing
from ...base.arrays import Array
from ...base.monitor import Monitor
from ...kinematics.motion import Motion
from .solids import Panels


def find_clashes(motion: Motion, panels: Panels, monitor: Monitor) -> tuple[Array, Array]:
    """Return the (pairs, 2) facets of the thick structure that cross in some frame, and the first such."""
    shape = panels.shape
    tolerance = overlap_tolerance(motion, 1e-6)
    pieces = Pieces.from_mechanism(shape, tolerance)
    home = pieces.corners(shape.mesh.vertices)
    tree, owners = BoxTree(home.mean(axis=0)), panels.owners()[pieces.facets[:, 0]]
    found = []
    for frame, poses in enumerate(motion.poses):
        monitor.advance(frame / len(motion.poses))
        corners = np.einsum("pij,cpj->icp", poses[owners, :3, :3], home) + poses[owners, :3, 3].T[:, None]
        near = tree.near_pairs(corners, corners, tolerance)
        near = near[:, np.not_equal(*pieces.bodies[near])]
        crossed = near[:, crossing(Snapshot.from_corners(frame, corners), near, tolerance)]
        facets = np.sort(pieces.facets[crossed].min(axis=2).T, axis=1)
        found.append(np.column_stack([facets, np.full(len(facets), frame)]))
    table = np.concatenate(found)
    table = table[np.unique(table[:, :2], axis=0, return_index=True)[1]]
    return table[:, :2], table[:, 2]

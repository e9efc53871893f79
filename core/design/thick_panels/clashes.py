"""Every pair of panels and arms that cross while they follow the thin pattern's motion."""

import numpy as np

from ...analysis.collisions.broad_phase import BoxTree
from ...analysis.collisions.contact import Collision, find_collision, overlap_tolerance
from ...analysis.collisions.pieces import Pieces
from ...analysis.collisions.separation import Snapshot, crossing
from ...base.arrays import Array
from ...base.monitor import Monitor
from ...kinematics.mechanism import Mechanism
from .thick_structure import Panels, Thickened, motion_of


def find_clashes(panels: Panels, monitor: Monitor) -> Array:
    """Return (rows, 3): two facets of the thick structure and a frame in which they cross, in frame order."""
    shape, motion = panels.shape, panels.motion
    tolerance = overlap_tolerance(motion, 1e-6)
    pieces = Pieces.from_mechanism(shape, tolerance)
    home = pieces.corners(shape.mesh.vertices)
    tree, owners = BoxTree(home.mean(axis=0)), panels.owners[pieces.facets[:, 0]]
    found = []
    for frame, poses in enumerate(motion.poses):
        monitor.advance(frame / len(motion.poses))
        corners = np.einsum("pij,cpj->icp", poses[owners, :3, :3], home) + poses[owners, :3, 3].T[:, None]
        near = tree.near_pairs(corners, corners, tolerance)
        near = near[:, np.not_equal(*pieces.bodies[near])]
        crossed = near[:, crossing(Snapshot.from_corners(frame, corners), near, tolerance)]
        facets = np.sort(pieces.facets[crossed].min(axis=2).T, axis=1)
        found.append(np.column_stack([facets, np.full(len(facets), frame)]))
    return np.concatenate(found)


def swept_collision(thick: Thickened, monitor: Monitor) -> Collision | None:
    """Fold the thick structure itself, and look between the frames too."""
    motion = motion_of(Mechanism(thick.structure), monitor.part(0.0, 0.3), 2)
    return find_collision(motion, progress=monitor.part(0.3, 1.0).advance)

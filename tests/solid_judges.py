"""Judges of thick panels and printed parts that see only triangles."""

from itertools import combinations

import numpy as np
import trimesh
from manifold3d import Manifold, Mesh64
from rfs.core import fold, save
from scipy.spatial import KDTree


def as_manifold(mesh):
    return Manifold(Mesh64(np.array(mesh.vertices), np.array(mesh.faces, np.uint64)))


def closed_parts(path):
    """Return the connected parts of an STL file. Each must be closed, and face outwards."""
    mesh = trimesh.load(path, process=False)
    points, numbers = np.unique(mesh.vertices, axis=0, return_inverse=True)
    mesh = trimesh.Trimesh(points, numbers.reshape(-1)[mesh.faces], process=False)
    assert mesh.is_watertight and mesh.is_winding_consistent
    parts = list(mesh.split(only_watertight=False))
    assert all(part.volume > 0 for part in parts)
    return parts


def largest_overlap(solids, poses):
    """Return the most volume that two solids share in any of the (frames, solids, 4, 4) poses."""
    most = 0.0
    for frame in poses:
        moved = [solid.transform(pose[:3]) for solid, pose in zip(solids, frame, strict=True)]
        boxes = np.array([solid.bounding_box() for solid in moved])
        for a, b in combinations(range(len(moved)), 2):
            if (boxes[a, :3] < boxes[b, 3:]).all() and (boxes[b, :3] < boxes[a, 3:]).all():
                most = max(most, (moved[a] ^ moved[b]).volume())
    return most


def moving_panels(thick, folder, frames):
    """Return a thick structure's solids as its STL file has them, their poses, and its motion."""
    save(thick, folder / "panels.stl")
    parts, motion = closed_parts(folder / "panels.stl"), fold(thick, frames)
    mesh = motion.mesh
    tree = KDTree(mesh.vertices)
    bodies = [np.bincount(mesh.vertex_bodies[tree.query(part.vertices)[1]]).argmax() for part in parts]
    assert sorted(bodies) == list(range(motion.mechanism.graph.body_count))
    order = np.argsort(bodies)
    return [as_manifold(parts[at]) for at in order], motion.body_poses, motion

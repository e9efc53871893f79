"""A clip as separate rigid bodies, each with a mesh, a location track and a rotation track."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from ..base.arrays import Array, dots, offsets, ranges
from .clip import Clip


@dataclass(frozen=True, eq=False)
class Part:
    """Some faces of a clip's mesh as a mesh of their own."""

    points: Array
    corners: Array
    starts: Array
    vertex_ids: Array
    """The number in the clip's mesh of each vertex. Likewise for faces and corners."""
    face_ids: Array
    corner_ids: Array

    @classmethod
    def from_clip(cls, clip: Clip) -> "Part":
        """Return the whole mesh, in the clip's first frame."""
        mesh = clip.mesh
        counts = (len(mesh.vertices), len(mesh.face_sources), len(mesh.corners))
        return cls(clip.positions[0], mesh.corners, mesh.starts, *map(np.arange, counts))


@dataclass(frozen=True, eq=False)
class Tracks:
    """The keyframes of every body."""

    origins: Array
    """(bodies, 3): the middle of each body in the home pose, about which it turns."""
    locations: Array
    """(frames, bodies, 3)"""
    quaternions: Array
    """(frames, bodies, 4) as w, x, y, z. Each has the sign that is nearer to the frame before."""

    @classmethod
    def from_clip(cls, clip: Clip) -> "Tracks":
        frames, count = clip.body_poses.shape[:2]
        owners = clip.mesh.face_bodies[clip.corner_faces]
        origins = np.zeros((count, 3))
        np.add.at(origins, owners, clip.mesh.vertices[clip.mesh.corners])
        origins /= np.bincount(owners, minlength=count)[:, None]
        turns, shifts = clip.body_poses[..., :3, :3], clip.body_poses[..., :3, 3]
        quaternions = Rotation.from_matrix(np.array(turns).reshape(-1, 3, 3)).as_quat(scalar_first=True)
        quaternions = quaternions.reshape(frames, count, 4)
        agreement = np.concatenate([quaternions[:1, :, 0], dots(quaternions[1:], quaternions[:-1])])
        signs = np.cumprod(np.where(agreement < 0, -1, 1), axis=0)
        return cls(
            origins, np.einsum("fbij,bj->fbi", turns, origins) + shifts, quaternions * signs[..., None]
        )


def body_parts(clip: Clip, origins: Array) -> Iterator[Part]:
    """Yield the mesh of each body in the home pose, measured from its origin."""
    mesh = clip.mesh
    order = np.argsort(mesh.face_bodies, kind="stable")
    groups = np.split(order, np.cumsum(np.bincount(mesh.face_bodies))[:-1])
    for origin, faces in zip(origins, groups, strict=True):
        sizes = mesh.starts[faces + 1] - mesh.starts[faces]
        corner_ids = ranges(mesh.starts[faces], sizes)
        vertex_ids, corners = np.unique(mesh.corners[corner_ids], return_inverse=True)
        yield Part(mesh.vertices[vertex_ids] - origin, corners, offsets(sizes), vertex_ids, faces, corner_ids)

"""A clip as separate rigid bodies, each with a mesh, a location track and a rotation track."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from ..base.arrays import Array, dots, offsets, ranges
from .clip import Clip
from .polygons import Polygons


@dataclass(frozen=True, eq=False)
class Parts:
    """A clip's mesh as one mesh or as several, end to end."""

    mesh: Polygons
    vertex_ids: Array
    """The number in the clip's mesh of each vertex. Likewise for faces."""
    face_ids: Array
    first_vertex: Array
    """Where each part starts, and then the total. Likewise for faces."""
    first_face: Array

    @classmethod
    def whole(cls, clip: Clip) -> "Parts":
        counts = len(clip.mesh.points), len(clip.face_sources)
        return cls(
            clip.mesh, np.arange(counts[0]), np.arange(counts[1]), offsets(counts[:1]), offsets(counts[1:])
        )

    @classmethod
    def by_body(cls, clip: Clip) -> "Parts":
        mesh, owners, count = clip.mesh, clip.rigid.of_faces.astype(np.int64), len(clip.mesh.points)
        faces = np.argsort(owners, kind="stable")
        sizes = mesh.sizes[faces]
        keys = np.repeat(owners[faces], sizes) * count + mesh.corners[ranges(mesh.starts[faces], sizes)]
        keys, corners = np.unique(keys, return_inverse=True)
        bodies, vertices = np.divmod(keys, count)
        parted = Polygons(mesh.points[vertices], corners, offsets(sizes))
        return cls(parted, vertices, faces, offsets(np.bincount(bodies)), offsets(np.bincount(owners)))

    def __len__(self) -> int:
        return len(self.first_face) - 1

    def spans(self, part: int) -> dict[str, slice]:
        """Return a part's elements by domain. Edges are counted as the sides that start at the corners."""
        faces = self.first_face[part : part + 2]
        corners = slice(*self.mesh.starts[faces])
        return {
            "POINT": slice(*self.first_vertex[part : part + 2]),
            "FACE": slice(*faces),
            "CORNER": corners,
            "EDGE": corners,
        }

    def polygons(self, part: int, points: Array) -> Polygons:
        """Return one part, given where the vertices of the clip's mesh are."""
        vertices, faces, corners, _ = self.spans(part).values()
        starts = self.mesh.starts[faces.start : faces.stop + 1] - corners.start
        return Polygons(
            points[self.vertex_ids[vertices]], self.mesh.corners[corners] - vertices.start, starts
        )


@dataclass(frozen=True, eq=False)
class Tracks:
    """The keyframes of every body."""

    origins: Array
    """(bodies, 3): the middle of each body in the home pose, about which it turns."""
    locations: Array
    """(frames, bodies, 3)"""
    quaternions: Array
    """(frames, bodies, 4) as w, x, y, z."""

    @classmethod
    def from_clip(cls, clip: Clip) -> "Tracks":
        poses, owners = clip.rigid.poses, clip.rigid.of_faces[clip.mesh.corner_faces]
        origins = np.zeros((poses.shape[1], 3))
        np.add.at(origins, owners, clip.mesh.points[clip.mesh.corners])
        origins /= np.bincount(owners, minlength=len(origins))[:, None]
        locations = np.einsum("fbij,bj->fbi", poses[..., :3, :3], origins) + poses[..., :3, 3]
        return cls(origins, locations, quaternion_tracks(poses))


def quaternion_tracks(poses: Array) -> Array:
    """Return w, x, y, z of (frames, n, 4, 4) poses, each with the sign that is nearer to the frame before."""
    turns = np.array(poses[..., :3, :3]).reshape(-1, 3, 3)
    quaternions = Rotation.from_matrix(turns).as_quat(scalar_first=True).reshape(*poses.shape[:2], 4)
    agreement = np.concatenate([quaternions[:1, :, 0], dots(quaternions[1:], quaternions[:-1])])
    return quaternions * np.cumprod(np.where(agreement < 0, -1, 1), axis=0)[..., None]

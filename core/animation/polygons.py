"""A polygon mesh as three arrays."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array, next_corners, offsets


@dataclass(frozen=True, eq=False)
class Polygons:
    points: Array
    corners: Array
    """The vertex at each corner, face by face."""
    starts: Array
    """The first corner of each face, then the number of corners."""

    @classmethod
    def joined(cls, meshes: Sequence["Polygons"]) -> "Polygons":
        first = offsets([len(mesh.points) for mesh in meshes])
        return cls(
            np.concatenate([mesh.points for mesh in meshes]),
            np.concatenate(
                [mesh.corners.astype(np.int64) + at for mesh, at in zip(meshes, first, strict=False)]
            ),
            offsets(np.concatenate([mesh.sizes for mesh in meshes])),
        )

    @property
    def sizes(self) -> Array:
        return np.diff(self.starts)

    @property
    def corner_faces(self) -> Array:
        return np.repeat(np.arange(len(self.sizes), dtype=np.int64), self.sizes)

    @property
    def sides(self) -> Array:
        """(corners, 2): the vertex at each corner, and the next one round its face."""
        return np.stack([self.corners, self.corners[next_corners(self.starts)]], axis=1)

    @property
    def centers(self) -> Array:
        return np.add.reduceat(self.points[self.corners], self.starts[:-1]) / self.sizes[:, None]


def transformed(matrix: Array, points: Array) -> Array:
    """Return (..., 3) points moved by a 4×4 matrix."""
    return points @ matrix[:3, :3].T + matrix[:3, 3]

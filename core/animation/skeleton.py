"""A clip as a tree of bones: one for each body, lying along the hinge that joins it to its parent."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array, normalized
from ..numerics.graphs import Forest, components, first_members
from .bodies import quaternion_tracks
from .clip import Clip

_BACKWARDS = -0.99
"""A bone's matrix is a turn away from +Y, which is ill-conditioned for a bone that points along -Y."""


@dataclass(frozen=True, eq=False)
class Skeleton:
    order: Array
    """The bodies, each after its parent."""
    parents: Array
    """-1 for the root of each separate piece, which is its body that moves least."""
    ends: Array
    """(bodies, 2, 3): the head and tail of each bone. A root stands upright on its body."""

    @classmethod
    def from_clip(cls, clip: Clip) -> "Skeleton":
        bodies = clip.rigid
        count = bodies.poses.shape[1]
        turning = np.abs(bodies.poses[:, :, :3, :3] - np.eye(3)).max(axis=(0, 2, 3))
        by_rest = np.argsort(turning, kind="stable")
        roots = by_rest[first_members(components(count, bodies.pairs)[by_rest])]
        forest = Forest.from_roots(count, bodies.pairs, roots)
        ends, hinged = np.empty((count, 2, 3)), forest.parents >= 0
        ends[hinged] = bodies.hinge_axes[forest.edges[hinged]]
        ends[roots] = clip.mesh.centers[first_members(bodies.of_faces)[roots], None]
        ends[roots, 1, 2] += clip.edge_length / 2
        backwards = normalized(ends[:, 1] - ends[:, 0])[:, 1] < _BACKWARDS
        ends[backwards] = ends[backwards, ::-1]
        return cls(forest.order, forest.parents, ends)

    def track(self, clip: Clip, body: int, rest: Array) -> tuple[Array, Array]:
        """Return a bone's locations (frames, 3) and quaternions (frames, 4), given its 4×4 rest matrix."""
        poses, parent = clip.rigid.poses, self.parents[body]
        relative = poses[:, body] if parent < 0 else np.linalg.solve(poses[:, parent], poses[:, body])
        local = np.linalg.solve(rest, relative @ rest)
        return local[:, :3, 3], quaternion_tracks(local[:, None])[:, 0]

    @property
    def levels(self) -> list[Array]:
        """The bodies at each depth of the tree."""
        levels = [np.flatnonzero(self.parents < 0)]
        while len(children := np.flatnonzero(np.isin(self.parents, levels[-1]))):
            levels.append(children)
        return levels

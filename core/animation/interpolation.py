"""How far from rigid folding a player strays halfway between two exact frames, in edge lengths."""

from collections.abc import Iterable
from itertools import pairwise, repeat

import numpy as np
from scipy.spatial.transform import Rotation

from ..base.arrays import Array, largest, lengths, pair_keys
from .bodies import Tracks, quaternion_tracks
from .clip import Clip
from .skeleton import Skeleton


def shape_key_error(clip: Clip) -> float:
    """Return the most that an edge shrinks while its ends move in straight lines. Hinges stay shut."""
    return _stretch(clip, ((before + after) / 2 for before, after in pairwise(clip.positions)))


def armature_error(clip: Clip, skeleton: Skeleton) -> float:
    """Return the most that an edge changes while each bone turns evenly, and so loops open a little."""
    parents, owners, levels = skeleton.parents, clip.rigid.of_vertices, skeleton.levels

    def halfway(frame: int) -> Array:
        poses = clip.rigid.poses[frame : frame + 2].copy()
        poses[:, parents >= 0] = np.linalg.solve(poses[:, parents[parents >= 0]], poses[:, parents >= 0])
        heads = skeleton.ends[:, 0, :, None]
        turns = Rotation.from_quat(quaternion_tracks(poses).sum(axis=0), scalar_first=True).as_matrix()
        shifts = (poses[..., :3, :3] @ heads + poses[..., :3, 3:]).mean(axis=0) - turns @ heads
        for level in levels[1:]:
            above = parents[level]
            turns[level], shifts[level] = (
                turns[above] @ turns[level],
                turns[above] @ shifts[level] + shifts[above],
            )
        return (turns[owners] @ clip.mesh.points[..., None] + shifts[owners])[..., 0]

    return _stretch(clip, map(halfway, range(len(clip) - 1)))


def object_error(clip: Clip, tracks: Tracks) -> float:
    """Return the widest that a hinge opens while each body blends its own keyframes. Panels stay rigid."""
    bodies = clip.rigid.pairs
    arms = clip.rigid.hinge_axes[:, None] - tracks.origins[bodies][:, :, None]
    error = 0.0
    for frame in range(len(clip) - 1):
        between = slice(frame, frame + 2)
        turns = Rotation.from_quat(tracks.quaternions[between].sum(axis=0), scalar_first=True).as_matrix()
        ends = (
            arms @ turns[bodies].swapaxes(2, 3) + tracks.locations[between].mean(axis=0)[bodies][:, :, None]
        )
        error = max(error, largest(lengths(ends[:, 0] - ends[:, 1])))
    return error / clip.edge_length


def _stretch(clip: Clip, halfway_poses: Iterable[Array]) -> float:
    """Paper and the creases of card strain on the frames too. That is no fault of the player's."""
    count = len(clip.mesh.points)
    first, second = np.divmod(np.unique(pair_keys(clip.mesh.sides, count)), count)

    def edges(points: Array) -> Array:
        return lengths(points.take(second, 0) - points.take(first, 0))

    is_rigid = clip.paper is None and clip.card is None
    on_frames = repeat(edges(clip.mesh.points)) if is_rigid else map(edges, clip.positions)
    changes = (
        largest(edges(points) - (before + after) / 2)
        for points, (before, after) in zip(halfway_poses, pairwise(on_frames), strict=False)
    )
    return max(changes) / clip.edge_length

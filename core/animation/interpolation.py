"""How far from rigid folding a player strays halfway between two exact frames, in edge lengths."""

import numpy as np
from scipy.spatial.transform import Rotation

from ..base.arrays import largest, lengths, next_corners, pair_keys
from .bodies import Tracks
from .clip import Clip


def shape_key_error(clip: Clip) -> float:
    """Return the most that an edge shrinks while its ends move in straight lines. Hinges stay shut."""
    mesh = clip.mesh
    following = next_corners(mesh.starts)
    count = len(mesh.vertices)
    sides = np.stack([mesh.corners, mesh.corners[following]], axis=1)
    first, second = np.divmod(np.unique(pair_keys(sides, count)), count)
    true = lengths(mesh.vertices[second] - mesh.vertices[first])
    error = 0.0
    for before, after in zip(clip.positions, clip.positions[1:], strict=False):
        twice = before + after
        error = max(error, largest(lengths(twice.take(second, 0) - twice.take(first, 0)) / 2 - true))
    return error / clip.edge_length


def object_error(clip: Clip, tracks: Tracks) -> float:
    """Return the widest that a hinge opens while each body blends its own keyframes. Panels stay rigid."""
    bodies = clip.hinge_bodies
    arms = clip.hinge_axes[:, None] - tracks.origins[bodies][:, :, None]
    error = 0.0
    for frame in range(len(clip) - 1):
        between = slice(frame, frame + 2)
        turns = Rotation.from_quat(tracks.quaternions[between].sum(axis=0), scalar_first=True).as_matrix()
        ends = (
            arms @ turns[bodies].swapaxes(2, 3) + tracks.locations[between].mean(axis=0)[bodies][:, :, None]
        )
        error = max(error, largest(lengths(ends[:, 0] - ends[:, 1])))
    return error / clip.edge_length

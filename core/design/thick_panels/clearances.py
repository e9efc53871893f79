"""The part of a panel that a convex piece of another body passes through during a motion."""

from collections.abc import Iterator

import numpy as np
import shapely

from ...base.arrays import Array, lengths
from ...kinematics.motion import Motion
from .plates import Plates


class Passages:
    def __init__(self, plates: Plates, motion: Motion, heights: Array, half: float) -> None:
        """Each plate's panel reaches ``half`` above and below one of the ``heights``."""
        self._plates, self._poses, self._heights, self._half = (
            plates,
            motion.body_poses[..., :3, :],
            heights,
            half,
        )
        poses = self._poses[:, plates.bodies]
        self._axes = poses[..., :3] @ plates.frames[:, :, :3]
        self._origins = np.einsum("fpij,pj->fpi", poses[..., :3], plates.frames[:, :, 3]) + poses[..., 3]
        self._origins += self._axes[..., 2] * heights[:, None]
        bounds = shapely.bounds(plates.outlines)
        self._low, self._high = (
            np.insert(bounds[:, at : at + 2], 2, way * half, 1) for at, way in ((0, -1), (2, 1))
        )

    def paths(self, ends: Array, body: int) -> Iterator[tuple[int, Array]]:
        """Yield each plate that a bar of a body may reach, with (steps, points, 2) of it within that panel.

        ``ends`` is (2, corners, 3): the convex outlines of the bar's two ends. The hull of a step's points
        holds what the bar covers of the panel from one frame to the next.
        """
        corners, own = ends.reshape(-1, 3), np.arange(ends.size // 3).reshape(2, -1)
        edges = np.concatenate([np.stack([own, np.roll(own, 1, axis=1)], axis=2).reshape(-1, 2), own.T])
        # An edge sweeps a twisted band, which lies within the tetrahedron of its ends in the two frames.
        later = len(corners) * np.array([[0, 0], [1, 1], [0, 1], [1, 0]])
        ways = own.reshape(-1, 1) + later[2]
        edges = np.concatenate([(edges + later[:, None]).reshape(-1, 2), ways])
        moved = corners @ self._poses[:, body, :, :3].swapaxes(1, 2) + self._poses[:, body, None, :, 3]
        middles = np.einsum("fpi,fpij->fpj", moved.mean(axis=1)[:, None] - self._origins, self._axes)
        reach = lengths(corners - corners.mean(axis=0)).max() + lengths(np.diff(middles, axis=0)).max(axis=0)
        is_near = (lengths(middles - middles.clip(self._low, self._high)) < reach).any(axis=0)
        for plate in np.flatnonzero(is_near & (self._plates.bodies != body)).tolist():
            local = (moved - self._origins[:, plate, None]) @ self._axes[:, plate]
            steps = np.concatenate([local[:-1], local[1:]], axis=1)
            # Between two frames, a corner leaves the straight line by an eighth of its second difference.
            sags = np.pad(np.abs(np.diff(local[..., 2], 2, axis=0)).max(axis=1), 1, "edge") / 8
            halves = self._half + np.minimum(np.maximum(sags[:-1], sags[1:]), self._half)
            low, high = steps.min(axis=1), steps.max(axis=1)
            is_inside = ((low < self._high[plate]) & (high > self._low[plate]))[:, :2].all(axis=1)
            is_inside &= (low[:, 2] < halves) & (high[:, 2] > -halves)
            if is_inside.any():
                yield plate, _within(steps[is_inside][:, edges], halves[is_inside, None, None])


def _within(ends: Array, halves: Array) -> Array:
    """Return the ends of (steps, edges, 2, 3) edges, cut back to a panel. Those outside it repeat one."""
    start, run, heights = ends[:, :, :1], ends[:, :, 1:] - ends[:, :, :1], ends[..., 2]
    rises = np.where(np.abs(run[..., 2]) > 1e-12 * halves, run[..., 2], np.inf)
    shares = np.array([0, 1]) + (heights.clip(-halves, halves) - heights) / rises
    points = start[..., :2] + shares[..., None] * run[..., :2]
    is_inside = ~((heights > halves).all(axis=2) | (heights < -halves).all(axis=2))
    spare = points[np.arange(len(points)), is_inside.argmax(axis=1)]
    return np.where(is_inside[..., None, None], points, spare[:, None]).reshape(len(points), -1, 2)


def covered(steps: Array) -> shapely.Geometry:
    """Return the union of the hulls of (steps, points, 2)."""
    return shapely.union_all(shapely.convex_hull(shapely.linestrings(steps)))

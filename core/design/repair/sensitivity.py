"""Loop closure as a function of the vertices as well as the angles.

Moving a hinge's axis by a twist η changes its loop's product by (Ad P₋ - Ad P₊) η, where P₋ and P₊ are
the running products before and after that hinge.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ...base.arrays import Array, lengths
from ...kinematics.mechanism import Mechanism


@dataclass(frozen=True, eq=False)
class _Batch:
    """Loops of one length. Arrays are (loops, length)."""

    hinges: Array
    signs: Array
    ends: Array
    rows: int


class MovableLoops:
    """The closure of several poses at once. Vertices are in edge lengths."""

    def __init__(self, mechanism: Mechanism, points: Array) -> None:
        """``points`` labels the vertices, alike for those that are kept together."""
        loops = mechanism.loops
        self._batches = []
        for size in np.unique(loops.sizes):
            crossings = loops.starts[:-1][loops.sizes == size, None] + np.arange(size)
            hinges = loops.hinges[crossings]
            ends = mechanism.hinges.vertices[hinges]
            labels = points[ends]
            # Axes that merely happen to meet need not go on meeting, so only a common vertex saves rows.
            meet = (labels[..., None] == labels[:, :1, None]).any(axis=2).all(axis=1).any(axis=1)
            for chosen, rows in ((meet, 3), (~meet, 6)):
                if chosen.any():
                    self._batches.append(
                        _Batch(hinges[chosen], loops.signs[crossings[chosen]], ends[chosen], rows)
                    )

    def residual(self, vertices: Array, poses: Array) -> Array:
        """Return how far each loop is from closing in each of the (poses, hinges)."""
        return np.concatenate([_Product(batch, vertices, poses).residual.ravel() for batch in self._batches])

    def jacobians(self, vertices: Array, poses: Array) -> tuple[sparse.csr_matrix, sparse.csr_matrix]:
        """Return the residual's derivatives near closure, by the flattened vertices and poses."""
        by_vertices, by_angles = [], []
        first_angles = np.arange(len(poses))[:, None, None, None] * poses.shape[1]
        for batch in self._batches:
            product = _Product(batch, vertices, poses)
            coordinates = 3 * batch.ends[:, None, :, :, None] + np.arange(3)
            by_vertices.append(_rows(product.by_vertices(), coordinates, vertices.size))
            by_angles.append(_rows(product.by_angles(), first_angles + batch.hinges[:, None], poses.size))
        return sparse.vstack(by_vertices, "csr"), sparse.vstack(by_angles, "csr")


class _Product:
    """The running products round some loops. Arrays are (poses, loops, length, ...)."""

    def __init__(self, batch: _Batch, vertices: Array, poses: Array) -> None:
        self._batch = batch
        ends = vertices[batch.ends]
        starts = ends[:, :, 0] - ends.mean(axis=(1, 2))[:, None]
        along = ends[:, :, 1] - ends[:, :, 0]
        self._lengths = lengths(along)
        self._directions = along / self._lengths[..., None]
        self._cross = cross = cross_matrices(self._directions)
        angles = (poses[:, batch.hinges] * batch.signs)[..., None, None]
        turns = np.eye(3) + np.sin(angles) * cross + (1 - np.cos(angles)) * (cross @ cross)
        running = [np.broadcast_to(np.eye(3), turns[:, :, 0].shape)]
        for turn in np.moveaxis(turns, 2, 0):
            running.append(running[-1] @ turn)
        products = np.stack(running, axis=2)
        self._after, self._change = products[:, :, 1:], -np.diff(products, axis=2)
        last = running[-1]
        skew = (last - last.swapaxes(-1, -2))[..., [2, 0, 1], [1, 2, 0]]
        # Twice the sine of half the angle, which does not vanish at a half turn.
        parts = [skew / np.sqrt(np.maximum(1 + np.trace(last, axis1=-2, axis2=-1), 1e-30))[..., None]]
        if batch.rows == 6:
            shifts = np.cumsum(_apply(self._change, starts), axis=2)
            self._arms = cross_matrices(_apply(self._after, starts) + shifts)
            parts.append(shifts[:, :, -1])
        self.residual = np.concatenate(parts, axis=-1)

    def by_angles(self) -> Array:
        """Return (poses, loops, rows, length)."""
        axes = _apply(self._after, self._directions * self._batch.signs[..., None])
        if self._batch.rows == 6:
            axes = np.concatenate([axes, _apply(self._arms, axes)], axis=-1)
        return axes.swapaxes(2, 3)

    def by_vertices(self) -> Array:
        """Return (poses, loops, rows, length, ends, coordinates)."""
        tilt = self._change @ self._cross / self._lengths[..., None, None]
        blocks = np.stack([-tilt, tilt], axis=-2)
        if self._batch.rows == 6:
            swing = self._arms @ tilt
            blocks = np.concatenate([blocks, np.stack([self._change - swing, swing], axis=-2)], axis=3)
        return blocks.swapaxes(2, 3)


def cross_matrices(vectors: Array) -> Array:
    """Return the (..., 3, 3) matrices that take the cross product with each vector."""
    return np.cross(np.eye(3), vectors[..., None, :])


def _apply(matrices: Array, vectors: Array) -> Array:
    return (matrices @ vectors[..., None])[..., 0]


def _rows(blocks: Array, columns: Array, width: int) -> sparse.csr_matrix:
    count = int(np.prod(blocks.shape[:3]))
    starts = np.arange(count + 1) * (blocks.size // count)
    return sparse.csr_matrix(
        (blocks.ravel(), np.broadcast_to(columns, blocks.shape).ravel(), starts), (count, width)
    )

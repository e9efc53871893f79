"""Share out the misfit of inexact coordinates among all hinges.

Along a spanning tree, the errors of many loops pile up in the few hinges that close it. Two
least-squares problems on the graph, one for rotations and one for shifts, leave each hinge its own.
"""

import numpy as np
from scipy.sparse import csr_matrix

from ..base.arrays import Array, dots
from ..numerics.least_squares import symmetric_factor
from .facet_hinge_graph import HingeGraph
from .screws import exponential_terms, exponentials, screw_axes


class GapDistribution:
    def __init__(self, graph: HingeGraph, chords: Array, held: Array) -> None:
        """Take the hinges outside the tree, and the bodies that stay in place."""
        pairs, count = graph.pairs, graph.body_count
        signs = np.tile([-1.0, 1.0], len(pairs))
        differences = csr_matrix((signs, pairs.ravel(), np.arange(0, pairs.size + 1, 2)), (len(pairs), count))
        moving = np.ones(count)
        moving[held] = 0
        self._sums = csr_matrix(differences.T.multiply(moving[:, None]))
        anchored = csr_matrix((np.ones(len(held)), (held, held)), (count, count))
        laplacian = self._sums @ self._sums.T + anchored
        self._solve = symmetric_factor(laplacian).solve
        self._pairs, self._chords, self._chord_sums = pairs, chords, self._sums[:, chords]
        self._terms = exponential_terms(screw_axes(graph.hinges.axes[chords]))
        self._middles = np.pad(graph.hinges.axes.mean(axis=1), [(0, 0), (0, 1)], constant_values=1)[..., None]

    def distribute(self, poses: Array, angles: Array) -> Array:
        """Return better (bodies, poses, 4, 4) poses for (poses, hinges) angles."""
        count, frames = poses.shape[:2]
        first, second = self._pairs[self._chords].T
        wanted = (poses[first] @ exponentials(self._terms, angles.T[self._chords]))[..., :3, :3]
        actual = poses[second][..., :3, :3]
        misfits = np.stack(
            [
                dots(wanted[:, :, i], actual[:, :, j]) - dots(wanted[:, :, j], actual[:, :, i])
                for i, j in ((2, 1), (0, 2), (1, 0))
            ],
            axis=-1,
        )
        turns = self._solve(self._chord_sums @ misfits.reshape(len(first), -1) / 2).reshape(count, frames, 3)
        poses = _rotations(turns) @ poses
        rows = poses.reshape(count, -1, 4)
        apart = ((rows[self._pairs[:, 0]] - rows[self._pairs[:, 1]]) @ self._middles).reshape(-1, frames, 4)
        shifts = self._solve(self._sums @ apart[..., :3].reshape(len(apart), -1))
        poses[..., :3, 3] += shifts.reshape(count, frames, 3)
        return poses


def _rotations(turns: Array) -> Array:
    """Return (..., 4, 4) rotations by small vectors. Cayley's formula keeps them exactly rigid."""
    square = dots(turns, turns) / 4
    scaled = turns / (1 + square)[..., None]
    matrices = np.zeros((*turns.shape[:-1], 4, 4))
    matrices[..., :3, :3] = scaled[..., :, None] * turns[..., None, :] / 2
    for axis, row, column in ((0, 2, 1), (1, 0, 2), (2, 1, 0)):
        matrices[..., axis, axis] += (1 - square) / (1 + square)
        matrices[..., row, column] += scaled[..., axis]
        matrices[..., column, row] -= scaled[..., axis]
    matrices[..., 3, 3] = 1
    return matrices

"""Folds along one straight line, the plainest motions and the easiest to lose among many null vectors."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from ...base.arrays import Array, largest
from ...kinematics.mechanism import Mechanism
from ...kinematics.screws import screw_axes
from ...numerics import rank
from ...numerics.graphs import components


def straight_folds(mechanism: Mechanism, precision: float) -> Iterator[Array]:
    """Yield null vectors, as (hinges, 1), that turn only the hinges on one line."""
    looped = np.unique(mechanism.loops.hinges)
    ends = mechanism.hinges.axes[looped]
    ends = ends - ends.mean(axis=(0, 1))
    screws = screw_axes(ends / largest(ends))
    # A line is the same whichever way its hinges are directed.
    pairs = KDTree(np.vstack([screws, -screws])).query_pairs(max(30 * precision, 1e-9), output_type="ndarray")
    lines = components(len(looped), pairs % len(looped))
    matrix = mechanism.constraint_matrix()
    for line in np.flatnonzero(np.bincount(lines) > 1):
        hinges = looped[lines == line]
        for rates in rank.null_space(matrix[:, hinges], precision).T[:1]:
            direction = np.zeros((matrix.shape[1], 1))
            direction[hinges, 0] = rates
            yield direction

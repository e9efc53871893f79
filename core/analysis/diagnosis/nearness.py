"""How near a patch that will not close is to one that does."""

import numpy as np
from scipy.spatial import KDTree

from ...base.arrays import Array, lengths, offsets
from ...kinematics.cycle_basis import Loops
from ...kinematics.pfaffian import Constraints
from ...numerics.graphs import components
from .patches import Patches

_MOST_HINGES = 120
_STEP = 1e-7
_NEAR = 1e-5


def closing_shift(patch: Patches, turns: Array) -> float:
    """Return how far, to first order, vertices must move to close one patch at these turns, as a length.

    A flat patch stays flat. The result is infinite where no small move would do.
    """
    axes = patch.attempt.mechanism.hinges.axes[patch.hinges]
    if len(axes) > _MOST_HINGES or np.abs(patch.excess(turns)).max() > 1e-3:
        return np.inf
    ends = axes.reshape(-1, 3) - axes.mean(axis=(0, 1))
    size = float(np.median(lengths(axes[:, 1] - axes[:, 0])))
    points = components(len(ends), KDTree(ends).query_pairs(_NEAR * size, output_type="ndarray"))
    _, spread, frame = np.linalg.svd(ends)
    ways = frame[:2] if len(spread) < 3 or spread[2] < _NEAR * size else frame
    moves = (points == np.arange(points.max() + 1)[:, None])[:, None, :, None] * ways[None, :, None]
    shapes = ends / size + _STEP * np.concatenate(
        [np.zeros((1, *ends.shape)), moves.reshape(-1, *ends.shape)]
    )

    angles = patch.angles(turns)
    nudges = np.eye(len(angles))
    # The angles may adapt, as long as their headway stays.
    nudges -= np.outer(patch.signs, patch.signs) / (patch.signs @ patch.signs)
    by_shape = _residuals(patch.loops, shapes, np.tile(angles, (len(shapes), 1)))
    by_angle = _residuals(patch.loops, shapes[[0] * len(angles)], angles + _STEP * nudges)
    residual = by_shape[0]
    left, values, _ = np.linalg.svd((by_angle - residual).T / _STEP)
    stresses = left[:, (values > 0.1 * lengths(residual) + 1e-4).sum() :].T
    effects, wanted = stresses @ (by_shape[1:] - residual).T / _STEP, -stresses @ residual
    shifts = np.linalg.lstsq(effects, wanted, rcond=1e-3)[0]
    if not len(wanted) or lengths(effects @ shifts - wanted) > 0.2 * lengths(residual):
        return np.inf
    return size * float(lengths(shifts.reshape(-1, len(ways))).max())


def _residuals(loops: Loops, shapes: Array, angles: Array) -> Array:
    """Return (copies, 6 × loops) for copies of the loops, each with its own hinge ends and angles."""
    copies, count = angles.shape
    hinges = (loops.hinges + count * np.arange(copies)[:, None]).ravel()
    many = Loops(hinges, np.tile(loops.signs, copies), offsets(np.tile(loops.sizes, copies)))
    constraints = Constraints(shapes.reshape(-1, 2, 3), many, _NEAR)
    order = np.argsort(constraints.row_loops, kind="stable")
    owners = constraints.row_loops[order]
    rows = np.zeros((len(many), 6))
    rows[owners, np.arange(len(owners)) - np.searchsorted(owners, owners)] = constraints.residual(
        angles.ravel()
    )[order]
    return rows.reshape(copies, -1)

"""What each hinge carries: the multipliers of its five constraints, from the balance of every body.

Where loops are overconstrained, many sets of reactions balance the load. The one given is that of rigid
panels on hinges that are all equally stiff for each metre, which is the least in that weighted norm.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from ...base.arrays import Array, lengths
from ...kinematics.screws import screw_matrices
from ...numerics.least_squares import symmetric_factor
from .virtual_work import LoadedPose

_DAMPING = 1e-12
_REFINEMENTS = 4
_SHARE = 1e-5
"""A hinge with less of a random state of self-stress has none."""


def hinge_reactions(pose: LoadedPose, force: float, torques: Array) -> tuple[Array, Array]:
    """Return the (hinges, 3) force on each hinge's second facet, and the moment across it at its middle."""
    size = pose.statics.edge_length
    pairs, centers = pose.statics.mechanism.graph.pairs, pose.weights.points
    loads = np.hstack([pose.weights.forces, np.zeros_like(centers)])
    if force:
        ends = pose.spread
        moments = np.cross(ends.points - centers[ends.bodies], ends.forces) / size
        np.add.at(loads, ends.bodies, -force * np.hstack([ends.forces, moments]))
    twists = pose.axes[0] * (pose.spring_torques + torques)[:, None] / size
    np.add.at(loads[:, 3:], pairs, np.stack([-twists, twists], axis=1))
    weights, _, solve = _equilibrium(pose)
    wrenches = (weights @ solve(-loads.ravel()).reshape(-1, 6, 1))[..., 0]
    return wrenches[:, :3], wrenches[:, 3:] * size


def undetermined_hinges(pose: LoadedPose) -> Array:
    """Tell which hinges can carry a reaction without any load."""
    weights, matrix, solve = _equilibrium(pose)
    guess = np.random.default_rng(0).standard_normal(matrix.shape[1])
    stress = (weights @ (guess - solve(matrix @ guess)).reshape(-1, 6, 1))[..., 0]
    mechanism = pose.statics.mechanism
    return (lengths(stress) > _SHARE) & np.isin(np.arange(len(stress)), mechanism.loops.hinges)


def _equilibrium(pose: LoadedPose) -> tuple[Array, sparse.csr_matrix, Callable[[Array], Array]]:
    """Return the (hinges, 6, 6) weights that make wrenches of the unknowns, the matrix that sums them on each
    body, and a function for the least unknowns with a given sum. Moments are counted in edge lengths."""
    statics, (directions, middles) = pose.statics, pose.axes
    mechanism = statics.mechanism
    pairs, spans = mechanism.graph.pairs, (mechanism.hinge_lengths / mechanism.edge_length)[:, None, None]
    weights = np.zeros((len(pairs), 6, 6))
    weights[:, :3, :3] = np.sqrt(spans) * np.eye(3)
    weights[:, 3:, 3:] = np.sqrt(spans**3 / 12) * (np.eye(3) - directions[:, :, None] * directions[:, None])
    arms = (middles[:, None] - pose.weights.points[pairs]) / statics.edge_length
    shifts = np.tile(np.eye(6), (len(pairs), 2, 1, 1))
    shifts[..., 3:, :3] = screw_matrices(np.concatenate([arms, arms], axis=-1))[..., :3, :3]
    signs = np.array([-1.0, 1.0]) * ~np.isin(pairs, mechanism.placement.held)
    blocks = signs[..., None, None] * shifts @ weights[:, None]
    rows, columns = np.broadcast_arrays(
        6 * pairs[..., None, None] + np.arange(6)[:, None],
        6 * np.arange(len(pairs))[:, None, None, None] + np.arange(6),
    )
    shape = (6 * mechanism.graph.body_count, 6 * len(pairs))
    matrix = sparse.csr_matrix((blocks.ravel(), (rows.ravel(), columns.ravel())), shape)
    damping = max(_DAMPING, (10 * statics.precision) ** 2)
    factor = symmetric_factor(matrix @ matrix.T + damping * sparse.identity(shape[0]))

    def solve(sums: Array) -> Array:
        unknowns = np.zeros(shape[1])
        for _ in range(_REFINEMENTS):
            unknowns += matrix.T @ factor.solve(sums - matrix @ unknowns)
        return unknowns

    return weights, matrix, solve

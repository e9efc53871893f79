"""Screw assignment (Section 2.4 and Appendix A.3), and the exponentials of screws (Appendix B.1).

A screw is ordered (ω, v), with v = -ω × q for a point q on it (Eqs. B2 and B3).
"""

import numpy as np

from ..base.arrays import Array, normalized


def screw_axes(axes: Array) -> Array:
    """Return the (..., 6) unit screws of hinges given by their two ends, (..., 2, 3)."""
    direction = normalized(axes[..., 1, :] - axes[..., 0, :])
    return np.concatenate([direction, np.cross(axes[..., 0, :], direction)], axis=-1)


def screw_matrices(screws: Array) -> Array:
    """Return the (..., 4, 4) elements [ξ] of se(3) (Eq. B4)."""
    matrices = np.zeros((*screws.shape[:-1], 4, 4))
    matrices[..., [2, 0, 1], [1, 2, 0]] = screws[..., :3]
    matrices[..., [1, 2, 0], [2, 0, 1]] = -screws[..., :3]
    matrices[..., :3, 3] = screws[..., 3:]
    return matrices


def exponential_terms(screws: Array) -> Array:
    """Return (..., 3, 16): I, [ξ] and [ξ]², which 1, sin θ and 1 - cos θ weigh to exp([ξ]θ)."""
    matrices = screw_matrices(screws)
    terms = np.stack([np.broadcast_to(np.eye(4), matrices.shape), matrices, matrices @ matrices], axis=-3)
    return terms.reshape(*screws.shape[:-1], 3, 16)


def cosines_and_sines(angles: Array) -> tuple[Array, Array]:
    """By the tangent of the half angle: one transcendental function in place of two."""
    tangents = np.tan(angles / 2)
    scales = 2 / (1 + tangents * tangents)
    return scales - 1, scales * tangents


def exponentials(terms: Array, angles: Array) -> Array:
    """Return exp([ξ]θ) as (screws, poses, 4, 4), for the screws' terms and (screws, poses) angles."""
    cosines, sines = cosines_and_sines(angles)
    weights = np.stack([np.ones_like(angles), sines, 1 - cosines], axis=-1)
    return (weights @ terms).reshape(*angles.shape, 4, 4)


def invert(poses: Array) -> Array:
    """Return the inverses of (..., 4, 4) rigid motions."""
    inverse = poses.copy()
    inverse[..., :3, :3] = np.swapaxes(poses[..., :3, :3], -1, -2)
    inverse[..., :3, 3:] = -inverse[..., :3, :3] @ poses[..., :3, 3:]
    return inverse

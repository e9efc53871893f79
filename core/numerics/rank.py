"""Rank and null space of the sparse constraint matrix, without a dense decomposition of it."""

from typing import Any

import numpy as np
from scipy import sparse

from ..base.arrays import Array
from .least_squares import symmetric_factor


def nullity(matrix: sparse.csr_matrix, precision: float) -> int:
    """Count the singular values that errors of ``precision`` could account for.

    By Sylvester's law of inertia, AᵀA - τ²I has one negative pivot for each singular value below τ.
    """
    if not matrix.nnz:
        return int(matrix.shape[1])
    return int((_factor(matrix, -(_threshold(precision) ** 2)).U.diagonal() < 0).sum())


def null_space(matrix: sparse.csr_matrix, precision: float) -> Array:
    """Return an orthonormal (columns, nullity) basis, by inverse iteration on a random block."""
    size, count = matrix.shape[1], nullity(matrix, precision)
    if count in (0, size):
        return np.eye(size)[:, :count] if count else np.zeros((size, 0))
    factor = _factor(matrix, _threshold(precision) ** 2)
    basis = np.random.default_rng(0).standard_normal((size, min(size, count + 4)))
    for _ in range(4):
        # This form of the iteration also removes the rounding errors of the factorisation.
        basis = np.linalg.qr(basis - factor.solve(matrix.T @ (matrix @ basis)))[0]
    image = matrix @ basis
    return basis @ np.linalg.eigh(image.T @ image)[1][:, :count]


def _threshold(precision: float) -> float:
    # Squaring A hides singular values below about 1e-7 in rounding.
    return min(max(1e-6, 20 * precision), 0.05)


def _factor(matrix: sparse.csr_matrix, shift: float) -> Any:
    return symmetric_factor(matrix.T @ matrix + shift * sparse.identity(matrix.shape[1]))

"""Factorisations of AᵀA + D. The sparsity never changes, so the hinges are ordered once."""

from typing import Protocol

import numpy as np
from scipy.linalg.lapack import dpbtrf, dpbtrs
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import reverse_cuthill_mckee

from ..base.arrays import Array, largest
from .dissection import Dissection

_MOST_BAND_WORK = 2e8
"""Hinges times the squared bandwidth, beyond which nested dissection is the faster."""


class Factor(Protocol):
    entries: int

    def solve(self, right: Array) -> Array: ...


class NormalEquations:
    def __init__(self, block_hinges: list[Array], midpoints: Array) -> None:
        """Take the (length, loops) hinges of each batch of loops, and a point on each hinge."""
        band = _Band(block_hinges, len(midpoints))
        narrow = len(midpoints) * band.width**2 <= _MOST_BAND_WORK
        self._method = band if narrow else Dissection(block_hinges, midpoints)

    def factor(self, blocks: list[Array], diagonal: Array) -> Factor:
        """Factorise AᵀA + diag(diagonal), given A's loop Jacobians. The diagonal must be positive."""
        grams = [np.einsum("ril,rjl->ijl", block, block) for block in blocks]
        # Rounding can swallow a tiny diagonal and leave the matrix indefinite.
        for extra in (0.0, 1e-13, 1e-11, 1e-8, 1e-4):
            if factor := self._method.factor(grams, diagonal + extra):
                return factor
        raise FloatingPointError("The constraint matrix is not finite.")


class _Band:
    """LAPACK's banded Cholesky, after reverse Cuthill-McKee."""

    def __init__(self, block_hinges: list[Array], size: int) -> None:
        own = np.arange(size)
        grids = [np.broadcast_arrays(hinges[:, None], hinges[None]) for hinges in block_hinges]
        rows, columns = (np.concatenate([*(grid[side].ravel() for grid in grids), own]) for side in (0, 1))
        pattern = csr_matrix((np.ones(len(rows), bool), (rows, columns)), shape=(size, size))
        self.order = reverse_cuthill_mckee(pattern, symmetric_mode=True).astype(np.int64) if size else own
        self.rank = np.argsort(self.order)
        rows, columns = self.rank[rows], self.rank[columns]
        self.width = int(largest(rows - columns)) + 1
        self._kept = np.flatnonzero(rows >= columns)
        self._slots = (columns * self.width + rows - columns)[self._kept]

    def factor(self, grams: list[Array], diagonal: Array) -> Factor | None:
        values = np.concatenate([*(gram.ravel() for gram in grams), diagonal])[self._kept]
        band = np.bincount(self._slots, values, len(diagonal) * self.width).reshape(-1, self.width)
        lower, failure = dpbtrf(band.T, lower=1, overwrite_ab=1)
        return None if failure else _BandFactor(self, lower)


class _BandFactor:
    def __init__(self, band: _Band, lower: Array) -> None:
        self._band, self._lower, self.entries = band, lower, lower.size

    def solve(self, right: Array) -> Array:
        return dpbtrs(self._lower, right[self._band.order], lower=1, overwrite_b=1)[0][self._band.rank]

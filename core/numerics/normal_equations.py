"""Factorisations of JᵀJ + D by qdldl. The sparsity never changes, so the unknowns are ordered once."""

from collections.abc import Sequence
from dataclasses import dataclass
from threading import Lock
from typing import Any

import numpy as np
import qdldl
from scipy.sparse import csc_matrix

from ..base.arrays import Array, offsets

_MANY_BLOCKS = 200
"""From here on, a call for each row costs less than computing the lower halves too."""


class NormalEquations:
    """For a Jacobian that comes in batches of small dense blocks, each on a few of the unknowns."""

    def __init__(self, block_unknowns: Sequence[Array], size: int) -> None:
        """Take the (width, blocks) unknowns of each batch."""
        self._arguments = block_unknowns, size
        self._halves = [np.triu_indices(len(unknowns)) for unknowns in block_unknowns]
        rows, columns = (
            np.concatenate(
                [
                    *(u[half[side]].ravel() for u, half in zip(block_unknowns, self._halves, strict=True)),
                    np.arange(size),
                ]
            ).astype(np.int64)
            for side in (0, 1)
        )
        keys, self._slots = np.unique(
            np.maximum(rows, columns) * size + np.minimum(rows, columns), return_inverse=True
        )
        starts = offsets(np.bincount(keys // max(size, 1), minlength=size))
        self._upper = csc_matrix((np.ones(len(keys)), keys % max(size, 1), starts), shape=(size, size))
        self._solver: Any = None
        self._loaded: Array | None = None
        self._lock = Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return NormalEquations, self._arguments

    def factor(self, blocks: Sequence[Array], diagonal: Array) -> "Factor":
        """Factorise JᵀJ + diag(diagonal), given J's (rows, width, blocks) batches and a positive diagonal.

        Within a block, an unknown may occur again only in a column of zeros.
        """
        grams = (gram for pair in zip(blocks, self._halves, strict=True) for gram in _upper_grams(*pair))
        entries = np.concatenate([*(gram.ravel() for gram in grams), np.zeros(len(diagonal))])
        values, own = (
            np.bincount(self._slots, entries, self._upper.nnz).astype(float, copy=False),
            self._upper.indptr[1:] - 1,
        )
        # A diagonal that drowned in rounding could leave a pivot of 0.
        values[own] += np.maximum(diagonal, 4e-15 * values[own])
        return Factor(self, values)

    def solve(self, values: Array, right: Array) -> Array:
        """qdldl holds one factorisation for each ordering, so an older matrix is factorised again."""
        with self._lock:
            if values is not self._loaded:
                self._upper.data = self._loaded = values
                if self._solver is None:
                    self._solver = qdldl.Solver(self._upper, upper=True)
                else:
                    self._solver.update(self._upper, upper=True)
            return self._solver.solve(right)


def _upper_grams(block: Array, half: tuple[Array, ...]) -> list[Array]:
    """Return the upper halves of a batch's JᵀJ, row after row."""
    if block.shape[2] < _MANY_BLOCKS:
        return [np.einsum("ril,rjl->ijl", block, block)[half]]
    return [np.einsum("rl,rjl->jl", block[:, row], block[:, row:]) for row in range(block.shape[1])]


@dataclass(frozen=True, eq=False)
class Factor:
    equations: NormalEquations
    values: Array

    def solve(self, right: Array) -> Array:
        return np.atleast_1d(self.equations.solve(self.values, right)) if len(right) else right

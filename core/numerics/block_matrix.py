"""A sparse Jacobian kept as it is computed: in batches of small dense blocks."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array


@dataclass(frozen=True, eq=False)
class BlockMatrix:
    """Within a batch, the first rows of all blocks come first, then the second rows, and so on."""

    blocks: Sequence[Array]
    """(rows, width, blocks) for each batch."""
    unknowns: Sequence[Array]
    """(width, blocks): the columns of each."""
    size: int

    def times(self, vector: Array) -> Array:
        pairs = zip(self.blocks, self.unknowns, strict=True)
        parts = [np.einsum("rkl,kl->rl", block, vector.take(columns)).ravel() for block, columns in pairs]
        return parts[0] if len(parts) == 1 else np.concatenate([np.zeros(0), *parts])

    def transposed_times(self, vector: Array) -> Array:
        total, start = np.zeros(self.size), 0
        for block, columns in zip(self.blocks, self.unknowns, strict=True):
            rows, _, count = block.shape
            own, start = vector[start : start + rows * count].reshape(rows, count), start + rows * count
            total += np.bincount(columns.ravel(), np.einsum("rkl,rl->kl", block, own).ravel(), self.size)
        return total

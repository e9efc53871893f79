"""A sparse Cholesky factorisation by nested dissection, in batches of small dense matrices.

The loops are halved again and again. A hinge is eliminated in the smallest part that holds all its
loops. The parts of one level do not depend on one another, so each level is a few array operations.
"""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array, offsets

_LEAF_LOOPS = 16
_HALVINGS_PER_LEVEL = 2
_CUT_NORMALS = np.array(
    [[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 0], [1, -1, 0], [1, 0, 1], [1, 0, -1], [0, 1, 1], [0, 1, -1]],
    float,
)


@dataclass(frozen=True, eq=False)
class _Fronts:
    """Parts of like size. Their hinges are padded with the hinge count."""

    parts: Array
    pivots: Array
    """(parts, hinges) that are eliminated here."""
    border: Array
    """(parts, hinges) that are shared with other parts."""
    entries: slice
    """Where their matrices lie among the level's."""


@dataclass(frozen=True, eq=False)
class _Level:
    slots: Array
    """Where each entry of the matrices from the level below is added."""
    fronts: list[_Fronts]


class Dissection:
    def __init__(self, block_hinges: list[Array], midpoints: Array) -> None:
        """Take the (length, loops) hinges of each batch of loops, and a point on each hinge."""
        self.size = len(midpoints)
        first = offsets([hinges.shape[1] for hinges in block_hinges])
        hinges = np.concatenate([block.ravel() for block in block_hinges])
        loops = np.concatenate(
            [np.tile(np.arange(b.shape[1]) + at, len(b)) for b, at in zip(block_hinges, first, strict=False)]
        )
        hinges, loops = np.divmod(np.unique(hinges * first[-1] + loops), first[-1])
        leaves = _halve(
            np.concatenate([midpoints[block].mean(axis=0) for block in block_hinges]), hinges, loops
        )
        self._unlooped = np.setdiff1d(np.arange(self.size), hinges)
        self._levels: list[_Level] = []
        below = [
            (leaves[start:end], b.T) for b, start, end in zip(block_hinges, first, first[1:], strict=False)
        ]
        parts = leaves[loops]
        while len(hinges):
            hinges, parts = np.divmod(np.unique(hinges * 2**32 + parts), 2**32)
            shared = np.bincount(hinges)[hinges] > 1
            self._levels.append(self._level(hinges, parts, shared, below))
            below = [
                (fronts.parts >> _HALVINGS_PER_LEVEL, fronts.border) for fronts in self._levels[-1].fronts
            ]
            hinges, parts = hinges[shared], parts[shared] >> _HALVINGS_PER_LEVEL

    def _level(self, hinges: Array, parts: Array, shared: Array, below: list[tuple[Array, Array]]) -> _Level:
        count = int(parts.max()) + 1
        kinds = 2 * parts + shared
        sizes = np.bincount(kinds, minlength=2 * count)
        local = np.argsort(np.argsort(kinds, kind="stable")) - offsets(sizes)[kinds]
        totals = sizes[::2] + sizes[1::2]
        classes = np.where(
            totals > 0, np.floor(2 * np.log2(totals / np.median(totals[totals > 0]) + 1e-9) + 0.5), np.nan
        )
        bases, strides, fronts, end = np.zeros(count, np.int64), np.zeros(count, np.int64), [], 0
        for each in np.unique(classes[totals > 0]):
            members = np.flatnonzero(classes == each)
            inner, outer = sizes[2 * members].max(), sizes[2 * members + 1].max()
            chosen = classes[parts] == each
            local[chosen & shared] += inner
            table = np.full((len(members), inner + outer), self.size)
            table[np.searchsorted(members, parts[chosen]), local[chosen]] = hinges[chosen]
            strides[members] = inner + outer
            bases[members] = end + np.arange(len(members)) * (inner + outer) ** 2
            start, end = end, end + len(members) * (inner + outer) ** 2
            fronts.append(
                _Fronts(members, table[:, :inner].copy(), table[:, inner:].copy(), slice(start, end))
            )
        keys, slots = hinges * 2**32 + parts, []
        for owners, table in below:
            # Padding carries zeros, so it may be added anywhere.
            owners = np.minimum(owners, count - 1)
            at = np.searchsorted(keys, table * 2**32 + owners[:, None])
            places = np.where(table < self.size, np.append(local, 0)[at], 0)
            rows = bases[owners, None] + places * strides[owners, None]
            slots.append((rows[:, :, None] + places[:, None, :]).ravel())
        return _Level(np.concatenate(slots), fronts)

    def factor(self, grams: list[Array], diagonal: Array) -> "DissectedFactor | None":
        """Factorise the sum of the loops' (length, length, loops) matrices and a diagonal, if definite."""
        updates = [gram.transpose(2, 0, 1) for gram in grams]
        padded, steps = np.append(diagonal, 1.0), []
        for level in self._levels:
            values = np.concatenate([update.ravel() for update in updates])
            entries, updates = np.bincount(level.slots, values, level.fronts[-1].entries.stop), []
            for fronts in level.fronts:
                count, inner = fronts.pivots.shape
                width = inner + fronts.border.shape[1]
                flat = entries[fronts.entries].reshape(count, -1)
                flat[:, : inner * (width + 1) : width + 1] += padded[fronts.pivots]
                matrices = flat.reshape(count, width, width)
                try:
                    inverse = _inverse_cholesky(matrices[:, :inner, :inner])
                except np.linalg.LinAlgError:
                    return None
                coupling = inverse @ matrices[:, :inner, inner:]
                update = np.negative(coupling.swapaxes(1, 2)) @ coupling
                updates.append(np.add(update, matrices[:, inner:, inner:], out=update))
                steps.append((fronts, inverse, coupling))
        return DissectedFactor(steps, self._unlooped, diagonal[self._unlooped])


class DissectedFactor:
    def __init__(self, steps: list[tuple[_Fronts, Array, Array]], unlooped: Array, diagonal: Array) -> None:
        self._steps, self._unlooped, self._diagonal = steps, unlooped, diagonal
        self.entries = sum(inverse.size + coupling.size for _, inverse, coupling in steps)

    def solve(self, right: Array) -> Array:
        values, halves = np.append(right, 0.0), []
        for fronts, inverse, coupling in self._steps:
            halves.append(inverse @ values[fronts.pivots][..., None])
            passed = halves[-1].swapaxes(1, 2) @ coupling
            values -= np.bincount(fronts.border.ravel(), passed.ravel(), len(values))
        for fronts, inverse, coupling in reversed(self._steps):
            rest = halves.pop() - coupling @ values[fronts.border][..., None]
            values[fronts.pivots] = (rest.swapaxes(1, 2) @ inverse)[:, 0]
        values[self._unlooped] /= self._diagonal
        return values[:-1]


def _inverse_cholesky(matrices: Array) -> Array:
    """Return L⁻¹ for a stack of matrices L Lᵀ."""
    size = matrices.shape[1]
    if size <= 24:
        # An upper triangle is inverted without row exchanges, which keeps tiny entries accurate.
        return np.ascontiguousarray(np.linalg.inv(np.linalg.cholesky(matrices).swapaxes(1, 2)).swapaxes(1, 2))
    half, inverse = size // 2, np.zeros(matrices.shape)
    first = inverse[:, :half, :half] = _inverse_cholesky(matrices[:, :half, :half])
    across = matrices[:, half:, :half] @ first.swapaxes(1, 2)
    rest = matrices[:, half:, half:] - across @ across.swapaxes(1, 2)
    second = inverse[:, half:, half:] = _inverse_cholesky(rest)
    inverse[:, half:, :half] = -second @ across @ first
    return inverse


def _halve(centers: Array, hinges: Array, loops: Array) -> Array:
    """Return each loop's leaf, whose bits tell its halves. Of several cuts, each parts the fewest hinges."""
    count = len(centers)
    links = np.flatnonzero(np.diff(hinges) == 0)
    first, second = loops[links], loops[links + 1]
    heights = (centers - centers.mean(axis=0)) @ _CUT_NORMALS.T
    distinct = np.unique(np.abs(heights).round(9), axis=1, return_index=True)[1]
    orders = np.argsort(heights[:, np.sort(distinct)].T, axis=1, kind="stable")
    parts = np.zeros(count, np.int64)
    for depth in range(max(0, int(np.ceil(np.log2(count / _LEAF_LOOPS))))):
        sizes = np.bincount(parts, minlength=2**depth)
        upper = np.arange(count) >= np.repeat(offsets(sizes)[:-1] + sizes // 2, sizes)
        sides = np.empty(orders.shape, bool)
        np.put_along_axis(sides, orders, upper[None], axis=1)
        cuts = [np.bincount(parts[first], side[first] != side[second], 2**depth) for side in sides]
        parts = 2 * parts + sides[np.argmin(cuts, axis=0)[parts], np.arange(count)]
        keys = parts.astype(np.min_scalar_type(2 ** (depth + 1)))[orders]
        orders = np.take_along_axis(orders, np.argsort(keys, axis=1, kind="stable"), axis=1)
        inside = parts[first] == parts[second]
        first, second = first[inside], second[inside]
    return parts

"""Loop closure by the product of exponentials, and its Pfaffian matrix A(θ) (Section 2.5).

Loops of like length are evaluated together. A rotation is a unit quaternion held as two complex
numbers (w + xi, y + zi), and a vector as (x, y + zi), which takes a third of the array operations.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix

from ..base.arrays import Array, dots, lengths, normalized, offsets
from ..numerics.block_matrix import BlockMatrix
from .cycle_basis import Loops
from .screws import cosines_and_sines

Pair = tuple[Array, Array]

_FARTHEST_MEETING = 100.0
"""Axes that meet further away than this many loop sizes are too nearly parallel for three rows."""


@dataclass(frozen=True, eq=False)
class _Batch:
    """Loops with the same number of rows, padded to one length. Arrays are (length, loops)."""

    loops: Array
    hinges: Array
    axes: Pair
    """Signed by the direction of crossing, and zero in the padding."""
    moments: Pair | None
    """v of each screw about the loop's centre, over the loop's size. None for concurrent loops."""
    feet: Pair | None
    """The point of each axis nearest to the loop's centre, likewise."""
    padding: tuple[Array, ...]
    """The indices of the padding."""

    @cached_property
    def turns(self) -> Array:
        """(2, length, loops): the axes as quaternions."""
        return np.stack([1j * self.axes[0], self.axes[1]])

    @property
    def rows(self) -> int:
        return 3 if self.moments is None else 6


class Constraints:
    """The closure conditions of a set of loops: three rows where the axes meet (Eq. B22), else six.

    Rows are grouped by the kind of loop; ``row_loops`` gives the loop of each. Rotation rows are in
    radians. Translation rows are about the loop's own centre and in units of its size.
    """

    def __init__(self, axes: Array, loops: Loops, tolerance: float) -> None:
        """Take the (hinges, 2, 3) ends of the axes, and the distance within which axes meet."""
        self.hinge_count = len(axes)
        self._batches = list(_batches(axes, loops, tolerance))
        empty = np.zeros(0, np.int64)
        self.row_loops = np.concatenate([empty, *(np.tile(b.loops, b.rows) for b in self._batches)])
        self._columns = np.concatenate(
            [empty, *(np.tile(b.hinges.T.ravel(), b.rows) for b in self._batches)]
        ).astype(np.int32)
        widths = [np.full(b.rows * len(b.loops), len(b.hinges)) for b in self._batches]
        self._row_starts = offsets(np.concatenate([empty, *widths])).astype(np.int32)

    def residual(self, angles: Array) -> Array:
        """Return how far each loop is from closing (Eq. 3). Near closure its derivative is A(θ)."""
        halves = cosines_and_sines(angles / 2)
        return np.concatenate([np.zeros(0), *(_close(batch, halves, False)[0] for batch in self._batches)])

    def linearize(self, angles: Array) -> tuple[Array, list[Array]]:
        """Return the residual, and the loop Jacobians (Eq. 7) of each batch as (rows, length, loops)."""
        halves = cosines_and_sines(angles / 2)
        results = [_close(batch, halves, True) for batch in self._batches]
        return np.concatenate([np.zeros(0), *(r for r, _ in results)]), [blocks for _, blocks in results]

    def jacobian(self, angles: Array) -> BlockMatrix:
        """Return A(θ) in the form that is cheapest to make and to multiply by."""
        return BlockMatrix(self.linearize(angles)[1], self.block_hinges, self.hinge_count)

    def assemble(self, blocks: list[Array]) -> csr_matrix:
        """Return A(θ) by Eq. 8. Padding leaves stored zeros and repeated entries in it."""
        data = np.concatenate([np.zeros(0), *(block.transpose(0, 2, 1).ravel() for block in blocks)])
        shape = (len(self.row_loops), self.hinge_count)
        return csr_matrix((data, self._columns, self._row_starts), shape=shape)

    def matrix(self, angles: Array) -> csr_matrix:
        """Return the sparse Pfaffian matrix A(θ), with a column for every hinge."""
        matrix = self.assemble(self.linearize(angles)[1]).copy()
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        return matrix

    @property
    def block_hinges(self) -> list[Array]:
        """The (length, loops) hinges of each batch's Jacobians."""
        return [batch.hinges for batch in self._batches]


def _batches(axes: Array, loops: Loops, tolerance: float) -> Iterator[_Batch]:
    sizes = loops.sizes
    directions = normalized(axes[:, 1] - axes[:, 0])
    # Few loops of many lengths cost more in calls than in arithmetic, so lengths are rounded up.
    steps = np.array([4, 6, 8, *(2**power * half // 2 for power in range(3, 30) for half in (3, 4))])
    classes = np.searchsorted(steps, sizes)
    for members in (np.flatnonzero(classes == each) for each in np.unique(classes)):
        position = np.arange(sizes[members].max())[:, None]
        real = position < sizes[members]
        crossing = loops.starts[members] + np.where(real, position, 0)
        hinges = loops.hinges[crossing]
        direction = directions[hinges] * (loops.signs[crossing] * real)[..., None]
        ends = axes[hinges]
        center = ((ends[:, :, 0] + ends[:, :, 1]) * real[..., None]).sum(axis=0) / (2 * sizes[members, None])
        ends = ends - center[:, None]
        size = lengths(ends).max(axis=(0, 2))
        moments = np.cross(ends[:, :, 0] / size[:, None], direction)
        feet = np.cross(direction, moments)
        concurrent = _are_concurrent(direction, feet, tolerance / size)
        for chosen, three_rows in ((concurrent, True), (~concurrent, False)):
            if chosen.any():
                yield _Batch(
                    members[chosen],
                    np.ascontiguousarray(hinges[:, chosen]),
                    _pack(direction[:, chosen]),
                    None if three_rows else _pack(moments[:, chosen]),
                    None if three_rows else _pack(feet[:, chosen]),
                    np.nonzero(~real[:, chosen]),
                )


def _are_concurrent(directions: Array, feet: Array, tolerance: Array) -> Array:
    """Tell for each loop whether the point nearest to all its axes lies on every one of them."""
    outer = directions.transpose(1, 2, 0) @ directions.transpose(1, 0, 2)
    count = np.trace(outer, axis1=1, axis2=2)
    normal = (count * (1 + 1e-15))[:, None, None] * np.eye(3) - outer + 1e-14 * np.eye(3)
    point = np.linalg.solve(normal, feet.sum(axis=0)[..., None])[..., 0]
    misses = np.cross(point - feet, directions)
    return (dots(misses, misses).max(axis=0) <= tolerance**2) & (lengths(point) <= _FARTHEST_MEETING)


def _pack(vectors: Array) -> Pair:
    return np.ascontiguousarray(vectors[..., 0]), np.ascontiguousarray(vectors[..., 1] + 1j * vectors[..., 2])


def _close(batch: _Batch, halves: Pair, jacobian: bool) -> tuple[Array, Array]:
    """Multiply out Eq. 3, and carry each screw along by the adjoint of the product so far (Eq. 6)."""
    cosine, sine = halves[0].take(batch.hinges), halves[1].take(batch.hinges)
    cosine[batch.padding] = 1.0
    quaternions = sine * batch.turns
    quaternions[0].real = cosine
    a, b = _products(quaternions, only_last=not jacobian and batch.moments is None)
    # The vector part of the quaternion vanishes only at closure, never at a half turn.
    twice = np.copysign(2.0, a[-1].real)
    rows = [twice * a[-1].imag, twice * b[-1].real, twice * b[-1].imag]
    blocks = np.empty((batch.rows, *sine.shape) if jacobian else 0)
    if jacobian or batch.moments is not None:
        rotation = _Rotation(a, b)
    if jacobian:
        axis = rotation.apply(batch.axes)
        blocks[0], blocks[1], blocks[2] = axis[0], axis[1].real, axis[1].imag
    if batch.moments is not None and batch.feet is not None:
        # With the rotation that includes its own turn, a hinge shifts by sin θ v - (1 - cos θ) q.
        along, inward = 2 * sine * cosine, 2 * sine * sine
        shift = rotation.apply(
            (
                along * batch.moments[0] - inward * batch.feet[0],
                along * batch.moments[1] - inward * batch.feet[1],
            )
        )
        x, p = np.cumsum(shift[0], axis=0), np.cumsum(shift[1], axis=0)
        rows += [x[-1], p[-1].real, p[-1].imag]
        if jacobian:
            moment = rotation.apply(batch.moments)
            across = moment[1] + 1j * (x * axis[1] - axis[0] * p)
            blocks[3], blocks[4], blocks[5] = moment[0] + (p.conj() * axis[1]).imag, across.real, across.imag
    return np.concatenate(rows), blocks


def _products(quaternions: Array, only_last: bool) -> Array:
    """Return the running products of (2, length, loops) quaternions, which are overwritten."""
    count = quaternions.shape[1]
    if only_last:
        # Neighbours are multiplied in pairs, which takes the fewest array operations.
        while (count := quaternions.shape[1]) > 1:
            pairs = _product(quaternions[:, : count - 1 : 2], quaternions[:, 1::2])
            quaternions = np.concatenate([pairs, quaternions[:, -1:]], axis=1) if count % 2 else pairs
    elif count <= 8 or quaternions.shape[2] > 64:
        for index in range(1, count):
            quaternions[:, index] = _product(quaternions[:, index - 1], quaternions[:, index])
    else:
        for gap in (2**power for power in range((count - 1).bit_length())):
            quaternions[:, gap:] = _product(quaternions[:, :-gap], quaternions[:, gap:])
    return quaternions


def _product(left: Array, right: Array) -> Array:
    product, crossed = left[0] * right, right.conj()
    crossed *= left[1]
    product[0] -= crossed[1]
    product[1] += crossed[0]
    return product


class _Rotation:
    def __init__(self, a: Array, b: Array) -> None:
        self.keep = 2 * (a.real**2 + a.imag**2) - 1
        self.lift, self.drop = 2 * a * b.conj(), -2j * a * b
        self.turn, self.mirror = a * a, b * b

    def apply(self, vectors: Pair) -> Pair:
        x, p = vectors
        return x * self.keep + (self.lift * p).imag, self.turn * p + self.mirror * p.conj() + x * self.drop

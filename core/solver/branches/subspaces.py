"""Split the null space into the subspaces that its second-order conditions allow.

A degree-4 vertex's form is a product of two planes, one for each way in which it folds. Choosing a plane
narrows the subspace, which settles other forms in turn. The search is depth first, and exhaustive if it
is allowed to end.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import count

import numpy as np

from ...base.arrays import Array, dots, lengths, normalized
from .cone import Cone

_FRUITLESS_NODES = 4000
"""The search ends after about this many steps without a new branch, or fewer in a large structure."""
_FRUITLESS_ENTRIES = 2e8
"""The same, in steps times the entries of the null space's basis."""


@dataclass(frozen=True, eq=False)
class _Node:
    """A subspace in the coordinates of the null space, so that a deep stack of them stays small."""

    parent: Array
    """An orthonormal basis of the subspace that this one is cut from."""
    planes: Array
    """(planes, parent's dimension): the normals of the cuts."""
    nonzero: Array
    """What must not vanish here, because another node covers that case."""

    def span(self) -> Array:
        if not len(self.planes):
            return self.parent
        normals = normalized(self.planes)
        _, weights, directions = np.linalg.svd(normals, full_matrices=len(normals) < normals.shape[1])
        # Planes that are nearly one are taken as one. If they differ, the next verdict says so.
        return self.parent @ directions[(weights > 0.1 * weights[0]).sum() :].T


class Splitter:
    """Yields subspaces of hinge rates which together hold the tangent of every motion."""

    def __init__(self, cone: Cone, basis: Array, wish: Array, check: Callable[[], None]) -> None:
        self.cut_short = False
        self._cone, self._null, self._wish, self._check = cone, basis, wish, check
        size = basis.shape[1]
        spare = min(_FRUITLESS_NODES + 6 * size, int(_FRUITLESS_ENTRIES / max(basis.size, 1)))
        self._patience = self._budget = spare + 4 * size
        self._root = _Node(np.eye(size), np.zeros((0, size)), np.zeros((0, size)))
        self._covered: list[Array] = []

    def cover(self, basis: Array) -> None:
        """Leave out from now on whatever lies within this subspace."""
        self._covered.append(basis)
        self._budget = self._patience

    def subspaces(self) -> Iterator[Array]:
        """Yield orthonormal bases: the nearest to the wish or the busiest, the stillest, then the rest."""
        main = self._search(1)
        for first in main:
            yield first
            for stillest in self._search(-1, seen=first):
                yield stillest
                break
            yield from main

    def _search(self, preference: int, seen: Array | None = None) -> Iterator[Array]:
        stack = [self._root]
        # The detour to the stillest subspace is one dive, which must not use up the budget.
        for _ in count() if preference > 0 else range(3 * self._null.shape[1]):
            if not stack:
                return
            self._check()
            self._budget -= 1
            if self._budget < 0:
                self.cut_short = True
                return
            node = stack.pop()
            span = node.span()
            if not span.shape[1] or (lengths(node.nonzero @ span) < self._cone.noise).any():
                continue
            basis = self._null @ span
            if any(self._lies_in(basis, covered) for covered in self._covered):
                continue
            verdict = self._cone.judge(basis)
            if verdict.forced:
                stack.append(_Node(span, np.array(verdict.forced), node.nonzero))
            elif verdict.forks:
                forks = sorted(verdict.forks, key=partial(self._promise, basis), reverse=preference < 0)
                # Where both planes hold, a subspace may be a mere part of one found before.
                if preference > 0:
                    stack.append(_Node(span, np.array(forks), node.nonzero))
                for plane, other in (forks, forks[::-1]):
                    stack.append(_Node(span, plane[None], np.vstack([node.nonzero, span @ other])))
            elif seen is None or not self._lies_in(basis, seen):
                yield basis

    def _lies_in(self, basis: Array, other: Array) -> bool:
        if basis.shape[1] > other.shape[1]:
            return False
        return bool(np.abs(basis - other @ (other.T @ basis)).max() < self._cone.noise)

    def _promise(self, basis: Array, plane: Array) -> tuple[float, int]:
        """Return how much of the wish a plane keeps, and how many hinges can move in it."""
        wish = self._wish @ basis
        moving = dots(basis, basis) - (basis @ plane) ** 2 > self._cone.noise**2
        return round(float(lengths(wish - plane * (wish @ plane))), 6), int(moving.sum())

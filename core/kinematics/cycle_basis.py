"""The minimal closure loops of Section 2.3: a minimum cycle basis of a multigraph, by Horton's theorem.

Every cycle through a root is a sum of that root's breadth-first fundamental cycles, none longer than
itself. So taking independent fundamental cycles, shortest first, gives a minimum basis. The search
runs from all roots at once, in rounds of doubling depth. After a round, each edge gets a signature
such that a cycle's signatures cancel exactly when the basis so far spans it (but for a chance of
2^-64). The next round starts only from edges with a signature, and sees only cycles that are new.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array, find, offsets, ranges
from ..numerics.graphs import Forest, components, first_members

_ENTRIES_AT_ONCE = 2_000_000


@dataclass(frozen=True, eq=False)
class Loops:
    """Closed walks over hinges, shortest first."""

    hinges: Array
    """The hinges that the loops cross, one loop after another."""
    signs: Array
    """+1 where a hinge is crossed from its first facet to its second, else -1."""
    starts: Array
    """Where each loop starts in those, then their length."""

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, loop: int) -> Array:
        """Return one loop's hinges in order."""
        loop = range(len(self))[loop]
        return self.hinges[self.starts[loop] : self.starts[loop + 1]]

    @property
    def sizes(self) -> Array:
        return np.diff(self.starts)


def minimum_cycle_basis(count: int, pairs: Array) -> Loops:
    """Return a minimum cycle basis of the graph with ``count`` nodes and the edges ``pairs``."""
    span = _Span(count, pairs)
    search = _Search(count, pairs)
    found: list[Array] = []
    depth = 2
    while span.missing:
        signatures = span.signatures()
        for arcs in search.candidates(signatures, depth):
            found.append(arcs[span.add(arcs >> 1)])
            if not span.missing:
                break
        depth = depth + 1 if depth < 4 else 2 * depth
    arcs = np.concatenate([np.zeros(0, np.int64), *(group.ravel() for group in found)])
    sizes = np.repeat([group.shape[1] for group in found], [len(group) for group in found])
    return Loops(arcs >> 1, 1 - 2 * (arcs & 1), offsets(sizes))


class _Span:
    """The span of the cycles taken so far, in echelon form over a spanning forest's chords."""

    def __init__(self, count: int, pairs: Array) -> None:
        forest = Forest.from_roots(count, pairs, first_members(components(count, pairs)))
        chords = forest.chords(len(pairs))
        # Numbering chords outwards keeps the eliminations short.
        reached = np.argsort(forest.order)[pairs[chords]]
        self.chords = chords[np.lexsort((reached.min(axis=1), reached.max(axis=1)))]
        self.columns = np.full(len(pairs), -1)
        self.columns[self.chords] = np.arange(len(chords))
        self.rows: dict[int, set[int]] = {}
        self.random = np.random.default_rng(0)

    @property
    def missing(self) -> int:
        return len(self.chords) - len(self.rows)

    def add(self, cycles: Array) -> list[int]:
        """Take those of the (cycles, length) edge lists that are independent, and return which."""
        columns = self.columns[cycles]
        order = np.argsort(columns.max(axis=1), kind="stable")
        taken, rows = [], self.rows
        for index, row in zip(order.tolist(), map(set, columns[order].tolist()), strict=True):
            row.discard(-1)
            while row:
                pivot = max(row)
                if pivot not in rows:
                    rows[pivot] = row
                    taken.append(index)
                    break
                row ^= rows[pivot]
        return taken

    def signatures(self) -> Array:
        values = self.random.integers(1, 2**64, len(self.chords), dtype=np.uint64).tolist()
        for pivot in sorted(self.rows):
            values[pivot] = total = 0
            for column in self.rows[pivot]:
                total ^= values[column]
            values[pivot] = total
        signatures = np.zeros(len(self.columns), np.uint64)
        signatures[self.chords] = np.array(values, np.uint64)
        return signatures


@dataclass(frozen=True, eq=False)
class _Level:
    """The (root, node) pairs at one depth, sorted by their key."""

    keys: Array
    parents: Array
    arcs: Array
    branches: Array
    """The first arc of the path from the root."""
    signatures: Array


class _Search:
    """Breadth-first search from many roots. Arc 2e runs along edge e, and arc 2e + 1 against it."""

    def __init__(self, count: int, pairs: Array) -> None:
        self.count, self.pairs = count, pairs
        self.heads = pairs[:, ::-1].ravel()
        self.leaving = np.argsort(pairs.ravel(), kind="stable")
        self.degrees = np.bincount(pairs.ravel(), minlength=count)
        self.first = offsets(self.degrees)

    def candidates(self, signatures: Array, depth: int) -> Iterator[Array]:
        """Yield (cycles, length) arcs by rising length: a shortest cycle for each signature found."""
        ends = self.pairs[signatures != 0]
        # Hubs go first, since no search passes through a root that comes before its own.
        roots = np.unique(np.where(self.degrees[ends[:, 0]] >= self.degrees[ends[:, 1]], *ends.T))
        roots = roots[np.argsort(-self.degrees[roots], kind="stable")]
        rank = np.full(self.count, len(roots), np.int64)
        rank[roots] = np.arange(len(roots))
        batch = max(1, _ENTRIES_AT_ONCE // min(self.count, 4 * depth**2))
        by_length: dict[int, list[Array]] = {}
        for at in range(0, len(roots), batch):
            for arcs in self._cycles_from(roots[at : at + batch], rank, signatures, depth):
                by_length.setdefault(arcs.shape[1], []).append(arcs)
        for length in sorted(by_length):
            yield np.concatenate(by_length[length])

    def _cycles_from(self, roots: Array, rank: Array, signatures: Array, depth: int) -> Iterator[Array]:
        none = np.full(len(roots), -1)
        levels = [_Level(rank[roots] * self.count + roots, none, none, none, np.zeros(len(roots), np.uint64))]
        seen = np.zeros(1, np.uint64)
        while len(levels) <= depth and len(levels[-1].keys):
            level = levels[-1]
            root, node = np.divmod(level.keys, self.count)
            source = np.repeat(np.arange(len(node)), self.degrees[node])
            arc = self.leaving[ranges(self.first[node], self.degrees[node])]
            key = root[source] * self.count + self.heads[arc]
            onward = rank[self.heads[arc]] >= root[source]
            if len(levels) > 1:
                onward &= find(levels[-2].keys, key) < 0
            kept = np.flatnonzero(onward)[np.argsort(key[onward], kind="stable")]
            source, arc, key = source[kept], arc[kept], key[kept]
            branch = level.branches[source] if len(levels) > 1 else arc
            signature = level.signatures[source] ^ signatures[arc >> 1]

            beside = find(level.keys, key)
            odd = np.flatnonzero((beside >= 0) & (arc & 1 == 0))
            new = np.flatnonzero(beside < 0)
            leads = np.diff(key[new], prepend=-1) != 0
            first = new[leads]
            levels.append(_Level(key[first], source[first], arc[first], branch[first], signature[first]))
            even, met = new[~leads], np.cumsum(leads)[~leads] - 1

            for closing, other, other_depth in (
                (odd, beside[odd], len(levels) - 2),
                (even, met, len(levels) - 1),
            ):
                far = levels[other_depth]
                total = np.where(
                    branch[closing] != far.branches[other], signature[closing] ^ far.signatures[other], 0
                )
                total, distinct = np.unique(total.astype(np.uint64), return_index=True)
                fresh = find(seen, total) < 0
                if fresh.any():
                    seen = np.sort(np.concatenate([seen, total[fresh]]))
                    closing, other = closing[distinct[fresh]], other[distinct[fresh]]
                    out = _paths(levels[:-1], source[closing])
                    back = _paths(levels[: other_depth + 1], other)
                    yield np.stack([*reversed(out), arc[closing], *(step ^ 1 for step in back)], axis=1)


def _paths(levels: list[_Level], entries: Array) -> list[Array]:
    """Return the arcs that lead to entries of the last level, the last arc first."""
    arcs = []
    for level in reversed(levels[1:]):
        arcs.append(level.arcs[entries])
        entries = level.parents[entries]
    return arcs

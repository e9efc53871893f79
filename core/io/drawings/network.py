"""Lines as a plane graph: near points merged, and edges split where they cross or touch."""

import numpy as np
from scipy.spatial import cKDTree

from ...base.arrays import Array, dots, lengths, pair_keys
from ...base.errors import InputError
from ...base.input_limits import MAX_FACETS
from ...numerics.graphs import components, first_members
from .lines import BITS, Lines, cross, group_maximum, group_sum
from .neighbours import near_pairs

MAX_CROSSINGS = 2 * MAX_FACETS
"""Each crossing makes about one more facet."""
_PASSES = 16
_CROSSING_WEIGHT = 1e-9
_NEIGHBOURS = 8


class Network:
    """Vertices and edges that ``settle`` makes planar. A vertex joins whatever lies within its reach."""

    def __init__(self, lines: Lines, tolerance: float) -> None:
        self.lines = lines
        self.noise = 1e-13 * lines.size + 1e-15 * float(np.abs(lines.segments).max())
        """What arithmetic alone may move a point by."""
        self.tolerance = max(tolerance, 1e4 * self.noise)
        self.points = lines.segments.reshape(-1, 2).copy()
        self.weights: Array = np.ones(len(self.points))
        """How many drawn ends each vertex stands for. A mere crossing counts for nearly nothing."""
        self.reach: Array = np.full(len(self.points), self.tolerance)
        self.unsettled = np.ones(len(self.points), bool)
        self.ends = np.arange(len(self.points)).reshape(-1, 2)
        """The vertices at which each line now ends."""
        self.edges = self.ends.copy()
        self.sources = np.arange(len(lines))
        """The line of each edge. Of lines that overlap, the one with the lowest rank stays."""
        self.drawn = sum(bit * lines.are(letter) for letter, bit in BITS.items()) + np.zeros(len(lines), int)
        """The bits of all the letters that were drawn along each edge."""
        self._ranks = _ranks(lines)
        _, first, same = np.unique(self.points @ [1, 1j], return_index=True, return_inverse=True)
        self._merge(np.unique(first[same], return_inverse=True)[1])
        if lines.has_curved_creases:
            # The points along a curve are not drawn ends, and must not pull those that are.
            along = np.bincount(self.ends[lines.curved].ravel(), minlength=len(self.points)) == 2
            self.weights[along & (self.weights == 2)] = _CROSSING_WEIGHT

    def settle(self) -> None:
        """Merge and split until no vertex is within reach of another, or of an edge, and no edges cross."""
        self._merge_near()
        for count in range(2 * _PASSES):
            if not self.unsettled.any() or not len(self.edges):
                break
            if count == _PASSES:
                # In a tangle each snap causes the next. Exact crossings alone always come to an end.
                self.tolerance = 1e4 * self.noise
                self.reach[:] = self.tolerance
            self._split()
            self._merge_near()
        else:
            where = self.lines.label(self.points[self.unsettled.argmax()])
            raise InputError(f"The lines near {where} are too tangled to sort out. Redraw them.")
        self.reach[:] = self.tolerance

    def widen(self, reach: Array) -> None:
        """Let vertices reach further, and settle."""
        self.unsettled |= reach > self.reach
        self.reach = np.maximum(self.reach, reach)
        self.settle()

    def move(self, points: Array) -> None:
        """Move the vertices, and settle those that went far enough to meet something."""
        self.unsettled |= lengths(points - self.points) > self.tolerance / 2
        self.points = points
        self.settle()

    def redraw(self, points: Array, edges: Array, parents: Array) -> None:
        """Take other edges, each in place of a ``parents`` edge. ``points`` has the old ones first."""
        added = len(points) - len(self.points)
        self.weights = np.append(self.weights, np.full(added, _CROSSING_WEIGHT))
        self.reach = np.full(len(points), self.tolerance)
        self.points, self.unsettled = points, np.ones(len(points), bool)
        self._set_edges(edges, parents)
        self.settle()

    def relabel(self, edges: Array, angle: float) -> None:
        """Make some edges creases of an angle. Each gets a copy of its line, so the rest of that stays."""
        old, new = np.unique(self.sources[edges], return_inverse=True)
        letter = "V" if angle < 0 else "M"
        self.sources[edges], self.drawn[edges] = len(self.lines) + new, BITS[letter]
        self.lines = self.lines.joined(self.lines.picked(old, letters=letter, angles=angle))
        self.ends, self._ranks = (
            np.concatenate([self.ends, self.ends[old]]),
            np.append(self._ranks, self._ranks[old]),
        )

    def _merge_near(self) -> None:
        for _ in range(_PASSES):
            tree = cKDTree(self.points, balanced_tree=False, compact_nodes=False)
            bound = float(self.reach.max())
            gaps = tree.query(self.points, [2], distance_upper_bound=bound)[0][:, 0]
            near = np.flatnonzero(gaps <= self.reach)
            if not len(near):
                break
            gaps, others = tree.query(self.points[near], _NEIGHBOURS, distance_upper_bound=bound)
            rows, columns = np.nonzero(gaps <= self.reach[near, None])
            labels = components(len(self.points), np.stack([near[rows], others[rows, columns]], axis=1))
            self._merge(self._without_chains(labels, tree))

    def _without_chains(self, labels: Array, tree: cKDTree) -> Array:
        """Break up clusters that run on from point to point, as along a finely drawn curve."""
        count = int(labels.max()) + 1
        spread = lengths(self.points - self.points[first_members(labels)[labels]])
        chains = group_maximum(labels, spread, count) > 3 * group_maximum(labels, self.reach, count)
        if not chains.any():
            return labels
        free, leaders = chains[labels], first_members(labels)[labels]
        for vertex in sorted(np.flatnonzero(free).tolist(), key=lambda vertex: -self.reach[vertex]):
            if free[vertex]:
                near = np.array(tree.query_ball_point(self.points[vertex], 1.5 * self.reach[vertex]))
                leaders[near[free[near]]] = vertex
                free[near] = False
        return np.unique(leaders, return_inverse=True)[1]

    def _merge(self, labels: Array) -> None:
        count = int(labels.max()) + 1
        weights = np.bincount(labels, self.weights)
        # Offsets from one member leave a vertex exactly where it is when all its members agree.
        base = self.points[first_members(labels)]
        offsets = group_sum(labels, (self.points - base[labels]) * self.weights[:, None], count)
        points = base + offsets / weights[:, None]
        moved = self.unsettled | (lengths(points[labels] - self.points) > 100 * self.noise)
        self.unsettled = np.bincount(labels, moved) > 0
        self.points, self.weights, self.reach = points, weights, group_maximum(labels, self.reach, count)
        self.ends = labels[self.ends]
        self._set_edges(labels[self.edges], np.arange(len(self.edges)))

    def _set_edges(self, edges: Array, parents: Array) -> None:
        """Keep one edge for each pair of different vertices."""
        keys = pair_keys(edges, len(self.points))
        order = np.lexsort((self._ranks[self.sources[parents]], keys))
        order = order[edges[order, 0] != edges[order, 1]]
        first = np.flatnonzero(np.diff(keys[order], prepend=-1))
        self.drawn = np.bitwise_or.reduceat(self.drawn[parents[order]], first)
        self.edges, self.sources = edges[order[first]], self.sources[parents[order[first]]]

    def _split(self) -> None:
        """Split edges at the vertices that reach them, and at new vertices where they cross."""
        segments = self.points[self.edges]
        margins, wanted = self.reach[self.edges].max(axis=1), self.unsettled[self.edges].any(axis=1)
        self.unsettled = np.zeros(len(self.points), bool)
        touches, crossings = [np.zeros((0, 2), np.int64)], np.zeros(0, np.int64)
        for first, second in near_pairs(segments, margins, wanted):
            touching, crossing = self._contacts(first, second)
            touches.append(touching)
            crossings = np.union1d(crossings, pair_keys(crossing, len(segments)))
            check_crossings(len(crossings))
        first, second = np.divmod(crossings, len(segments))
        start, along = segments[:, 0], segments[:, 1] - segments[:, 0]
        share = cross(start[second] - start[first], along[second]) / cross(along[first], along[second])
        new = len(self.points) + np.arange(len(crossings))
        self.points = np.concatenate([self.points, start[first] + share.clip(0, 1)[:, None] * along[first]])
        self.weights = np.append(self.weights, np.full(len(new), _CROSSING_WEIGHT))
        self.reach = np.append(self.reach, np.full(len(new), self.tolerance))
        self.unsettled = np.append(self.unsettled, np.zeros(len(new), bool))

        edge, vertex = np.concatenate(touches).T
        bent = np.abs(cross(along[edge], self.points[vertex] - start[edge])) / lengths(along[edge])
        self.unsettled[vertex[bent > 100 * self.noise]] = True
        self._insert(np.concatenate([edge, first, second]), np.concatenate([vertex, new, new]))

    def _contacts(self, first: Array, second: Array) -> tuple[Array, Array]:
        """Return the (edge, vertex) that touch and the (edge, edge) that cross, among pairs of edges."""
        spots = self.points @ [1, 1j]
        touches, crosses = [], np.ones(len(first), bool)
        for edge, other in ((first, second), (second, first)):
            start, end = self.edges[edge].T
            along = spots[end] - spots[start]
            length = np.abs(along)
            turn = along.conj() / length
            sides = []
            for vertex in self.edges[other].T:
                local = (spots[vertex] - spots[start]) * turn
                foreign = (vertex != start) & (vertex != end)
                at = np.flatnonzero(foreign & (np.abs(local.imag) <= self.reach[vertex]))
                # Both halves must be shorter than the edge, or two edges could trade places for ever.
                at = at[np.maximum(np.abs(local[at]), np.abs(local[at] - length[at])) < length[at]]
                touches.append(np.stack([edge[at], vertex[at]], axis=1))
                crosses[at] = False
                sides.append(np.sign(local.imag) * (np.abs(local.imag) > self.noise) * foreign)
            crosses &= sides[0] * sides[1] < 0
        return np.concatenate(touches), np.stack([first[crosses], second[crosses]], axis=1)

    def _insert(self, edge: Array, vertex: Array) -> None:
        if not len(edge):
            return
        start, end = self.points[self.edges[edge].T]
        count = len(self.edges)
        places = np.concatenate(
            [np.repeat([-np.inf, np.inf], count), dots(self.points[vertex] - start, end - start)]
        )
        edge = np.concatenate([np.tile(np.arange(count), 2), edge])
        vertex = np.concatenate([self.edges.T.ravel(), vertex])
        order = np.lexsort((places, edge))
        edge, vertex = edge[order], vertex[order]
        at = np.flatnonzero(edge[1:] == edge[:-1])
        self._set_edges(np.stack([vertex[at], vertex[at + 1]], axis=1), edge[at])


def check_crossings(count: float) -> None:
    """Raise an InputError if lines cross more often than the limit."""
    if count > MAX_CROSSINGS:
        raise InputError(
            f"The drawing is too large: its lines cross more often than the limit of {MAX_CROSSINGS:,} "
            "times. Remove hatching and artwork, or split it into parts."
        )


def _ranks(lines: Lines) -> Array:
    """Order lines for where they overlap: cuts, then the shorter line, then the one drawn later.

    A short line on a long one was put there on purpose. Lines without a target come last.
    """
    length = lengths(lines.segments[:, 1] - lines.segments[:, 0]) / lines.size
    # A crease drawn over the side of an outlined panel is as long as that side, and must stay.
    steps = np.round(100 * np.log(np.maximum(length, 1e-30))) + 5 * lines.are("B")
    classes = np.select([lines.are("C"), lines.are("BMV"), lines.are("U"), lines.are("F")], range(4), 4)
    return np.argsort(np.lexsort((-np.arange(len(lines)), steps, classes)))

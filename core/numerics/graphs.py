"""Connected components and spanning forests of graphs given as pairs of nodes."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csgraph, csr_matrix

from ..base.arrays import Array, find, pair_keys


def adjacency(count: int, pairs: Array) -> csr_matrix:
    """Return the graph as a matrix, with each pair entered in one direction."""
    return csr_matrix((np.ones(len(pairs)), (pairs[:, 0], pairs[:, 1])), shape=(count, count))


def components(count: int, pairs: Array) -> Array:
    """Return each node's component, numbered in the order of their first nodes."""
    return csgraph.connected_components(adjacency(count, pairs), directed=False)[1].astype(np.int64)


def first_members(labels: Array) -> Array:
    """Return the first index at which each of the labels 0, 1, ... occurs."""
    return np.unique(labels, return_index=True)[1]


@dataclass(frozen=True, eq=False)
class Forest:
    """A breadth-first spanning forest. Roots have -1 for their parent and their edge."""

    order: Array
    """The nodes, level by level."""
    parents: Array
    edges: Array
    """The edge from each node to its parent."""

    @classmethod
    def from_roots(cls, count: int, pairs: Array, roots: Array) -> "Forest":
        """Grow the forest from one root in each component."""
        to_roots = np.stack([np.full(len(roots), count), roots], axis=1)
        graph = adjacency(count + 1, np.concatenate([pairs, to_roots]))
        order, parents = csgraph.breadth_first_order(graph, count, directed=False)
        parents = np.where(parents[:count] == count, -1, parents[:count]).astype(np.int64)
        keys, first = np.unique(pair_keys(pairs, count), return_index=True)
        children = np.flatnonzero(parents >= 0)
        edges = np.full(count, -1)
        edges[children] = first[find(keys, pair_keys(np.stack([children, parents[children]], 1), count))]
        return cls(order[1:].astype(np.int64), parents, edges)

    def line(self, node: int) -> Array:
        """Return the nodes from its root, which is left out, down to a node."""
        nodes = []
        while self.parents[node] >= 0:
            nodes.append(node)
            node = self.parents[node]
        return np.array(nodes[::-1], np.int64)

    def chords(self, edge_count: int) -> Array:
        """Return the edges that are not in the forest."""
        outside = np.ones(edge_count, bool)
        outside[self.edges[self.edges >= 0]] = False
        return np.flatnonzero(outside)

"""Forward kinematics (Appendix B.2): from hinge angles to the poses of the bodies and their vertices.

A body's pose is the product of exponentials (Eq. B7) along its path in a spanning tree.
"""

from functools import cached_property, reduce
from typing import Any

import numpy as np
from scipy.sparse import csgraph

from ..base.arrays import Array
from ..numerics.graphs import Forest, adjacency, components, first_members
from ..schema.facets import Facets
from .facet_hinge_graph import HingeGraph
from .gap_distribution import GapDistribution
from .mesh import Mesh
from .reference_frame import anchor_motions
from .screws import exponential_terms, exponentials, invert, screw_axes

_POSES_AT_ONCE = 30_000
"""Few enough to stay in the processor's cache."""
_WIDE_GAP = 3e-5


class ForwardKinematics:
    """Multiplies the hinges' exponentials along a spanning tree of each piece."""

    def __init__(self, facets: Facets, graph: HingeGraph, mesh: Mesh, edge_length: float) -> None:
        self._facets, self._graph, self._mesh, self._edge_length = facets, graph, mesh, edge_length
        count, pairs = graph.body_count, graph.pairs
        self.pieces = components(count, pairs)
        """The disconnected piece that each body belongs to."""
        self.held = _held_bodies(facets, graph, self.pieces)
        """The body of each piece that stays still, unless the anchor moves them all."""
        # Short paths from the middle gather the least error.
        links = adjacency(count, np.concatenate([pairs, pairs[:, ::-1]]))
        self._roots = _middles(links, self.pieces)
        forest, depths = Forest.from_roots(count, pairs, self._roots), _depths(links, self._roots)
        self.depth = int(depths.max())
        self._children = forest.order[forest.parents[forest.order] >= 0]
        self._parents = forest.parents[self._children]
        self._levels = np.searchsorted(depths[self._children], np.arange(1, self.depth + 2)).tolist()
        self._tree = forest.edges[self._children]
        signs = np.where(pairs[self._tree, 1] == self._children, 1.0, -1.0)
        self._terms = exponential_terms(screw_axes(graph.hinges.axes[self._tree]) * signs[:, None])
        places = np.zeros(count, np.int64)
        places[self._children] = np.arange(len(self._children))
        lines = [line for body in self.held.tolist() if len(line := forest.line(body))]
        self._chains = [(forest.parents[line[0]], places[line]) for line in lines]
        self._chords = forest.chords(len(pairs))
        self._pairs = pairs
        self._ends = _homogeneous(graph.hinges.axes)
        self._vertices = _homogeneous(mesh.vertices)[..., None]

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "_distribution"}

    def place(self, angles: Array) -> tuple[Array, Array, Array]:
        """Return the vertex positions, the body poses and the gap for each row of (poses, hinges) angles."""
        body_poses = np.empty((len(angles), len(self.pieces), 4, 4))
        positions, gaps = self.locate(angles, body_poses)
        return positions, body_poses, gaps

    def locate(
        self, angles: Array, body_poses: Array | None = None, guides: Array | None = None
    ) -> tuple[Array, Array]:
        """Return the positions and gaps. The poses are much larger, so they are filled in only on request.

        ``guides`` are other angles, from which a reference frame takes its directions.
        """
        count = len(angles)
        positions, gaps = np.empty((count, len(self._vertices), 3)), np.empty(count)
        batch = max(1, _POSES_AT_ONCE // max(len(self.pieces), len(self._vertices)))
        for part in (slice(start, start + batch) for start in range(0, count, batch)):
            poses = self._held_poses(angles[part])
            gaps[part] = self._gaps(poses, self._chords)
            if (wide := gaps[part] > _WIDE_GAP).any():
                spread = self._distribution.distribute(
                    poses if wide.all() else poses[:, wide], angles[part][wide]
                )
                poses[:, wide], gaps[part][wide] = spread, self._gaps(spread, slice(None))
            points = self._points(poses)
            guide = points if guides is None else self._points(self._held_poses(guides[part]))
            if (motions := anchor_motions(self._facets, self._mesh, points, guide, poses)) is not None:
                points = points @ motions[:, :3, :3].swapaxes(1, 2) + motions[:, None, :3, 3]
            positions[part] = points
            if body_poses is not None:
                body_poses[part] = (poses if motions is None else motions @ poses).swapaxes(0, 1)
        return positions, gaps

    @cached_property
    def _distribution(self) -> GapDistribution:
        return GapDistribution(self._graph, self._chords, self.held)

    def _held_poses(self, angles: Array) -> Array:
        """Return (bodies, poses, 4, 4)."""
        turns = exponentials(self._terms, angles.T[self._tree])
        poses = np.empty((len(self.pieces), len(angles), 4, 4))
        poses[self._roots] = np.eye(4)
        # Each root starts where it must be for the held body to end at home.
        for root, chain in self._chains:
            poses[root] = invert(reduce(np.matmul, turns[chain]))
        for level in map(slice, self._levels, self._levels[1:]):
            poses[self._children[level]] = poses[self._parents[level]] @ turns[level]
        poses[self.held] = np.eye(4)
        return poses

    def _points(self, poses: Array) -> Array:
        rows = poses.reshape(len(poses), -1, 4)[self._mesh.vertex_bodies]
        points = (rows @ self._vertices).reshape(len(rows), -1, 4)
        return np.ascontiguousarray(points[..., :3].swapaxes(0, 1))

    def _gaps(self, poses: Array, hinges: Array | slice) -> Array:
        """Return how far the widest of some hinges has opened in each pose."""
        rows, pairs = poses.reshape(len(poses), -1, 4), self._pairs[hinges]
        apart = rows[pairs[:, 0]]
        apart -= rows[pairs[:, 1]]
        moves = (self._ends[hinges] @ apart.swapaxes(1, 2)).reshape(2 * len(pairs), poses.shape[1], 4)
        moves *= moves
        widest = (moves[..., 0] + moves[..., 1] + moves[..., 2]).max(axis=0, initial=0.0)
        return np.sqrt(widest) / self._edge_length


def _homogeneous(points: Array) -> Array:
    return np.concatenate([points, np.ones((*points.shape[:-1], 1))], axis=-1)


def _held_bodies(facets: Facets, graph: HingeGraph, pieces: Array) -> Array:
    """Return for each piece the anchor's facet, or else its first seed, or else its first facet."""
    anchor = facets.structure.anchor
    chosen = [] if anchor.facet is None else [facets.number(anchor.facet)]
    bodies = graph.bodies[np.concatenate([chosen, facets.seeds, np.arange(len(facets))]).astype(int)]
    return bodies[first_members(pieces[bodies])]


def _depths(links: Any, roots: Array) -> Array:
    return csgraph.dijkstra(links, indices=roots, unweighted=True, min_only=True).astype(int)


def _middles(links: Any, pieces: Array) -> Array:
    """Return a body of each piece that is near to all of its extremities."""

    def best(scores: Array) -> Array:
        order = np.argsort(scores, kind="stable")
        return order[first_members(pieces[order])]

    nearest = _depths(links, first_members(pieces))
    spread = np.zeros(len(pieces), int)
    for sweep in range(4):
        depths = _depths(links, best(-nearest))
        nearest, spread = np.minimum(nearest, depths) if sweep else depths, spread + depths**2
    return best(spread)

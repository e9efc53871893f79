"""The pull of a facet towards a position or a tilt, and its derivative by the hinge angles."""

from collections.abc import Sequence

import numpy as np

from ..base.arrays import Array, lengths, normalized
from ..base.errors import InputError
from ..numerics.graphs import Forest
from ..schema.stages import Steer
from .mechanism import Mechanism
from .screws import exponential_terms, exponentials


class Steering:
    """Misses are in edge lengths and radians, with each piece's held facet at home."""

    def __init__(self, mechanism: Mechanism, steers: Sequence[Steer], stage_label: str) -> None:
        graph, facets = mechanism.graph, mechanism.facets
        self._mechanism, self._steers = mechanism, steers
        self._facets = [facets.number(steer.facet) for steer in steers]
        forest = Forest.from_roots(graph.body_count, graph.pairs, mechanism.placement.held)
        self._chains = [_chain(forest, graph.pairs, graph.bodies[facet]) for facet in self._facets]
        for facet, (hinges, _) in zip(self._facets, self._chains, strict=True):
            if not len(hinges):
                raise InputError(
                    f"{stage_label} steers {facets.label(facet)}, which is held still. Hold another facet.",
                    facets.place(facet),
                )
        weights = [s.weight for s in steers for wanted in (s.position, s.normal) if wanted is not None]
        self.weights = np.repeat(np.array(weights, float), 3)
        """The weight of each row of the misses."""

    def linearize(self, angles: Array) -> tuple[Array, Array]:
        """Return the misses, three for each position or normal, and their (misses, hinges) Jacobian."""
        mechanism = self._mechanism
        misses, rows = [], []
        for steer, facet, (hinges, signs) in zip(self._steers, self._facets, self._chains, strict=True):
            screws = mechanism.screws[hinges] * signs[:, None]
            poses = exponentials(exponential_terms(screws), angles[hinges, None])[:, 0]
            for index in range(1, len(poses)):
                poses[index] = poses[index - 1] @ poses[index]
            axes = _turned(poses, screws[:, :3])
            if steer.position is not None:
                center = _turned(poses[-1], mechanism.facets.centers[facet]) + poses[-1, :3, 3]
                pivots = _turned(poses, mechanism.hinges.axes[hinges, 0]) + poses[:, :3, 3]
                misses.append((center - steer.position) / mechanism.edge_length)
                rows.append(np.zeros((3, len(angles))))
                rows[-1][:, hinges] = np.cross(axes, center - pivots).T / mechanism.edge_length
            if steer.normal is not None:
                normal = _turned(poses[-1], normalized(mechanism.facets.areas[facet]))
                misses.append(normal - normalized(np.array(steer.normal, float)))
                rows.append(np.zeros((3, len(angles))))
                rows[-1][:, hinges] = np.cross(axes, normal).T
        return np.concatenate(misses), np.concatenate(rows)

    def miss(self, angles: Array) -> float:
        """Return the largest miss."""
        return float(lengths(self.linearize(angles)[0].reshape(-1, 3)).max())


def _turned(poses: Array, vectors: Array) -> Array:
    return (poses[..., :3, :3] @ vectors[..., None])[..., 0]


def _chain(forest: Forest, pairs: Array, body: int) -> tuple[Array, Array]:
    """Return the hinges from the root to a body, and the direction in which each is crossed."""
    path = forest.line(body)
    hinges = forest.edges[path]
    return hinges, np.where(pairs[hinges, 1] == path, 1.0, -1.0)

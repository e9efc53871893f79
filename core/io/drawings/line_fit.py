"""Putting each vertex where its lines say that it is."""

import numpy as np

from ...base.arrays import Array, dots, lengths, normalized
from .lines import group_maximum, group_sum
from .network import Network

_PARALLEL = 0.02
"""Lines fix a point along themselves only if they fan out by more than about 16°."""


def fit_vertices(network: Network) -> float:
    """Move the vertices onto their lines. Returns how far the lines typically miss them even so.

    A line that stops short or overshoots still points at the right place, so vertices go to where the
    lines cross and not to the mean of their ends. A line that runs through a vertex stays straight.
    """
    vertices, sources = network.edges.ravel(), np.repeat(network.sources, 2)
    drawn = network.lines.segments[sources]
    if _misses(network.points[vertices], drawn).max(initial=0.0) <= 100 * network.noise:
        return 0.0
    points = nearest_points(network.points, vertices, drawn)
    ends = network.ends[sources]
    through = (ends != vertices[:, None]).all(axis=1) & (ends[:, 0] != ends[:, 1])
    for _ in range(3 * through.any()):
        points = nearest_points(points, vertices[through], points[ends[through]])
    # The end of a curve is where it was drawn, whichever chord now leads to it.
    tips = vertices[(np.bincount(vertices)[vertices] == 1) & network.lines.curved[sources]]
    points[tips] = network.points[tips]
    misses = group_maximum(vertices, _misses(points[vertices], drawn), len(points))
    network.move(points)
    misses = misses[misses > 100 * network.noise]
    return float(np.quantile(misses, 0.9)) if len(misses) else 0.0


def _normals(segments: Array) -> Array:
    return normalized(segments[:, 1] - segments[:, 0])[:, ::-1] * [-1, 1]


def _misses(points: Array, segments: Array) -> Array:
    return np.abs(dots(points - segments[:, 0], _normals(segments)))


def nearest_points(points: Array, vertices: Array, segments: Array) -> Array:
    """Return the points moved as little as it takes to be nearest to their lines, by least squares."""
    normals = _normals(segments)
    pulls = normals * dots(segments[:, 0] - points[vertices], normals)[:, None]
    pull = group_sum(vertices, pulls, len(points))
    # The eigenvectors of the sum of n nᵀ, from the sum of the doubled directions.
    doubled = (normals @ [1, 1j]) ** 2
    total = group_sum(vertices, np.stack([doubled.real, doubled.imag], axis=1), len(points))
    counts, spread = np.bincount(vertices, minlength=len(points)), lengths(total)
    bearing = np.arctan2(total[:, 1], total[:, 0]) / 2
    firm = np.stack([np.cos(bearing), np.sin(bearing)], axis=1)
    strong, weak = (counts + spread) / 2, (counts - spread) / 2
    for axis, stiffness in ((firm, strong), (firm[:, ::-1] * [-1, 1], weak)):
        held = stiffness > _PARALLEL * strong
        points = points + axis * (dots(pull, axis) / np.where(held, stiffness, np.inf))[:, None]
    return points

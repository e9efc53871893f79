"""Runs of edges that follow one another from junction to junction."""

import numpy as np
import shapely

from ...base.arrays import Array, dots, lengths
from ...numerics.graphs import components, first_members
from .lines import cross

_EXACT = 1e-9
"""Of its length: a run that strays no further is straight already."""


def joints(edges: Array) -> Array:
    """Return (joints, 2): the two sides that leave each vertex of two edges. Edge e has 2e and 2e + 1."""
    tails = edges.ravel()
    sides = np.flatnonzero(np.bincount(tails)[tails] == 2)
    return sides[np.argsort(tails[sides], kind="stable")].reshape(-1, 2)


def run_numbers(edges: Array, pairs: Array | None = None) -> Array:
    """Return the run of each edge. Runs go on through some joints, by default through all."""
    return components(len(edges), (joints(edges) if pairs is None else pairs) // 2)


def without_straight_joints(
    points: Array, edges: Array, settings: Array, straight: float
) -> tuple[Array, Array]:
    """Make one edge of each straight run of like edges. Also returns which old edge each new one is."""
    tails, heads = edges.ravel(), edges[:, ::-1].ravel()
    first, second = joints(edges).T
    back, ahead = points[heads[first]] - points[tails[first]], points[heads[second]] - points[tails[first]]
    plain = (settings[first // 2] == settings[second // 2]).all(axis=1) & (dots(back, ahead) < 0)
    plain &= np.abs(cross(back, ahead)) <= straight * lengths(ahead - back)
    first, second = first[plain], second[plain]
    runs = run_numbers(edges, np.stack([first, second], axis=1))
    leaders = first_members(runs)
    is_end = np.ones(len(tails), bool)
    is_end[first] = is_end[second] = False
    ends = np.flatnonzero(is_end)
    chords = edges[leaders]
    ends = ends[np.argsort(runs[ends // 2], kind="stable")].reshape(-1, 2)
    # Start at a tail, so that paper stays on the left of a boundary.
    chords[runs[ends[:, 0] // 2]] = tails[np.where(ends[:, :1] % 2, ends[:, ::-1], ends)]
    # A gentle curve is straight at every joint, but not as a whole.
    start, end = points[chords[runs].T]
    off = np.abs(cross((end - start)[:, None], points[edges] - start[:, None])).max(axis=1)
    bent = np.bincount(runs, off >= straight * lengths(end - start)) > 0
    bent[np.setdiff1d(runs, runs[ends // 2])] = True
    moved = np.bincount(runs, off > _EXACT * lengths(end - start) ** 2) > 0
    bent |= _in_the_way(points, edges, runs, chords, moved & ~bent)
    kept = np.union1d(leaders, np.flatnonzero(bent[runs]))
    return np.where(bent[runs[kept], None], edges[kept], chords[runs[kept]]), kept


def _in_the_way(points: Array, edges: Array, runs: Array, chords: Array, moved: Array) -> Array:
    """Tell for each run whether its chord would meet another line, as it may beside a sliver."""
    blocked, asked = np.zeros(len(chords), bool), np.flatnonzero(moved)
    if len(asked):
        others, owners = np.concatenate([edges, chords[asked]]), np.append(runs, asked)
        tree = shapely.STRtree(shapely.linestrings(points[others]))
        rows, hits = tree.query(tree.geometries[len(edges) :], "intersects")
        shared = (chords[asked[rows], :, None] == others[hits, None]).sum(axis=(1, 2))
        blocked[asked[rows][(owners[hits] != asked[rows]) & (shared != 1)]] = True
    return blocked

"""Runs of edges that follow one another from junction to junction."""

import numpy as np

from ...base.arrays import Array
from ...numerics.graphs import components


def joints(edges: Array) -> Array:
    """Return (joints, 2): the two sides that leave each vertex of two edges. Edge e has 2e and 2e + 1."""
    tails = edges.ravel()
    sides = np.flatnonzero(np.bincount(tails)[tails] == 2)
    return sides[np.argsort(tails[sides], kind="stable")].reshape(-1, 2)


def run_numbers(edges: Array, pairs: Array | None = None) -> Array:
    """Return the run of each edge. Runs go on through some joints, by default through all."""
    return components(len(edges), (joints(edges) if pairs is None else pairs) // 2)

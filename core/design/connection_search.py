"""Find the connections that a structure's geometry suggests: coincident edges and facing facets."""

from collections.abc import Collection
from dataclasses import replace
from typing import Literal

import numpy as np
from scipy.cluster.hierarchy import DisjointSet
from scipy.spatial import cKDTree

from ..base.arrays import Array, dots, lengths, normalized, offsets, pair_keys, ranges
from ..kinematics.mechanism import Mechanism
from ..schema.facets import Facets
from ..schema.structure import Connection, Structure

_PARALLEL = 1e-3
"""The sine of the angle within which two facets count as parallel."""


def find_connections(
    structure: Structure,
    *,
    hinges: bool = True,
    solders: bool = True,
    distance: float = 0.0,
    among: Collection[tuple[int, int]] | None = None,
) -> list[Connection]:
    """Return the connections to add: solders between facing facets, and free hinges at coincident edges.

    Facets face each other when they are parallel, at most ``distance`` apart, and the centre of one lies
    over the other. Two sheets take one type: the one that they have already, or else solder before hinge.
    ``among`` limits the search to some (sheet, facet).
    """
    facets, tolerance = _facets_and_tolerance(structure)
    types = {frozenset((c.first[0], c.second[0])): c.type for c in structure.connections}
    joined = {frozenset((c.first, c.second)) for c in structure.connections}
    allowed = None if among is None else set(among)
    found = []

    def offer(choices: list[tuple[int, int]], kind: Literal["hinge", "solder"]) -> bool:
        pairs = [(facets.local_facet(first), facets.local_facet(second)) for first, second in choices]
        for first, second in [pair for pair in pairs if allowed is None or allowed.issuperset(pair)][:1]:
            fits = types.setdefault(frozenset((first[0], second[0])), kind) == kind
            if fits and joined.isdisjoint(map(frozenset, pairs)):
                joined.add(frozenset((first, second)))
                found.append(Connection(first, second, kind))
                return True
        return False

    # Of three layers, the outer two are soldered through the middle one. One more would double the walls.
    bodies = DisjointSet(range(len(facets)))
    for connection in (c for c in structure.connections if c.type == "solder"):
        bodies.merge(facets.number(connection.first), facets.number(connection.second))
    for first, second in _facing(facets, distance + tolerance, tolerance).tolist() if solders else ():
        if not bodies.connected(first, second) and offer([(first, second)], "solder"):
            bodies.merge(first, second)
    # An edge inside both sheets has four pairs of facets, and one hinge joins them all.
    by_edge: dict[tuple[int, int], list[tuple[int, int]]] = {}
    if hinges:
        sides = _coincident_sides(facets, tolerance)
        edges = pair_keys(facets.sides[sides], len(facets.vertices)).tolist()
        for edge, pair in zip(edges, facets.corner_facets[sides].tolist(), strict=True):
            by_edge.setdefault(tuple(edge), []).append(tuple(pair))
    for choices in by_edge.values():
        offer(choices, "hinge")
    return sorted(found, key=lambda connection: (connection.first, connection.second))


def coincident_edges(
    structure: Structure, first: tuple[int, int], second: tuple[int, int]
) -> list[tuple[int, int]]:
    """Return the edges of one (sheet, facet), as its sheet's vertices, that coincide with another's."""
    facets, tolerance = _facets_and_tolerance(structure)
    sides = _coincident_sides(facets, tolerance)
    sides = np.concatenate([sides, sides[:, ::-1]])
    own = sides[(facets.corner_facets[sides] == [facets.number(first), facets.number(second)]).all(axis=1), 0]
    return [facets.local_edge(ends)[1:] for ends in facets.sides[own]]


def _facets_and_tolerance(structure: Structure) -> tuple[Facets, float]:
    mechanism = Mechanism(replace(structure, connections=(), stages=()))
    return mechanism.facets, mechanism.tolerance


def _sheets_of(facets: Facets) -> Array:
    return np.repeat(np.arange(len(facets.first_facet) - 1), np.diff(facets.first_facet))


def _coincident_sides(facets: Facets, tolerance: float) -> Array:
    """Return the sorted pairs of sides, from different sheets, whose ends coincide."""
    ends = facets.vertices[facets.sides]
    pairs = cKDTree(ends.mean(axis=1)).query_pairs(tolerance, output_type="ndarray")
    sheets = _sheets_of(facets)[facets.corner_facets[pairs]]
    here, there = ends[pairs[:, 0]], ends[pairs[:, 1]]
    apart = np.minimum(lengths(here - there).max(axis=1), lengths(here - there[:, ::-1]).max(axis=1))
    return np.unique(pairs[(sheets[:, 0] != sheets[:, 1]) & (apart <= tolerance)], axis=0)


def _facing(facets: Facets, distance: float, tolerance: float) -> Array:
    """Return the pairs of facets, from different sheets, that face each other, the nearest first."""
    centers, normals, sheets = facets.centers, normalized(facets.areas), _sheets_of(facets)
    arms = lengths(facets.vertices[facets.corners] - centers[facets.corner_facets])
    near = cKDTree(centers).query_ball_point(
        centers, np.maximum.reduceat(arms, facets.starts[:-1]) + distance
    )
    under, over = np.repeat(np.arange(len(facets)), list(map(len, near))), np.concatenate(near)
    apart = centers[over] - centers[under]
    keep = (
        (sheets[under] != sheets[over])
        & (lengths(np.cross(normals[under], normals[over])) <= _PARALLEL)
        & (np.abs(dots(apart, normals[under])) <= distance)
    )
    under, over, apart = under[keep], over[keep], apart[keep]
    # The centre of a concave facet may lie outside it, and still match the centre of its twin.
    aligned = lengths(np.cross(apart, normals[under])) <= tolerance
    pairs = np.stack([under, over], axis=1)[aligned | _lies_over(facets, centers[over], under)]
    pairs = np.unique(np.sort(pairs, axis=1), axis=0)
    return pairs[np.argsort(lengths(np.diff(centers[pairs], axis=1))[:, 0], kind="stable")]


def _lies_over(facets: Facets, points: Array, under: Array) -> Array:
    """Tell for each point whether its facet winds round it, as seen along the normal."""
    if not len(under):
        return np.zeros(0, bool)
    sizes = facets.sizes[under]
    normals = np.repeat(normalized(facets.areas[under]), sizes, axis=0)[:, None]
    ends = facets.vertices[facets.sides[ranges(facets.starts[under], sizes)]]
    arms = np.cross(ends - np.repeat(points, sizes, axis=0)[:, None], normals)
    turns = np.arctan2(dots(np.cross(arms[:, 0], arms[:, 1]), normals[:, 0]), dots(arms[:, 0], arms[:, 1]))
    return np.add.reduceat(turns, offsets(sizes)[:-1]) > np.pi

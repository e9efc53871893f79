"""Which facets share which edges, and the orientation that spreads over them from each seed."""

from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Array, dots, find, lengths, normalized, pair_keys
from ..base.errors import InputError
from ..base.messages import Place
from ..numerics.graphs import Forest, components, first_members
from .facets import Facets
from .structure import EdgeKind

_LEVEL = 1e-3
"""The slope up to which a facet lies in the seed's plane."""


@dataclass(frozen=True, eq=False)
class SharedEdges:
    """The edges with a facet on both sides, in the order in which the sheets list them."""

    corners: Array
    """(edges, 2): the side of each of the two facets, the lower facet first."""
    listed: Array
    """The index among all sheets' pattern edges, or -1."""
    kinds: Array

    @classmethod
    def from_facets(cls, facets: Facets) -> "SharedEdges":
        """Pair up the facets' sides. Raises an InputError for an edge with more than two facets."""
        sheets, count = facets.structure.sheets, len(facets.vertices)
        keys = pair_keys(facets.sides, count)
        order = np.argsort(keys, kind="stable")
        keys = keys[order]
        for at in np.flatnonzero(keys[2:] == keys[:-2])[:1]:
            _refuse_non_manifold(facets, order[keys == keys[at]])
        at = np.flatnonzero(keys[1:] == keys[:-1])
        pattern = np.concatenate(
            [s.edges + first for s, first in zip(sheets, facets.first_vertex, strict=False)]
        )
        pattern_keys, first = np.unique(pair_keys(pattern, count), return_index=True)
        listed = np.append(first, -1)[find(pattern_keys, keys[at])]
        kinds = np.concatenate([*(sheet.kinds for sheet in sheets), [EdgeKind.UNMARKED]])[listed]
        sheet = np.searchsorted(facets.first_vertex, keys[at] // count, side="right")
        rank = np.lexsort((np.where(listed < 0, len(pattern), listed), sheet))
        return cls(np.stack([order[at], order[at + 1]], axis=1)[rank], listed[rank], kinds[rank])


def orient(facets: Facets, shared: SharedEdges) -> tuple[Facets, SharedEdges, Array]:
    """Rewind facets to agree with their sheet's seed. Also returns which ones were reversed.

    A piece that no edge joins to the seed has the same top side if it lies in the seed's plane, and
    otherwise follows its own first facet.
    """
    pairs = facets.corner_facets[shared.corners]
    opposed = facets.corners[shared.corners[:, 0]] == facets.corners[shared.corners[:, 1]]
    facing = _facing_seed(facets)
    if not opposed.any() and (facing >= 0).all():
        return facets, shared, np.zeros(len(facets), bool)
    # The top side carries across a cut where it can, but a cut is also what makes a Möbius band orientable.
    for used in (np.ones(len(pairs), bool), shared.kinds != EdgeKind.CUT):
        flipped = _spread(facets, pairs[used], opposed[used], facing)
        clashes = np.flatnonzero(used & (flipped[pairs[:, 0]] ^ flipped[pairs[:, 1]] ^ opposed))
        if not len(clashes):
            break
    else:
        ends = facets.sides[shared.corners[clashes[0], 0]]
        raise InputError(
            f"The sheet is non-orientable, like a Möbius band: its top side meets its bottom side at "
            f"{facets.edge_label(ends)}. Cut it there, or split it into two sheets joined by hinges.",
            Place(edges=(facets.local_edge(ends),)),
        )
    corner = np.arange(len(facets.corners))
    owner = facets.corner_facets
    mirrored = np.where(flipped[owner], facets.starts[owner] + facets.starts[owner + 1] - 1 - corner, corner)
    sides = np.where(flipped[owner], mirrored[facets.next_corners], corner)
    return (
        replace(facets, corners=facets.corners[mirrored]),
        replace(shared, corners=sides[shared.corners]),
        flipped,
    )


def _facing_seed(facets: Facets) -> Array:
    """Return 1 or -1 for each facet in its seed's plane, by the side that it faces, and 0 for the others."""
    seeds = np.repeat(facets.seeds, np.diff(facets.first_facet))
    normals = normalized(facets.areas)
    cosines, apart = dots(normals, normals[seeds]), facets.centers - facets.centers[seeds]
    level = np.abs(dots(apart, normals[seeds])) <= _LEVEL * lengths(apart)
    return np.sign(cosines) * (level & (1 - cosines**2 <= _LEVEL**2))


def _spread(facets: Facets, pairs: Array, opposed: Array, facing: Array) -> Array:
    pieces = components(len(facets), pairs)
    order = np.argsort(facing == 0, kind="stable")
    roots = order[first_members(pieces[order])]
    roots[pieces[facets.seeds]] = facets.seeds
    forest = Forest.from_roots(len(facets), pairs, roots)
    flipped = np.append(opposed, False)[forest.edges]
    above = np.where(forest.parents < 0, np.arange(len(facets)), forest.parents)
    while (above != above[above]).any():
        flipped, above = flipped ^ flipped[above], above[above]
    return flipped ^ (facing[above] < 0)


def _refuse_non_manifold(facets: Facets, corners: Array) -> None:
    ends = facets.sides[corners[0]]
    users = [facets.local_facet(facet) for facet in facets.corner_facets[corners]]
    raise InputError(
        f"The {facets.edge_label(ends)} is non-manifold: facets {', '.join(str(f) for _, f in users[:8])} "
        "all use it. An edge joins two facets at most: move the others to another sheet and connect them.",
        Place(facets=tuple(users), edges=(facets.local_edge(ends),)),
    )

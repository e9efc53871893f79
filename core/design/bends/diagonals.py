"""Choose diagonals of facets, convex or not, and split the facets along them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...base.arrays import Array, dots, lengths, normalized, pair_keys
from ...kinematics.mechanism import Mechanism
from ...schema.structure import Connection, EdgeKind, Structure

Diagonal = tuple[int, int]
"""Two vertices, numbered sheet by sheet."""

_CLEARANCE = 5e-3
"""A diagonal keeps this part of its length away from other corners, so that no piece is a sliver."""
_NEIGHBOURS = 24
"""In a facet with more corners, each is joined only to this many of the nearest."""


def possible_diagonals(mechanism: Mechanism) -> dict[int, Array]:
    """Return the (diagonals, 2) that lie inside each facet which may bend, shortest first.

    Facets outside every loop never need to bend. Soldered ones are parts of solid panels, and cannot.
    """
    facets, graph, hinges = mechanism.facets, mechanism.graph, mechanism.hinges
    looped = np.isin(graph.bodies, graph.pairs[mechanism.loops.hinges])
    solid = np.isin(graph.bodies, graph.bodies[graph.solders])
    sides = set(pair_keys(facets.sides, len(facets.vertices)).tolist())
    for first, second in hinges.facets[hinges.connections >= 0].tolist():
        apart = lengths(facets.vertices[facets.ring(first), None] - facets.vertices[facets.ring(second)])
        # A hinge connection along several edges would come to hold only one of the pieces.
        solid[[first, second]] |= (apart < 4e-3 * mechanism.edge_length).sum() > 2
    result = {}
    for facet in np.flatnonzero(looped & ~solid & (facets.sizes > 3)).tolist():
        ring = facets.ring(facet)
        pairs = ring[_inner_pairs(facets.vertices[ring], facets.areas[facet])]
        keys = pair_keys(pairs, len(facets.vertices)).tolist()
        # An edge joins two facets at most, so a neighbour's side or diagonal cannot be used again.
        fresh = [key not in sides for key in keys]
        sides.update(keys)
        if any(fresh):
            result[facet] = pairs[fresh]
    return result


def triangulate(ring: Array, diagonals: Array) -> list[Diagonal]:
    """Take the diagonals in order, leaving out each that crosses an earlier one."""
    return [(int(start), int(end)) for start, end in _cut(ring.tolist(), diagonals.tolist())[1]]


def split_facets(mechanism: Mechanism, cuts: Mapping[int, Sequence[Diagonal]], stiffness: float) -> Structure:
    """Return the structure with BEND hinges along the diagonals of some facets.

    One piece keeps each facet's number and the others follow the sheet's facets, so whatever names a
    facet, a vertex or an edge stays valid.
    """
    structure, facets = mechanism.structure, mechanism.facets
    rings = [list(sheet.facets) for sheet in structure.sheets]
    sources = [list(range(len(sheet.facets))) for sheet in structure.sheets]
    added: list[list[Sequence[int]]] = [[] for _ in structure.sheets]
    pieces = {}
    for facet, diagonals in sorted(cuts.items()):
        sheet, index = facets.local_facet(facet)
        local = (np.array(diagonals, np.int64).reshape(-1, 2) - facets.first_vertex[sheet]).tolist()
        parts, used = _cut(list(rings[sheet][index]), local)
        rings[sheet][index], *others = map(tuple, parts)
        pieces[sheet, index] = [index, *range(len(rings[sheet]), len(rings[sheet]) + len(others))]
        rings[sheet] += others
        sources[sheet] += [index] * len(others)
        added[sheet] += used
    sheets = []
    for old, new_rings, source, edges in zip(structure.sheets, rings, sources, added, strict=True):
        pieced = replace(
            old, facets=tuple(new_rings), colors=None if old.colors is None else old.colors[source]
        )
        sheets.append(pieced.with_edges(edges, EdgeKind.BEND, stiffness=stiffness))
    split = replace(structure, sheets=tuple(sheets))
    return replace(split, connections=_reconnect(mechanism, split, pieces))


def _reconnect(
    mechanism: Mechanism, split: Structure, pieces: Mapping[tuple[int, int], list[int]]
) -> tuple[Connection, ...]:
    """Move each hinge connection to the pieces that have its edge."""

    def holder(facet: tuple[int, int], axis: Array) -> tuple[int, int]:
        sheet = split.sheets[facet[0]]

        def miss(piece: int) -> float:
            return float(lengths(sheet.vertices[list(sheet.facets[piece]), None] - axis).min(axis=0).max())

        return facet[0], min(pieces.get((facet[0], facet[1]), [facet[1]]), key=miss)

    connections, hinges = list(split.connections), mechanism.hinges
    for hinge in np.flatnonzero(hinges.connections >= 0).tolist():
        index, axis = hinges.connections[hinge], hinges.axes[hinge]
        old = connections[index]
        connections[index] = replace(old, first=holder(old.first, axis), second=holder(old.second, axis))
    return tuple(connections)


def _cut(ring: list[int], diagonals: Sequence[Sequence[int]]) -> tuple[list[list[int]], list[Sequence[int]]]:
    """Return the pieces of a ring, wound as it is, and the diagonals that did not cross earlier ones."""
    pieces, used = [ring], []
    for diagonal in diagonals:
        for number, piece in enumerate(pieces):
            if diagonal[0] in piece and diagonal[1] in piece:
                low, high = sorted(map(piece.index, diagonal))
                if 1 < high - low < len(piece) - 1:
                    pieces[number] = piece[: low + 1] + piece[high:]
                    pieces.append(piece[low : high + 1])
                    used.append(diagonal)
                break
    return pieces, used


def _inner_pairs(points: Array, normal: Array) -> Array:
    """Return the pairs of corners that see one another through a polygon's inside, nearest first."""
    count = len(points)
    east = normalized(np.cross(normal, np.eye(3)[np.abs(normal).argmin()]))
    flat = (points - points[0]) @ (east + 1j * np.cross(normalized(normal), east))
    nearest = np.argsort(np.abs(flat[:, None] - flat), axis=1, kind="stable")[:, : _NEIGHBOURS + 1]
    keys = np.unique(
        pair_keys(np.stack(np.broadcast_arrays(np.arange(count)[:, None], nearest), axis=-1), count)
    )
    start, end = np.divmod(keys, count)
    apart = (end - start > 1) & (end - start < count - 1) & (flat[start] != flat[end])
    pairs = np.stack([start, end], axis=1)[apart]
    batches = np.array_split(pairs, 1 + len(pairs) * count // 1_000_000)
    pairs = np.concatenate([batch[_is_inside(flat, *batch.T)] for batch in batches])
    spans = points[pairs[:, 0]] - points[pairs[:, 1]]
    return pairs[np.argsort(np.round(dots(spans, spans) / lengths(normal), 6), kind="stable")]


def _is_inside(corners: Array, start: Array, end: Array) -> Array:
    """Judge diagonals of a polygon of complex corners, in frames where each runs from 0 to 1."""
    here = (corners - corners[start, None]) / (corners[end] - corners[start])[:, None]
    own = (np.arange(len(corners)) == start[:, None]) | (np.arange(len(corners)) == end[:, None])
    grazed = ~own & (np.abs(here - np.clip(here.real, 0, 1)) < _CLEARANCE)
    there, touching = np.roll(here, -1, axis=1), own | np.roll(own, -1, axis=1)
    straddles = ~touching & (here.imag * there.imag < 0)
    at = here.real - here.imag * (there - here).real / np.where(straddles, (there - here).imag, 1)
    crossed = straddles & (at > 0) & (at < 1)
    winding = np.angle((there - 0.5) * np.conj(here - 0.5)).sum(axis=1)
    return ~(grazed | crossed).any(axis=1) & (np.abs(winding) > np.pi)

"""A structure as triangles, joined within each panel by hinges that may bend.

Vertices, facets and edges keep their numbers, and the new ones follow each sheet's own. So what names a
part of the structure still names it, or the first piece of it.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
from shapely.errors import GEOSException

from ..base.arrays import Array, dots, largest, lengths, normalized, pair_keys
from ..base.errors import InputError
from ..kinematics.mechanism import Mechanism
from ..numerics.graphs import components
from ..schema.facets import Facets
from ..schema.hinge_settings import edge_columns, picked_columns, sheet_fields
from ..schema.stages import HingeKey, Stage
from ..schema.structure import Connection, EdgeKind, Sheet
from .paper_options import PaperOptions
from .region_mesh import polygon_triangles, region_triangles

Chains = dict[tuple[int, int], list[int]]
"""For the ends of each divided edge, the lower first, all its vertices in order."""


@dataclass(frozen=True, eq=False)
class PaperMesh:
    given: Mechanism
    mechanism: Mechanism
    """Of the triangles."""
    facet_origins: Array
    """The given facet that each is a piece of. Both are numbered sheet by sheet."""
    vertex_origins: Array
    """Likewise, with -1 for a new vertex."""

    @classmethod
    def from_mechanism(cls, given: Mechanism, options: PaperOptions) -> "PaperMesh":
        facets, structure = given.facets, given.structure
        # Soldered facets are parts of solid panels.
        solid = np.isin(np.arange(len(facets)), given.graph.solders)
        curved, spacing = _curved_regions(given, options)
        curved &= ~solid
        stiffness = max(largest(s.stiffness[s.kinds == EdgeKind.CREASE]) for s in structure.sheets) or 1.0
        sheets, facet_origins, vertex_origins, chains = [], [], [], []
        for index, sheet in enumerate(structure.sheets):
            own = slice(*facets.first_facet[index : index + 2])
            pieces = _Pieces(given, index)
            try:
                pieces.divide_sides(np.flatnonzero(curved[own]), spacing, solid[own])
                origins = pieces.triangulate(curved[own], solid[own], spacing, options.margin)
            except GEOSException:
                raise InputError(
                    f"A facet of {structure.sheet_label(index)} is too twisted to be divided into triangles. "
                    "Triangulate it first."
                ) from None
            sheets.append(pieces.sheet(origins, stiffness))
            facet_origins.append(origins + own.start)
            numbers = np.arange(len(sheets[-1].vertices))
            vertex_origins.append(
                np.where(numbers < len(sheet.vertices), numbers + facets.first_vertex[index], -1)
            )
            chains.append(pieces.chains)
        origins = np.concatenate(facet_origins)
        split = replace(
            structure,
            sheets=tuple(sheets),
            stages=tuple(_divided(stage, chains) for stage in structure.stages),
            rounding=given.rounding * given.edge_length,
            notices=tuple(
                notice for notice in structure.notices if not notice.kind.startswith("curved-crease")
            ),
        )
        split = replace(split, connections=_reconnected(given, Facets.from_structure(split), origins))
        return cls(given, Mechanism(split), origins, np.concatenate(vertex_origins))


def curve_joints(mechanism: Mechanism, least_turn: float) -> Array:
    """Return the (joints, 2) shared edges that alone meet at an inner vertex, and turn a corner there."""
    facets, shared = mechanism.facets, mechanism.shared
    edges, count = np.flatnonzero(shared.kinds != EdgeKind.RIGID), len(facets.vertices)
    ends = facets.sides[shared.corners[edges, 0]]
    is_inner = np.bincount(facets.corners, minlength=count) == np.bincount(
        facets.corners[shared.corners].ravel(), minlength=count
    )
    spokes = np.flatnonzero((is_inner & (np.bincount(ends.ravel(), minlength=count) == 2))[ends.ravel()])
    spokes = spokes[np.argsort(ends.ravel()[spokes], kind="stable")].reshape(-1, 2)
    arms = normalized(facets.vertices[ends.ravel()[spokes ^ 1]] - facets.vertices[ends.ravel()[spokes]])
    joints = edges[spokes // 2]
    is_crease = (shared.kinds[joints] != EdgeKind.CUT).all(axis=1)
    return joints[is_crease & (dots(arms[:, 0], arms[:, 1]) > -np.cos(least_turn))]


def _curved_regions(given: Mechanism, options: PaperOptions) -> tuple[Array, float]:
    """Return which facets lie in a region beside a curved crease, and the spacing to mesh them with."""
    facets, shared = given.facets, given.shared
    sides = shared.corners[curve_joints(given, options.least_curve).ravel()]
    regions = components(len(facets), facets.corner_facets[shared.corners[shared.kinds == EdgeKind.RIGID]])
    curved = np.isin(regions, regions[facets.corner_facets[sides]])
    if not curved.any():
        return curved, np.inf
    area, triangle = lengths(facets.areas[curved]).sum(), np.sqrt(3) / 4
    widest = np.sqrt(area / triangle / options.most_triangles)
    return curved, float(max(options.spacing * np.median(facets.side_lengths[sides]), widest))


class _Pieces:
    """One sheet, while its sides are divided and its facets triangulated."""

    def __init__(self, given: Mechanism, index: int) -> None:
        self._sheet, facets = given.structure.sheets[index], given.facets
        own = slice(*facets.first_facet[index : index + 2])
        self._normals = facets.areas[own] * np.where(given.mesh.flipped[own], -1, 1)[:, None]
        self._vertices, self._rings = list(self._sheet.vertices), [list(ring) for ring in self._sheet.facets]
        hinged = given.hinges.facets[given.hinges.connections >= 0].ravel()
        self._connected = np.isin(np.arange(own.start, own.stop), hinged)
        self.chains: Chains = {}

    def divide_sides(self, curved: Array, spacing: float, solid: Array) -> None:
        """Divide the long sides of some facets. Those of facets that join another sheet must stay whole."""
        whole = {
            _key(*side) for f in np.flatnonzero(solid | self._connected) for side in _sides(self._rings[f])
        }
        for side in {_key(*side) for facet in curved for side in _sides(self._rings[facet])} - whole:
            start, end = self._sheet.vertices[list(side)]
            if (parts := round(float(lengths(end - start)) / spacing)) > 1:
                self.chains[side] = [
                    side[0],
                    *range(len(self._vertices), len(self._vertices) + parts - 1),
                    side[1],
                ]
                self._vertices += list(np.linspace(start, end, parts + 1)[1:-1])
        if self.chains:
            self._rings = [
                [v for side in _sides(ring) for v in _chain(self.chains, *side)[:-1]] for ring in self._rings
            ]

    def triangulate(self, curved: Array, solid: Array, spacing: float, margin: float) -> Array:
        """Replace the facets by their pieces, and return the facet that each piece comes from."""
        vertices, sizes = np.array(self._vertices), np.array(list(map(len, self._rings)))
        plain = np.flatnonzero((sizes > 3) & ~curved & ~solid)
        triangles, owners = [np.zeros((0, 3), np.int64)], [plain[:0]]
        if len(plain):
            corners = np.concatenate([self._rings[facet] for facet in plain])
            found, polygons = polygon_triangles(
                vertices[corners], np.repeat(np.arange(len(plain)), sizes[plain]), self._normals[plain]
            )
            triangles.append(corners[found])
            owners.append(plain[polygons])
        for facet in np.flatnonzero(curved):
            ring = self._rings[facet]
            points, found = region_triangles(vertices[ring], self._normals[facet], spacing, margin)
            triangles.append(np.append(ring, len(self._vertices) + np.arange(len(points)))[found])
            owners.append(np.full(len(found), facet))
            self._vertices += list(points)
        pieces, origins = np.concatenate(triangles), np.concatenate(owners)
        # The largest piece keeps the facet's number, since it stands for the facet as a seed or an anchor.
        first, second, third = np.array(self._vertices)[pieces.T]
        order = np.lexsort((-lengths(np.cross(second - first, third - first)).round(12), origins))
        is_first = np.diff(origins[order], prepend=-1) != 0
        for piece in order[is_first]:
            self._rings[origins[piece]] = pieces[piece].tolist()
        self._rings += pieces[order[~is_first]].tolist()
        return np.append(np.arange(len(sizes)), origins[order[~is_first]])

    def sheet(self, origins: Array, stiffness: float) -> Sheet:
        old, count = self._sheet, len(self._vertices)
        chains = [list(pairwise(_chain(self.chains, *edge))) for edge in old.edges.tolist()]
        edges = np.array(
            [chain[0] for chain in chains] + [e for chain in chains for e in chain[1:]], np.int64
        )
        rows = np.append(
            np.arange(len(chains)), np.repeat(np.arange(len(chains)), [len(c) - 1 for c in chains])
        ).astype(np.int64)
        # In paper, a rigid joint is no crease, but it bends like the panel that it is part of.
        kinds = np.where(old.kinds == EdgeKind.RIGID, EdgeKind.BEND, old.kinds)[rows]
        columns = picked_columns(edge_columns(old), rows)
        columns["stiffness"][old.kinds[rows] == EdgeKind.RIGID] = stiffness
        sheet = replace(
            old,
            vertices=np.array(self._vertices),
            facets=tuple(map(tuple, self._rings)),
            edges=edges,
            kinds=kinds,
            colors=None if old.colors is None else old.colors[origins],
            **sheet_fields(columns),
        )
        sides = np.array([side for ring in self._rings for side in _sides(ring)])
        keys = pair_keys(sides, count) * len(origins) + np.repeat(origins, list(map(len, self._rings)))
        keys, uses = np.unique(keys, return_counts=True)
        inner = np.setdiff1d(keys[uses == 2] // len(origins), pair_keys(sheet.edges, count))
        return sheet.with_edges(np.stack(np.divmod(inner, count), axis=1), EdgeKind.BEND, stiffness=stiffness)


def _key(start: int, end: int) -> tuple[int, int]:
    return min(start, end), max(start, end)


def _sides(ring: list[int]) -> list[tuple[int, int]]:
    return list(pairwise([*ring, ring[0]]))


def _chain(chains: Chains, start: int, end: int) -> list[int]:
    chain = chains.get(_key(start, end), [start, end])
    return chain if chain[0] == start else chain[::-1]


def _divided(stage: Stage, chains: list[Chains]) -> Stage:
    """Give the parts of each divided crease what the stage asks of the whole."""

    def parts(key: Any) -> list[HingeKey]:
        if not (isinstance(key, tuple) and len(key) == 3 and key[0] in range(len(chains))):
            return [key]
        return [(key[0], *edge) for edge in pairwise(_chain(chains[key[0]], *key[1:]))]

    def spread(values: Mapping[HingeKey, float]) -> dict[HingeKey, float]:
        return {part: value for key, value in values.items() for part in parts(key)}

    return replace(
        stage,
        targets=None if stage.targets is None else spread(stage.targets),
        stiffness=spread(stage.stiffness),
        hold=[part for key in stage.hold for part in parts(key)],
        drive=spread(stage.drive),
    )


def _reconnected(given: Mechanism, pieces: Facets, origins: Array) -> tuple[Connection, ...]:
    """Move each hinge connection to the pieces that have its edge."""
    connections, hinges = list(given.structure.connections), given.hinges
    order = np.argsort(origins, kind="stable")
    starts = np.searchsorted(origins[order], np.arange(len(given.facets) + 1))

    def holder(facet: int, axis: Array) -> tuple[int, int]:
        own = order[starts[facet] : starts[facet + 1]]
        misses = [
            lengths(pieces.vertices[pieces.ring(piece), None] - axis).min(axis=0).max() for piece in own
        ]
        return pieces.local_facet(own[np.argmin(misses)])

    for hinge in np.flatnonzero(hinges.connections >= 0).tolist():
        first, second = (holder(facet, hinges.axes[hinge]) for facet in hinges.facets[hinge])
        index = hinges.connections[hinge]
        connections[index] = replace(connections[index], first=first, second=second)
    return tuple(connections)

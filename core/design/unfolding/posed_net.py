"""The pieces of a net as sheets, each lying flat about one face that stays in its place in the mesh."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...base.arrays import Array, dots, normalized, offsets, ranges
from ...base.input_limits import MAX_SHEETS, check_limit
from ...numerics.graphs import Forest, first_members
from ...schema.structure import Sheet, Structure
from .first_cuts import Layout
from .skin import Skin

_FLOOR = 1e-3
"""Of the mesh's height: faces that come this near to its bottom may be what it stands on."""
_DOWNWARD = 0.7
"""The least cosine between such a face's normal and -Z."""


@dataclass(frozen=True, eq=False)
class PosedNet:
    structure: Structure
    face_sources: list[Array]
    """For each sheet, the mesh's face that each facet is or is a part of."""
    vertex_sources: list[Array]
    """For each sheet, the mesh's vertex that each vertex folds to."""


def posed_net(skin: Skin, layout: Layout) -> PosedNet:
    mesh, faces, facets = skin.mesh, skin.faces, skin.faces.facets
    check_limit(layout.count, MAX_SHEETS, "pieces in its net", mesh.name or "The mesh")
    seeds, joints = _seeds(skin, layout), skin.joints[layout.kept]
    points, targets = _opened(skin, joints, seeds)
    fans = skin.fans(joints)
    leads = first_members(fans)
    sheets, face_sources, vertex_sources = [], [], []
    hinges = _grouped(layout.pieces[facets.corner_facets[joints[:, 0]]], layout.count)
    for piece, own in enumerate(_grouped(layout.pieces, layout.count)):
        corners, sides = ranges(facets.starts[own], facets.sizes[own]), joints[hinges[piece], 0]
        vertices, numbers = np.unique(fans[corners], return_inverse=True)
        sheet = Sheet(
            points[leads[vertices]],
            [numbers[start:end].tolist() for start, end in pairwise(offsets(facets.sizes[own]))],
            np.searchsorted(vertices, fans[np.stack([sides, facets.next_corners[sides]], axis=1)]),
            targets[hinges[piece]],
            seed=int(np.searchsorted(own, seeds[piece])),
            name=f"Piece {piece + 1}" if layout.count > 1 else "",
            colors=None if mesh.colors is None else mesh.colors[faces.sources[own]],
        )
        sheets.append(sheet)
        face_sources.append(faces.sources[own])
        vertex_sources.append(facets.corners[leads[vertices]])
    structure = Structure(tuple(sheets), name=mesh.name, unit=mesh.unit, notices=skin.notices)
    return PosedNet(structure, face_sources, vertex_sources)


def _grouped(labels: Array, count: int) -> list[Array]:
    return np.split(np.argsort(labels, kind="stable"), offsets(np.bincount(labels, minlength=count))[1:-1])


def _seeds(skin: Skin, layout: Layout) -> Array:
    """Return for each piece the face that the mesh stands on, or else the one nearest to its middle."""
    facets, pieces = skin.faces.facets, layout.pieces
    centers = np.add.reduceat(layout.points, facets.starts[:-1]) / facets.sizes
    middles = (np.bincount(pieces, centers.real) + 1j * np.bincount(pieces, centers.imag)) / np.bincount(
        pieces
    )
    heights, down = facets.vertices[facets.corners, 2], -skin.faces.normals[:, 2]
    is_low = np.minimum.reduceat(heights, facets.starts[:-1]) <= heights.min() + _FLOOR * np.ptp(heights)
    order = np.lexsort((np.abs(centers - middles[pieces]), -(down * (is_low & (down > _DOWNWARD))).round(6)))
    return order[first_members(pieces[order])]


def _opened(skin: Skin, joints: Array, seeds: Array) -> tuple[Array, Array]:
    """Return each corner with the joints turned flat, and the angles that turn them back.

    Faces turn whole, in space, so that even one that rounding has twisted folds back exactly.
    """
    facets, normals = skin.faces.facets, skin.faces.normals
    forest = Forest.from_roots(len(facets), facets.corner_facets[joints], seeds)
    depths = np.zeros(len(facets), np.int64)
    for face in forest.order[len(seeds) :].tolist():
        depths[face] = depths[forest.parents[face]] + 1
    turns, shifts = np.tile(np.eye(3), (len(facets), 1, 1)), np.zeros((len(facets), 3))
    ups, targets = normals.copy(), np.zeros(len(joints))
    for level in _grouped(depths, 1)[1:]:
        parents, sides = forest.parents[level], joints[forest.edges[level]]
        own = np.where(facets.corner_facets[sides[:, 0]] == level, *sides.T)
        start, end = facets.vertices[facets.sides[own].T]
        along = normalized(end - start)
        before, carried = _axes(along, normals[level]), turns[parents]
        # Levelling each face against the seed, and not its parent, keeps twists from adding up.
        after = _axes(dots(carried, along[:, None]), ups[parents])
        turns[level], ups[level] = after @ before.swapaxes(1, 2), ups[parents]
        shifts[level] = shifts[parents] + dots(carried - turns[level], start[:, None])
        folded = dots(carried, before[:, None, :, 1])
        targets[forest.edges[level]] = np.arctan2(-dots(folded, after[..., 2]), dots(folded, after[..., 1]))
    owners = facets.corner_facets
    return dots(turns[owners], facets.vertices[facets.corners, None]) + shifts[owners], targets


def _axes(along: Array, up: Array) -> Array:
    """Return as columns a side's direction, the way into its face, and the normal."""
    along = normalized(along)
    inward = normalized(np.cross(up, along))
    return np.stack([along, inward, np.cross(along, inward)], axis=2)

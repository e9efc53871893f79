"""A pattern folded flat by reflections. Points of the folded plane are complex numbers."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csgraph, csr_matrix, identity
from scipy.sparse.linalg import spsolve

from ...base.arrays import Array, dots, largest, lengths, next_corners, normalized, pair_keys
from ...numerics.graphs import Forest, components, first_members

_EXACT = 1e-10
"""The gap, over the pattern's size, below which there is nothing to share out."""
_WIDEST_GAP = 0.02
"""How far a corner may miss its neighbours, over the size of a typical panel, and count as rounding."""
_ONE_PLANE = 0.02
"""How far a piece may end from the plane of another, over the size of the two, and lie in its pile."""


@dataclass(frozen=True, eq=False)
class FlatForm:
    """Faces that unfolded edges join are a panel, and pieces that end in one plane are a pile."""

    corners: Array
    starts: Array
    joins: Array
    signs: Array
    fans: Array
    """For each corner, the point of the paper that it is: corners that joins hold together share it."""
    places: Array
    """Where each corner lies in the plane of its pile."""
    misfits: Array
    """How far each corner had to move to meet the others of its fan."""
    turned: Array
    """For each face, whether its normal points down."""
    panels: Array
    piles: Array
    planes: Array
    """(piles, 4, 3): the origin, the real axis, the imaginary axis and the upward normal of each pile."""
    size: float

    @cached_property
    def corner_faces(self) -> Array:
        return np.repeat(np.arange(len(self.turned)), np.diff(self.starts))

    @cached_property
    def following(self) -> Array:
        return next_corners(self.starts)

    @cached_property
    def areas(self) -> Array:
        twice = (self.places.conj() * self.places[self.following]).imag
        return np.abs(np.add.reduceat(twice, self.starts[:-1])) / 2

    @cached_property
    def panel_size(self) -> float:
        return float(np.sqrt(np.median(np.bincount(self.panels, self.areas))))

    @cached_property
    def spread(self) -> Array:
        """The places, with the piles side by side so that none overlaps another."""
        return self.places + 3 * largest(self.places) * self.piles[self.corner_faces]

    def in_space(self) -> Array:
        """Return (corners, 3) positions."""
        origins, reals, imaginaries, _ = self.planes[self.piles[self.corner_faces]].swapaxes(0, 1)
        return origins + self.places.real[:, None] * reals + self.places.imag[:, None] * imaginaries

    def open_faces(self) -> Array:
        """Return the faces at which the reflections do not close. There are none if it folds flat."""
        pairs = self.corner_faces[self.joins]
        odd = pairs[(self.turned[pairs[:, 0]] != self.turned[pairs[:, 1]]) != (self.signs != 0)]
        if len(odd):
            return np.unique(odd)
        wide = max(_WIDEST_GAP * self.panel_size, _EXACT * self.size, largest(self.misfits) / 2)
        return np.unique(self.corner_faces[self.misfits > wide])


def fold_flat(vertices: Array, corners: Array, starts: Array, joins: Array, signs: Array) -> FlatForm:
    """Fold each piece onto its first face, as a pile of its own."""
    count, following = len(starts) - 1, next_corners(starts)
    faces = np.repeat(np.arange(count), np.diff(starts))
    planes, local = _face_planes(vertices[corners], starts, faces)
    pairs = faces[joins]
    pieces, panels = components(count, pairs), components(count, pairs[signs == 0])
    roots = first_members(pieces)
    # A panel must be placed as one, and a long crease has the surest direction.
    sides = np.abs(local[following] - local)[joins[:, 0]]
    tree = _spanning_joins(count, pairs, np.lexsort((-sides, signs != 0)))
    forest = Forest.from_roots(count, pairs[tree], roots)

    turns, shifts, turned = np.ones(count, complex), np.zeros(count, complex), np.zeros(count, bool)
    for face in forest.order[len(roots) :]:
        parent, join = forest.parents[face], tree[forest.edges[face]]
        own, other = joins[join] if pairs[join, 0] == face else joins[join, ::-1]
        turned[face] = turned[parent] != (signs[join] != 0)
        side, goal = local[[own, following[own]]], local[[following[other], other]]
        side = side.conj() if turned[face] else side
        goal = turns[parent] * (goal.conj() if turned[parent] else goal) + shifts[parent]
        turns[face] = np.exp(1j * np.angle((goal[1] - goal[0]) * (side[1] - side[0]).conjugate()))
        shifts[face] = goal[0] - turns[face] * side[0]
    places = turns[faces] * np.where(turned[faces], local.conj(), local) + shifts[faces]

    meeting = np.stack([joins.ravel(), following[joins[:, ::-1]].ravel()], axis=1)
    size = float(np.ptp(vertices[corners], axis=0).max())
    if largest(np.subtract(*places[meeting.T])) > _EXACT * size:
        places = _share_gaps(places / size, panels[faces], meeting) * size
    fans = components(len(corners), meeting)
    welded = _means(fans, places)[fans]
    misfits = np.abs(welded - places)
    return FlatForm(
        corners, starts, joins, signs, fans, welded, misfits, turned, panels, pieces, planes[roots], size
    )


def laid_on(form: FlatForm, pose: Array) -> FlatForm:
    """Move each piece rigidly to where a nearly flat pose has it, and pile up those in one plane."""
    corner_pieces = form.piles[form.corner_faces]
    places, turned, piles = form.places.copy(), form.turned.copy(), form.piles.copy()
    planes: list[Array] = []
    for piece, plane in enumerate(fitted_planes(form, pose)):
        own, faces = corner_pieces == piece, form.piles == piece
        fitted = plane[0] + coordinates(places[own]) @ plane[1:3]
        reach = _ONE_PLANE * np.ptp(fitted, axis=0).max()
        shared = (n for n, other in enumerate(planes) if largest((fitted - other[0]) @ other[3]) < reach)
        piles[faces] = pile = next(shared, len(planes))
        if pile == len(planes):
            planes.append(plane)
            continue
        mirrored = plane[3] @ planes[pile][3] < 0
        turned[faces] ^= mirrored
        source = places[own].conj() if mirrored else places[own]
        source -= source.mean()
        goal = (fitted - planes[pile][0]) @ planes[pile][1:3].T @ [1, 1j]
        places[own] = goal.mean() + source * np.exp(1j * np.angle(np.vdot(source, goal)))
    return replace(form, places=places, turned=turned, piles=piles, planes=np.array(planes))


def fitted_planes(form: FlatForm, pose: Array) -> Array:
    """Return the planes that carry each pile nearest to a pose (the Procrustes problem)."""
    shares = (form.areas / np.diff(form.starts))[form.corner_faces] + _EXACT * form.size**2
    piles, planes = form.piles[form.corner_faces], []
    for pile in range(len(form.planes)):
        own = piles == pile
        flat, points, weights = coordinates(form.places[own]), pose[form.corners[own]], shares[own]
        middle, center = np.average(flat, 0, weights), np.average(points, 0, weights)
        left, _, right = np.linalg.svd(((flat - middle).T * weights) @ (points - center), full_matrices=False)
        axes = left @ right
        planes.append([center - middle @ axes, *axes, np.cross(*axes)])
    return np.array(planes)


def coordinates(places: Array) -> Array:
    return np.stack([places.real, places.imag], axis=-1)


def _spanning_joins(count: int, pairs: Array, ranking: Array) -> Array:
    """Return joins that span each piece, taking those that come early in the ranking first."""
    keys, ranks = np.unique(pair_keys(pairs[ranking], count), return_index=True)
    graph = csr_matrix((ranks + 1.0, np.divmod(keys, count)), (count, count))
    return ranking[csgraph.minimum_spanning_tree(graph).data.astype(np.int64) - 1]


def _face_planes(points: Array, starts: Array, faces: Array) -> tuple[Array, Array]:
    """Return the plane of each face, and each corner's place in it."""
    origins, following = points[starts[:-1]], next_corners(starts)
    arms = points - origins[faces]
    normals = normalized(np.add.reduceat(np.cross(arms, arms[following]), starts[:-1]))
    reals = normalized(arms[np.lexsort((lengths(arms), faces))[starts[1:] - 1]])
    imaginaries = np.cross(normals, reals)
    places = dots(arms, reals[faces]) + 1j * dots(arms, imaginaries[faces])
    return np.stack([origins, reals, imaginaries, normals], axis=1), places


def _share_gaps(places: Array, panels: Array, meeting: Array) -> Array:
    """Turn and shift the panels to close the gaps by least squares, so that rounding does not add up."""
    count, rows = panels.max() + 1, np.arange(len(places))
    for _ in range(2):
        arms = places - _means(panels, places)[panels]
        entries = np.concatenate([np.ones(len(places)), np.full(len(places), 1j), 1j * arms])
        columns = np.concatenate([3 * panels + freedom for freedom in range(3)])
        moves = csr_matrix((entries, (np.tile(rows, 3), columns)), (len(places), 3 * count))
        jacobian = moves[meeting[:, 0]] - moves[meeting[:, 1]]
        # The small diagonal holds each piece as a whole in place.
        normal = (jacobian.conj().T @ jacobian).real + 1e-10 * identity(3 * count)
        slope = (jacobian.conj().T @ np.subtract(*places[meeting.T])).real
        step = -spsolve(normal.tocsc(), slope).reshape(-1, 3)[panels]
        places = places + step[:, 0] + 1j * step[:, 1] + arms * (np.exp(1j * step[:, 2]) - 1)
    return places


def _means(labels: Array, places: Array) -> Array:
    return (np.bincount(labels, places.real) + 1j * np.bincount(labels, places.imag)) / np.bincount(labels)

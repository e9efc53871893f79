"""A search for fewer pieces, which never leaves an overlap behind.

A step joins a small piece to a neighbour along one edge. If nothing overlaps, there is one piece fewer. If
all the overlaps can be parted by a single new cut, that cut is made: the count stays, but the obstacle has
moved on. Pieces so wear down to a few faces, which wander until they find room.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ...base.arrays import Array
from ...base.monitor import Monitor
from ...numerics.graphs import Forest, components, first_members
from .first_cuts import Layout, first_layout, joint_costs
from .overlap_tests import near_pairs, overlapping
from .page_fit import Room
from .skin import LEVEL, Skin

_EXACT = 1e-10
"""The overlap that arithmetic alone explains, over the longest edge."""
_STARTS = (4, 24)
"""The fewest and the most spanning trees that are tried."""
_FACES_OVER_STARTS = 8_000
_PATIENCE = 2_500
"""The joins that are tried in vain before the search ends. A count repeats, unlike a clock."""
_PATIENCE_A_FACE = 20
_MOST_TRIES = 12_000
_TRIES_A_PIECE = 30
"""Added to the most tries, so that a large mesh has time for its many pieces."""
_TRIES_A_STEP = 5
_LUCK = 1.0
"""The spread of the logarithm of the random factor on a step's cost."""
_GROWTH = 3.0
"""How much larger than the piece that it joins a step may typically leave the one that it cuts off."""
_LEVEL_COST = 4.0
"""How much less welcome a cut across a flat panel is."""


def exact_pieces(skin: Skin, monitor: Monitor) -> Layout:
    """Return the best layout, without even the overlap that rounding explains unless that saves pieces.

    Round a flat vertex, rounding decides whether the two sides of a cut gape or overlap by a hair.
    """
    strict = replace(skin, noise=min(skin.noise, _EXACT * float(skin.faces.facets.side_lengths.max())))
    best = fewest_pieces(strict, None, monitor.part(0.0, 0.5 if skin.has_flat_vertex else 1.0))
    if best.count == skin.part_count or not skin.has_flat_vertex:
        return best
    return min(best, fewest_pieces(skin, None, monitor.part(0.5, 1.0)), key=lambda layout: layout.count)


def fewest_pieces(skin: Skin, room: Room | None, monitor: Monitor) -> Layout:
    """Return the best layout that is found. The same mesh always gives the same one."""
    random, count = np.random.default_rng(0), len(skin.faces.facets)
    least = skin.part_count
    if not len(skin.joints):
        return Layout(np.zeros(0, bool), skin.faces.local, np.arange(count))
    starts, costs = int(np.clip(_FACES_OVER_STARTS // count, *_STARTS)), joint_costs(skin, random)
    best = first_layout(skin, next(costs), room)
    for start in range(1, starts):
        monitor.advance(0.3 * start / starts)
        if best.count > least:
            best = min(best, first_layout(skin, next(costs), room), key=lambda layout: layout.count)
    return (
        _Search(skin, best, room, random).run(least, monitor.part(0.3, 1.0)) if best.count > least else best
    )


@dataclass(frozen=True, eq=False)
class _Join:
    """A piece, moved to meet another at a joint."""

    joint: int
    face: int
    neighbour: int
    turn: complex
    shift: complex
    cut: tuple[int, int] | None = None
    """Two faces to part afterwards, the one nearer to the joint first."""
    cost: float = 0.0


class _Search:
    """Keeps each piece as a rooted tree, with the number of faces below each face."""

    def __init__(self, skin: Skin, layout: Layout, room: Room | None, random: np.random.Generator) -> None:
        self.skin, self.room, self.random = skin, room, random
        self.points, self.labels, self.kept = layout.points.copy(), layout.pieces.copy(), layout.kept.copy()
        self.triangles, self.owners = skin.faces.triangles
        corners = self.points[self.triangles]
        self.centers = corners.mean(axis=1)
        self.radii = np.abs(corners - self.centers[:, None]).max(axis=1)
        self.counts = dict(enumerate(np.bincount(self.labels).tolist()))
        self.next_label, self.tries = len(self.counts), 0
        self.links: list[dict[int, int]] = [{} for _ in self.labels]
        for joint in np.flatnonzero(self.kept).tolist():
            self._link(joint)
        forest = Forest.from_roots(len(self.labels), skin.neighbours[self.kept], first_members(self.labels))
        self.parents, self.sizes = forest.parents.tolist(), [1] * len(self.labels)
        for face in forest.order[forest.parents[forest.order] >= 0][::-1].tolist():
            self.sizes[self.parents[face]] += self.sizes[face]
        self.fresh_cuts: dict[int, int] = {}
        """For a piece, the joint at which it was just cut off, which a step must not simply undo."""

    def run(self, least: int, monitor: Monitor) -> Layout:
        most = _MOST_TRIES + _TRIES_A_PIECE * len(self.counts)
        patience = min(_PATIENCE, _PATIENCE_A_FACE * len(self.labels))
        best, found_at = self._layout(), 0
        closed: set[int] = set()
        while len(self.counts) > least and self.tries < min(most, found_at + patience):
            monitor.advance(self.tries / most)
            # Small pieces are the quickest to try, and the likeliest to find room.
            labels = [label for label in self.counts if label not in closed]
            sizes = np.array([self.counts[label] for label in labels])
            label = labels[int(np.argmin(np.sqrt(sizes) * self.random.exponential(size=len(labels))))]
            rim = np.flatnonzero(np.not_equal(*(self.labels[self.skin.neighbours.T] == label)))
            if not len(rim):
                closed.add(label)
            elif join := self._best_join(label, rim):
                self._make(join)
                if join.cut is None:
                    best, found_at = self._layout(), self.tries
        return Layout(best.kept, best.points, components(len(self.labels), self.skin.neighbours[best.kept]))

    def _layout(self) -> Layout:
        return Layout(self.kept.copy(), self.points.copy(), self.labels)

    def _best_join(self, label: int, rim: Array) -> _Join | None:
        pieces, best = self.labels[self.owners], None
        own = np.flatnonzero(pieces == label)
        for joint in self.random.permutation(rim)[:_TRIES_A_STEP].tolist():
            self.tries += 1
            if joint == self.fresh_cuts.get(label):
                continue
            join = self._try(joint, label, own, pieces)
            if join and (best is None or join.cost < best.cost) and self._fits(join):
                if join.cut is None:
                    return join
                best = join
        return best

    def _try(self, joint: int, label: int, own: Array, pieces: Array) -> _Join | None:
        """``own`` holds the triangles of the piece that moves, and ``pieces`` the label of every triangle."""
        facets, points = self.skin.faces.facets, self.points
        side, other_side = self.skin.joints[joint].tolist()
        face, neighbour = self.skin.neighbours[joint].tolist()
        if self.labels[face] != label:
            side, other_side, face, neighbour = other_side, side, neighbour, face
        start, end = points[facets.next_corners[other_side]], points[other_side]
        turn = (end - start) / (points[facets.next_corners[side]] - points[side])
        turn /= abs(turn)
        shift = start - turn * points[side]

        centers, radii = turn * self.centers[own] + shift, self.radii[own]
        others = np.flatnonzero(pieces == self.labels[neighbour])
        others = others[
            np.abs(self.centers[others] - start) - self.radii[others]
            < (np.abs(centers - start) + radii).max()
        ]
        first, second = near_pairs(centers, radii, self.centers[others], self.radii[others])
        first, second = own[first], others[second]
        met = overlapping(
            turn * points[self.triangles[first]] + shift, points[self.triangles[second]], self.skin.noise
        )
        if not met.any():
            return _Join(joint, face, neighbour, turn, shift)

        total = self.counts[label] + self.counts[self.labels[neighbour]]
        options = []
        for anchor, hits in ((face, first), (neighbour, second)):
            way = self._common_way(anchor, set(self.owners[hits[met]].tolist()))
            # The first cut gives up the most, and the last the least.
            for near, far in {*pairwise(way[:2]), *pairwise(way[-2:])}:
                size = (
                    self.sizes[far]
                    if self.parents[far] == near
                    else self.counts[self.labels[far]] - self.sizes[near]
                )
                cost = min(size, total - size) * self.random.lognormal(sigma=_LUCK)
                is_level = abs(self.skin.angles[self.links[near][far]]) < LEVEL
                options.append((cost * (_LEVEL_COST if is_level else 1.0), (near, far)))
        if not options:
            return None
        cost, cut = min(options)
        is_welcome = cost < self.counts[label] * self.random.lognormal(sigma=_LUCK) * _GROWTH
        return _Join(joint, face, neighbour, turn, shift, cut, cost) if is_welcome else None

    def _common_way(self, start: int, ends: set[int]) -> list[int]:
        """Return the faces that the ways from one face to some others all pass, in order."""
        if start in ends:
            return [start]
        line, way = self._line(start), [ends.pop()]
        places = {face: at for at, face in enumerate(line)}
        while way[-1] not in places:
            way.append(self.parents[way[-1]])
        top = way[-1]
        way = line[: places[top]] + way[::-1]
        places = dict.fromkeys(line, places[top]) | {face: at for at, face in enumerate(way)}
        last = len(way) - 1
        for face in ends:
            while face not in places:
                face = self.parents[face]
            last = min(last, places[face])
        return way[: last + 1]

    def _line(self, face: int) -> list[int]:
        """Return the faces from one up to its root."""
        line = [face]
        while (face := self.parents[face]) >= 0:
            line.append(face)
        return line

    def _beyond(self, near: int, far: int) -> list[int]:
        """Return the faces that are reached through ``far`` without passing ``near``."""
        steps = [(far, near)]
        for face, before in steps:
            steps += [(other, face) for other in self.links[face] if other != before]
        return [face for face, _ in steps]

    def _fits(self, join: _Join) -> bool:
        if self.room is None:
            return True
        labels, owners = self.labels.copy(), self.skin.faces.facets.corner_facets
        if join.cut:
            labels[self._beyond(*join.cut)] = -1
        moved = join.turn * self.points[labels[owners] == labels[join.face]] + join.shift
        return self.room.holds(np.append(moved, self.points[labels[owners] == labels[join.neighbour]]))

    def _make(self, join: _Join) -> None:
        if join.cut:
            self._part(*join.cut)
        old, new = int(self.labels[join.face]), int(self.labels[join.neighbour])
        moved = self.labels == old
        for values, owners in (
            (self.points, self.skin.faces.facets.corner_facets),
            (self.centers, self.owners),
        ):
            values[moved[owners]] = join.turn * values[moved[owners]] + join.shift
        self.labels[moved] = new
        size = self.counts.pop(old)
        self.counts[new] += size
        self.fresh_cuts.pop(new, None)
        # The moved piece now hangs from the face at the joint.
        for lower, upper in reversed(list(pairwise(self._line(join.face)))):
            self.parents[upper], self.sizes[upper] = lower, size - self.sizes[lower]
        self.parents[join.face], self.sizes[join.face] = join.neighbour, size
        for face in self._line(join.neighbour):
            self.sizes[face] += size
        self._link(join.joint)

    def _part(self, near: int, far: int) -> None:
        faces, label = self._beyond(near, far), self.next_label
        self.next_label += 1
        joint = self.links[near].pop(far)
        del self.links[far][near]
        self.kept[joint], self.fresh_cuts[label] = False, joint
        self.counts[self.labels[near]] -= len(faces)
        self.counts[label], self.labels[faces] = len(faces), label
        lower, upper = (far, near) if self.parents[far] == near else (near, far)
        self.parents[lower] = -1
        for face in self._line(upper):
            self.sizes[face] -= self.sizes[lower]

    def _link(self, joint: int) -> None:
        first, second = self.skin.neighbours[joint].tolist()
        self.links[first][second] = self.links[second][first] = joint
        self.kept[joint] = True

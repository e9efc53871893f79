"""The polygons of a solid, without the specks and slivers that cuts leave where planes nearly meet."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from manifold3d import Manifold

from ...base.arrays import Array, lengths, next_corners, normalized, offsets, pair_keys
from ...numerics.graphs import components

_MOST_ROUNDS = 20
_STRAIGHT = 2.0
"""How far a vertex within a straight edge may lie off it, over the finest width."""
_SAME_FACE = 1e-3
"""The sine up to which two triangles may be parts of one face."""


class Polygon(NamedTuple):
    ring: Array
    area: Array
    name: int
    """Its number in the marked original, or -1."""


class Shell:
    """The closed surface of a solid, in which no triangle is narrower than ``finest``, as far as can be."""

    def __init__(self, solid: Manifold, marked: int, finest: float) -> None:
        """Faces of the ``marked`` original keep their numbers as names, and are not merged."""
        mesh = solid.simplify(finest).to_mesh64()
        self.vertices = np.array(mesh.vert_properties[:, :3])
        self.triangles = np.array(mesh.tri_verts, np.int64)
        origins = np.repeat(mesh.run_original_id, np.diff(np.array(mesh.run_index, np.int64)) // 3)
        self._tags, self._finest = np.where(origins == marked, np.array(mesh.face_id, np.int64), -1), finest
        for _ in range(_MOST_ROUNDS):
            if not (self._weld() or self._flip()):
                break

    def arrays(self) -> tuple[Array, Array]:
        """Return the vertices that are in use, and the triangles."""
        used, numbers = np.unique(self.triangles, return_inverse=True)
        return self.vertices[used], numbers.reshape(-1, 3)

    def polygons(self) -> Iterator[Polygon]:
        """A face with a hole comes in parts."""
        sides, tags, areas = self._sides(), self._tags, self._areas()
        pairs = np.argsort(pair_keys(sides, len(self.vertices)), kind="stable").reshape(-1, 2)
        one, other = pairs.T // 3
        is_alike = tags[one] == tags[other]
        kinks = lengths(normalized(areas[one]) - normalized(areas[other]))
        widths = 2 * np.minimum(*lengths(areas[[one, other]])) / self._spans()[pairs[:, 0]]
        is_alike &= (kinks < _SAME_FACE) & (kinks * widths < self._finest)
        groups = components(len(tags), pairs[is_alike] // 3)
        is_rim = np.zeros(len(sides), bool)
        is_rim[pairs[groups[one] != groups[other]]] = True
        rings, members = [], []
        for own in np.split(np.argsort(groups, kind="stable"), np.cumsum(np.bincount(groups))[:-1]):
            ring = _loop(sides.reshape(-1, 3, 2)[own][is_rim.reshape(-1, 3)[own]].tolist())
            for outline, part in [(ring, slice(None))] if ring else _discs(self.triangles[own].tolist()):
                rings.append(np.array(outline))
                members.append(own[part])
        is_corner = self._corners(rings)
        for corners, own in zip(rings, members, strict=True):
            yield Polygon(corners[is_corner[corners]], areas[own].sum(axis=0), int(tags[own[0]]))

    def _corners(self, rings: list[Array]) -> Array:
        """Tell which vertices to keep. Both its faces could skip one that lies within a straight edge."""
        corners = np.concatenate(rings)
        ahead = next_corners(offsets([len(ring) for ring in rings]))
        ways = self.vertices[corners[ahead]] - self.vertices[corners]
        bends = lengths(np.cross(ways, ways[ahead])) > _STRAIGHT * self._finest * lengths(ways + ways[ahead])
        is_corner = np.bincount(corners, minlength=len(self.vertices)) > 2
        is_corner[corners[ahead[bends]]] = True
        for ring in rings:
            is_corner[ring] |= is_corner[ring].sum() < 3
        return is_corner

    def _sides(self) -> Array:
        return np.stack([self.triangles, np.roll(self.triangles, -1, axis=1)], axis=2).reshape(-1, 2)

    def _areas(self) -> Array:
        first, second, third = self.vertices[self.triangles.T]
        return np.cross(second - first, third - first) / 2

    def _spans(self) -> Array:
        return lengths(np.diff(self.vertices[self._sides()], axis=1))[:, 0]

    def _at(self, vertex: int) -> Array:
        return (self.triangles == vertex).any(axis=1)

    def _weld(self) -> bool:
        short = self._sides()[self._spans() < self._finest].tolist()
        return sum(self._collapse(*side) for side in short) > 0

    def _collapse(self, start: int, end: int) -> bool:
        """Move an edge's end into its start, unless the surface would then touch itself."""
        at_start, at_end = self._at(start), self._at(end)
        kept = ~(at_start & at_end)
        if kept.all() or len(np.intersect1d(self.triangles[at_start], self.triangles[at_end])) != 4:
            return False
        self.triangles = np.where(self.triangles == end, start, self.triangles)[kept]
        self._tags = self._tags[kept]
        return True

    def _flip(self) -> bool:
        """Give each triangle without width to the one along its longest side, which is split at its tip."""
        spans, is_changed = self._spans().reshape(-1, 3), False
        slivers = np.flatnonzero(2 * lengths(self._areas()) < self._finest * spans.max(axis=1))
        turned = (spans[slivers].argmax(axis=1)[:, None] + np.arange(3)) % 3
        for start, end, tip in self.triangles[slivers[:, None], turned].tolist():
            between, at_tip = self._at(start) & self._at(end), self._at(tip)
            if (between & at_tip).sum() != 1:
                continue
            own, other = (between & at_tip).argmax(), (between & ~at_tip).argmax()
            far = int(self.triangles[other].sum()) - start - end
            if not (at_tip & self._at(far)).any():
                self.triangles[[own, other]] = (start, far, tip), (far, end, tip)
                self._tags[own], is_changed = self._tags[other], True
            elif at_tip.sum() == 3:
                is_changed |= self._collapse(start, tip)
        return is_changed


def _loop(sides: list[list[int]]) -> list[int]:
    """Return the one loop that some sides form, or nothing if they form more."""
    onward = {side[0]: side[1] for side in sides}
    ring = [start for start, _ in sides[:1]]
    while ring and len(ring) <= len(sides) and onward[ring[-1]] != ring[0]:
        ring.append(onward[ring[-1]])
    return ring if len(ring) == len(sides) else []


def _discs(triangles: list[list[int]]) -> Iterator[tuple[list[int], Any]]:
    """Yield the outlines and the triangles of a few polygons without holes that make up a face."""
    beyond = {
        (ring[i - 1], ring[i]): (at, ring[i - 2]) for at, ring in enumerate(triangles) for i in range(3)
    }
    waiting = set(range(len(triangles)))
    while waiting:
        waiting.remove(first := min(waiting))
        ring, members, at = list(triangles[first]), [first], 0
        while at < len(ring):
            other, tip = beyond.get((ring[(at + 1) % len(ring)], ring[at]), (-1, -1))
            if other in waiting and tip not in ring:
                ring.insert(at + 1, tip)
                members.append(other)
                waiting.remove(other)
            else:
                at += 1
        yield ring, members

"""Where tapered panels meet without a hinge between them, each gives up what lies nearer to the other.

That is the bevel's rule again. It mitres the corners of a box, and halves flaps that end face to face.
"""

import numpy as np
from manifold3d import Manifold

from ...base.arrays import Array, dots, largest, lengths, normalized
from ...kinematics.motion import Motion
from ...kinematics.screws import invert
from .booleans import corners_of, less, placed, triangles_of
from .plates import Plates

STRIDE = 4
"""Every so many poses are tried first, and those between them only next to a meeting."""
_SAME_PLANE = 1e-2
"""Over the height of what two panels share: how near their planes are when they lie in one another."""
_PARALLEL = 1e-7
_MOST_PLANES, _CANDIDATES = 8, 24
_WASTE = 1e-3
"""Of a panel: what a cut may take needlessly, to save a face."""
_ALIKE = np.cos(np.radians(1.0))


class Mitres:
    def __init__(self, plates: Plates, solids: list[Manifold], motion: Motion) -> None:
        self._plates, self._solids, self._poses = plates, solids, motion.body_poses
        self._cuts: dict[tuple[int, int], list[Array]] = {}
        self._plays: dict[tuple[int, int], float] = {}

    def part(self, first: int, second: int, play: float) -> None:
        """Plan the cuts that keep two plates ``play`` further apart than they just need to be."""
        for own, other in ((first, second), (second, first)):
            if (own, other) not in self._cuts:
                losses = self._losses(own, other)
                self._cuts[own, other] = [_planes_round(lost, self._solids[own]) for lost in losses]
            self._plays[own, other] = play

    def solids(self) -> list[Manifold]:
        solids = list(self._solids)
        for (own, other), cuts in self._cuts.items():
            block = _block_round(self._solids[own])
            solids[own] = less(solids[own], [_below(block, cut, self._plays[own, other]) for cut in cuts])
        return solids

    def _losses(self, own: int, other: int) -> list[Array]:
        """Return the corners of all that a plate has to give up, for each of its sides that loses any."""
        bodies = self._plates.bodies
        carries = self._plates.relative_poses(self._poses[:, bodies[own]], self._poses[:, bodies[other]])
        frames = np.arange(len(carries))
        found = {at: self._loss(own, other, carries, at) for at in {*frames[::STRIDE].tolist(), frames[-1]}}
        met = [at for at, loss in found.items() if loss]
        near = frames[np.abs(frames[:, None] - met).min(axis=1) < STRIDE] if met else frames
        found |= {at: self._loss(own, other, carries, at) for at in near.tolist() if at not in found}
        sides = ([loss[way] for loss in found.values() if way in loss] for way in (1, -1))
        return [np.concatenate(side) for side in sides if side]

    def _loss(self, own: int, other: int, carries: Array, frame: int) -> dict[int, Array]:
        plates, carry = self._plates, carries[frame]
        shared = self._solids[own] ^ self._solids[other].transform(carry[:3])
        if shared.is_empty():
            return {}
        normals = plates.normals[own], carry[:3, :3] @ plates.normals[other]
        origins = plates.frames[own, :, 3], placed(carry, plates.frames[other, :, 3])
        plane, other_plane = (np.append(n, n @ origin) for n, origin in zip(normals, origins, strict=True))
        corners = corners_of(shared)
        over, over_other = (corners @ p[:3] - p[3] for p in (plane, other_plane))
        if min(largest(over - over_other), largest(over + over_other)) < _SAME_PLANE * largest(over):
            way = self._side_of_arrival(own, other, carries, frame, corners)
            parts = {way: _below(shared, -way * plane[None])}
        else:
            parts = {
                way: _below(shared, np.array([other_plane, -other_plane]) - way * plane) for way in (1, -1)
            }
        return {way: corners_of(part) for way, part in parts.items() if not part.is_empty()}

    def _side_of_arrival(self, own: int, other: int, carries: Array, frame: int, shared: Array) -> int:
        """Return the side of a plate, 1 or -1, from which another came to lie in its plane, or leaves it."""
        plates = self._plates
        spot = plates.local(placed(invert(carries[frame]), shared.mean(axis=0)), other) * [1, 1, 0]
        heights = plates.local(carries[:, :3] @ np.append(placed(plates.frames[other], spot), 1), own)[:, 2]
        heights = np.append(heights[frame::-1], heights[frame:])
        is_clear = np.abs(heights) > _SAME_PLANE * largest(plates.local(shared, own)[:, 2])
        return 1 if heights[is_clear.argmax()] > 0 else -1


def _below(solid: Manifold, planes: Array, play: float = 0.0) -> Manifold:
    """Return the part that is at most ``play`` above each of the (planes, 4) normals and offsets."""
    for plane in planes:
        size = float(np.linalg.norm(plane[:3]))
        if size > _PARALLEL:
            solid = solid.trim_by_plane(tuple(-plane[:3] / size), -plane[3] / size - play)
        elif plane[3] < 0:
            return Manifold()
    return solid


def _block_round(solid: Manifold) -> Manifold:
    low, high = np.reshape(solid.bounding_box(), (2, 3))
    return Manifold.cube((2 * float(lengths(high - low)),) * 3, True).translate(tuple((low + high) / 2))


def _planes_round(points: Array, solid: Manifold) -> Array:
    """Return a few planes that have all the points below them, and little else of a solid.

    The hull itself would leave hundreds of faces, too small to make or to store.
    """
    hull = Manifold.hull_points(points)
    a, b, c = triangles_of(hull).swapaxes(0, 1)
    areas = np.cross(b - a, c - a)
    normals: list[Array] = []
    areas = areas[np.argsort(-lengths(areas), kind="stable")]
    while len(areas) and len(normals) < _CANDIDATES:
        normals.append(normalized(areas[0]))
        areas = areas[dots(areas, normals[-1]) < _ALIKE * lengths(areas)]
    # These serve where the points are too few or too flat to have a hull.
    outward = normalized(points.mean(axis=0) - corners_of(solid).mean(axis=0))
    directions = np.array([*normals, -outward])
    planes = np.column_stack([directions, (points @ directions.T).max(axis=0)])
    enough, taken = (hull ^ solid).volume() + _WASTE * solid.volume(), solid
    chosen: list[int] = []
    while taken.volume() > enough and len(chosen) < _MOST_PLANES:
        parts = [_below(taken, plane[None]) for plane in planes]
        best = int(np.argmin([part.volume() for part in parts]))
        if chosen and taken.volume() - parts[best].volume() < _WASTE * solid.volume() / _MOST_PLANES:
            break
        taken, chosen = parts[best], [*chosen, best]
    return planes[chosen]

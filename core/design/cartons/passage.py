"""Which panels pass through one another along a path of poses. It is fast enough to search with.

Each panel is its outline, drawn in a little. A corner of it must not change sides of another panel while
it is over that panel, and an edge must not stand through one. Points where panels lie on one another are
followed too, and start on the side that they belong on.
"""

import numpy as np
import shapely

from ...base.arrays import Array, lengths, offsets
from ...kinematics.screws import invert
from ...numerics.graphs import components
from .blank import Blank, Tree
from .laps import Lap

Pairs = set[tuple[int, int]]
_INSET = 3.0
"""In tolerances: outlines are drawn in further than faces, so that panels of one width cannot miss."""


class Passage:
    def __init__(
        self, blank: Blank, tree: Tree, laps: list[Lap], tolerance: float, *, may_slide: bool
    ) -> None:
        """Overlaps up to ``tolerance`` deep pass. Unless it ``may_slide``, a flap must lift off its cover."""
        self._blank, self._tree, self.tolerance, self._may_slide = blank, tree, tolerance, may_slide
        self._faces = shapely.buffer(blank.shapes, -tolerance, join_style="mitre")
        self._bounds = np.nan_to_num(shapely.bounds(self._faces))
        shapely.prepare(self._faces)
        outlines = shapely.simplify(
            shapely.buffer(blank.shapes, -_INSET * tolerance, join_style="mitre"), tolerance
        )
        parts, owners = shapely.get_parts(outlines, return_index=True)
        rings, parts_of = shapely.get_rings(parts, return_index=True)
        loops = [shapely.get_coordinates(ring)[:-1] for ring in rings]
        ruled = [lap for lap in laps if lap.side and abs(lap.height) <= tolerance]
        probes = [_probes(lap.region) for lap in ruled]
        counts = [len(points) for points in (*loops, *probes)]
        starts, self._corner_count = offsets(counts), sum(map(len, loops))
        points = np.concatenate([*loops, *probes, np.zeros((0, 2))])
        self._points = np.column_stack([points, np.zeros(len(points)), np.ones(len(points))])
        self._owners = np.repeat([*owners[parts_of], *(lap.inner for lap in ruled)], counts).astype(np.int64)
        self._next = np.arange(len(points)) + (np.arange(len(points)) < self._corner_count)
        self._next[starts[1 : len(loops) + 1] - 1] = starts[: len(loops)]
        self._sides = np.zeros((blank.count, len(points)), np.int8)
        for lap, start, end in zip(ruled, starts[len(loops) :], starts[len(loops) + 1 :], strict=False):
            self._sides[lap.outer, start:end] = lap.side
        self.excused: Pairs = set()
        """Pairs that are not looked at."""

    def crossing(self, angles: Array) -> Pairs:
        """Return the pairs that stand through one another in a pose."""
        return self._hits(angles[None], np.arange(self._blank.count))

    def hits(self, path: Array) -> Pairs:
        """Return the pairs that meet along (poses, joints) angles, which are a few degrees apart."""
        still = np.ptp(path, axis=0) == 0
        return self._hits(path, components(self._blank.count, self._blank.panels[still])) - self.excused

    def _hits(self, path: Array, groups: Array) -> Pairs:
        wanted = groups[:, None] != groups[self._owners]
        wanted[:, self._corner_count :] &= self._sides[:, self._corner_count :] != 0
        faces, points = np.nonzero(wanted)
        poses = self._blank.place(self._tree, path)
        world, views = np.einsum("snij,nj->sni", poses[:, self._owners], self._points), invert(poses)
        heights = (views[:, :, 2] @ world.swapaxes(1, 2))[:, faces, points]
        signs = (heights > self.tolerance).astype(np.int8) - (heights < -self.tolerance)

        def seen(poses: Array, columns: Array) -> Array:
            return np.einsum("kij,kj->ki", views[poses, faces[columns], :3], world[poses, points[columns]])

        # Only points that are on both sides at some time can change sides.
        belongs = np.where(signs[0] == 0, self._sides[faces, points], signs[0])
        known = np.vstack([belongs, signs[1:]])
        columns = np.flatnonzero((known.min(axis=0) < 0) & (known.max(axis=0) > 0))
        known = known[:, columns]
        last = np.maximum.accumulate(np.where(known != 0, np.arange(len(path))[:, None], 0), axis=0)
        before, at = np.nonzero(known[1:] * np.take_along_axis(known, last, axis=0)[:-1] < 0)
        passing = columns[at]
        met = [passing[self._is_over(faces[passing], seen(before, passing), seen(before + 1, passing))]]

        following = np.arange(len(points)) + self._next[points] - points
        pose, edges = np.nonzero(signs * signs[:, following] < 0)
        met.append(edges[self._is_over(faces[edges], seen(pose, edges), seen(pose, following[edges]))])

        if not self._may_slide and len(path) > 1:
            resting = np.flatnonzero((signs[0] == 0) & (belongs != 0))
            until = np.cumprod(signs[:, resting] == 0, axis=0).sum(axis=0) - 1
            slid = lengths(seen(until, resting) - seen(0 * until, resting)) > self._blank.allowance
            start = seen(0 * until, resting)
            met.append(resting[slid & self._is_over(faces[resting], start, start)])
        hit = np.concatenate(met)
        pairs = np.sort(np.stack([faces[hit], self._owners[points[hit]]], axis=1), axis=1)
        return {(first, second) for first, second in np.unique(pairs, axis=0).tolist()}

    def _is_over(self, faces: Array, starts: Array, ends: Array) -> Array:
        """Tell whether segments, in their faces' coordinates, reach the plane within the face."""
        drops = starts[:, 2] - ends[:, 2]
        shares = np.clip(starts[:, 2] / np.where(drops == 0, np.inf, drops), 0, 1)
        spots, bounds = starts[:, :2] + shares[:, None] * (ends - starts)[:, :2], self._bounds[faces]
        over = ((spots > bounds[:, :2]) & (spots < bounds[:, 2:])).all(axis=1)
        over[over] = shapely.contains_xy(self._faces[faces[over]], *spots[over].T)
        return over


class Snapping:
    """A passage in which flaps snap past one another, as the shoulders of a lock do. Walls do not give."""

    def __init__(self, strict: Passage, loose: Passage, walls: list[int]) -> None:
        self._strict, self._loose, self._walls = strict, loose, set(walls)

    def hits(self, path: Array) -> Pairs:
        met = self._strict.hits(path)
        at_walls = {pair for pair in met if self._walls.intersection(pair)}
        return at_walls | (met & self._loose.hits(path)) if met - at_walls else met


def _probes(region: shapely.Geometry) -> Array:
    """Return a point well within each part of a region."""
    return shapely.get_coordinates(shapely.point_on_surface(shapely.get_parts(region)))

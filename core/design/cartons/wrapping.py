"""The folds of the panels beyond a carton's body. Each wraps round what stands already."""

from itertools import combinations

import numpy as np
import shapely

from ...base.arrays import Array, lengths, normalized
from .blank import PARALLEL, Blank, Tree, placed
from .corners import SAME, angle_between, dihedral, make_a_seam, side_from
from .tube import Tube

_SQUARE = np.pi / 2
_SLACK = np.radians(5.0)
_NARROW = 0.25
"""A strip this much narrower than the panels on both its sides is the top of a double wall."""
_LIKE_DEPTH = 0.12
_POINTED = 0.62
"""A panel that fills less of the rectangle over its joint is a triangle."""
_ACROSS = 0.25
"""The least sine between a joint and a side that a panel can lean on."""


class Wrapping:
    """Fills in ``folds``, which are positive towards the inside and NaN where unknown."""

    def __init__(
        self, blank: Blank, tree: Tree, folds: Array, *, is_open_tray: bool, tube: Tube | None = None
    ) -> None:
        self._tube = tube
        self._blank, self._tree, self.folds, self._is_open_tray = blank, tree, folds, is_open_tray

    def run(self, skipped: Array) -> None:
        """The ``skipped`` panels are left alone."""
        blank, tree = self._blank, self._tree
        while True:
            loose = (tree.joints >= 0) & np.isnan(self.folds[tree.joints])
            self._standing = ~tree.below[loose].any(axis=0)
            front = np.flatnonzero(loose & self._standing[tree.parents] & ~skipped).tolist()
            if not front:
                return
            self._poses = blank.place(tree, np.nan_to_num(self.folds)[None])[0]
            if not (self._meet_in_ridge(front) or self._meet_in_seams(front)):
                panel = max(front, key=lambda panel: blank.areas[tree.below[panel]].sum())
                self.folds[tree.joints[panel]] = self._fold_of(panel)

    def _axes(self, panel: int) -> tuple[Array, Array, Array]:
        """Return the ends of a panel's joint in space, and the ways in which it points at 0° and at 90°."""
        joint, pose = self._tree.joints[panel], self._poses[self._tree.parents[panel]]
        return (
            placed(pose, self._blank.ends[joint]),
            pose[:3, :2] @ self._blank.into(joint, panel),
            -pose[:3, 2],
        )

    def _towards(self, panel: int, ways: Array) -> Array:
        _, onward, inward = self._axes(panel)
        return np.arctan2(ways @ inward, ways @ onward)

    def _onward(self, panel: int) -> tuple[int, float] | None:
        """Return the largest panel that hangs on a panel's far side, and how far that is."""
        blank, joints = self._blank, self._tree.joints
        beyond = [c for c in self._tree.children(panel) if blank.are_parallel(joints[c], joints[panel])]
        if not beyond:
            return None
        child = max(beyond, key=blank.areas.__getitem__)
        arm = blank.ends[joints[child], 0] - blank.ends[joints[panel], 0]
        return child, float(arm @ blank.into(joints[panel], panel))

    def _depth(self, panel: int) -> float:
        return self._blank.depth(self._tree.joints[panel], panel)

    def _meet_in_ridge(self, front: list[int]) -> bool:
        """Two like panels that face one another, each with a like fin, are a roof."""
        blank, joints = self._blank, self._tree.joints
        finned = [(panel, *beyond) for panel in front if (beyond := self._onward(panel))]
        for (first, fin, width), (second, other_fin, other_width) in combinations(finned, 2):
            (ends, onward, _), (other_ends, other_onward, _) = self._axes(first), self._axes(second)
            way, gap = normalized(ends[1] - ends[0]), other_ends.mean(axis=0) - ends.mean(axis=0)
            differences = width - other_width, self._depth(fin) - self._depth(other_fin), gap @ way
            half = float(lengths(gap)) / 2
            if (
                np.abs(differences).max() > blank.allowance
                or lengths(np.cross(way, normalized(other_ends[1] - other_ends[0]))) > PARALLEL
                or onward @ other_onward <= 0
                or not blank.allowance < half < min(width, other_width) + blank.allowance / 2
                or abs(normalized(gap) @ (onward + other_onward)) > _ACROSS
            ):
                continue
            # Flat flaps turn their fins up only for a handle. Otherwise those go down, as a partition.
            if width < half + blank.allowance / 2 and blank.areas[fin] <= blank.shapes[fin].area * (1 + 1e-6):
                continue
            up = normalized(np.cross(way, gap))
            up *= np.sign(up @ onward)
            along = np.clip((width**2 - other_width**2) / (4 * half) + half, 0, width)
            ridge = along * normalized(gap) + np.sqrt(width**2 - along**2) * up
            for panel, handle, arm in ((first, fin, ridge), (second, other_fin, ridge - gap)):
                self.folds[joints[panel]] = self._towards(panel, arm)
                self.folds[joints[handle]] = self._towards(panel, up) - self.folds[joints[panel]]
            return True
        return False

    def _meet_in_seams(self, front: list[int]) -> bool:
        """Flaps round a rim make a pyramid or a gabled roof if each meets a neighbour on both sides."""
        seams = [seam for pair in combinations(front, 2) if (seam := self._seam(*pair))]
        while True:
            folds = {panel: [seam[panel] for seam in seams if panel in seam] for panel in front}
            sound = {panel for panel, own in folds.items() if len(own) == 2 and np.ptp(own) < SAME}
            if all(sound.issuperset(seam) for seam in seams):
                break
            seams = [seam for seam in seams if sound.issuperset(seam)]
        for panel in sound:
            self.folds[self._tree.joints[panel]] = np.mean(folds[panel])
        return bool(sound)

    def _seam(self, first: int, second: int) -> dict[int, float] | None:
        blank, panels = self._blank, (first, second)
        joints = self._tree.joints[[first, second]]
        hulls = shapely.area(shapely.convex_hull(blank.shapes[[first, second]]))
        if (hulls / blank.spans[joints] / [self._depth(first), self._depth(second)]).min() > _POINTED:
            return None
        (ends, onward, _), (other_ends, other_onward, _) = self._axes(first), self._axes(second)
        distances = lengths(ends[:, None] - other_ends)
        near = np.unravel_index(distances.argmin(), (2, 2))
        if distances.min() > 2 * blank.allowance:
            return None
        one, other = (
            side_from(blank, j, p, blank.ends[j, n]) for j, p, n in zip(joints, panels, near, strict=True)
        )
        if one is None or other is None or not make_a_seam(blank, one, other):
            return None
        flat_rays = blank.ways[joints] * (1 - 2 * np.array(near))[:, None]
        rays = normalized(np.array([e[1 - n] - e[n] for e, n in zip((ends, other_ends), near, strict=True)]))
        between, own = angle_between(*rays), angle_between(flat_rays[0], one)
        if (
            np.sin(between) < _ACROSS
            or not (rise := dihedral(between, own, angle_between(flat_rays[1], other))) > _SLACK
        ):
            return None
        up = normalized(np.cross(*rays))
        up *= np.sign(up @ (onward + other_onward))
        level = normalized(rays[1] - np.cos(between) * rays[0])
        seam = np.cos(own) * rays[0] + np.sin(own) * (np.cos(rise) * level + np.sin(rise) * up)
        return {panel: float(self._towards(panel, seam)) for panel in panels}

    def _fold_of(self, panel: int) -> float:
        blank, tree = self._blank, self._tree
        parent = int(tree.parents[panel])
        if self._is_wall_top(panel) or self._is_wall_top(parent):
            return _SQUARE
        above = tree.joints[parent]
        is_on = above >= 0 and blank.are_parallel(above, tree.joints[panel])
        # The wall of an open tray turns in on itself if what hangs on it reaches back to the base.
        if self._is_open_tray and is_on and tree.parents[tree.parents[parent]] < 0:
            height = self._depth(parent)
            if abs(self._depth(panel) - height) < _LIKE_DEPTH * height and self._onward(panel) is None:
                return np.pi
        if len(leaning := self._leaning_folds(panel)):
            return max(float(leaning[0]), 0.0)
        if self._is_header(panel):
            return np.pi
        is_oblique = (
            above >= 0 and not is_on and abs(blank.ways[above] @ blank.ways[tree.joints[panel]]) > _ACROSS
        )
        return 0.0 if is_oblique else _SQUARE

    def _is_header(self, panel: int) -> bool:
        """A wall that rises above all the others is a hanger, and what is as deep as that doubles it."""
        blank, tube, joint = self._blank, self._tube, self._tree.joints[panel]
        if tube is None or (wall := self._tree.parents[panel]) not in tube.walls:
            return False
        up = blank.into(joint, panel)
        others = shapely.get_coordinates(blank.shapes[[other for other in tube.walls if other != wall]])
        rise = blank.ends[joint, 0] @ up - (others @ up).max()
        is_level = np.abs(blank.ways[tube.joints] @ blank.ways[joint]).max() < PARALLEL
        return bool(is_level and 2 * blank.allowance < rise < self._depth(panel) + blank.allowance)

    def _is_wall_top(self, panel: int) -> bool:
        parent = int(self._tree.parents[panel])
        if parent < 0 or (onward := self._onward(panel)) is None:
            return False
        height = self._blank.depth(self._tree.joints[panel], parent)
        return onward[1] < min(_NARROW * min(height, self._depth(onward[0])), 2 * self._blank.allowance)

    def _leaning_folds(self, panel: int) -> Array:
        """Return the folds at which a panel would lie along a standing side that starts at its joint's line.

        The one at which it comes to rest is first.
        """
        blank, (ends, _, _) = self._blank, self._axes(panel)
        # A glue flap is tapered to stay clear of the flaps, and none rests on it.
        passed = self._tree.parents[panel], self._tube and self._tube.flap
        others = [p for p in np.flatnonzero(self._standing) if p not in passed]
        if not others:
            return np.zeros(0)
        sides = np.concatenate([placed(self._poses[p], blank.sides[p]) for p in others])
        sides, way = np.concatenate([sides, sides[:, ::-1]]), normalized(ends[1] - ends[0])
        arms = sides[:, 1] - sides[:, 0]
        starts, stops, across = (
            v - np.outer(v @ way, way) for v in (sides[:, 0] - ends[0], sides[:, 1] - ends[0], arms)
        )
        begins_here = (lengths(starts) < blank.allowance) & (lengths(stops) > 1.5 * blank.allowance)
        # A panel that only finishes a face is as deep as what is left of that face's side.
        runs_past = lengths(np.cross(starts, normalized(across))) < blank.allowance / 2
        runs_past &= (np.abs(lengths(stops) - self._depth(panel)) < blank.allowance / 2) & (
            (starts * stops).sum(axis=1) < 0
        )
        least = np.maximum(_ACROSS * lengths(arms), max(2 * blank.allowance, _ACROSS * self._depth(panel)))
        usable = (begins_here | runs_past) & (lengths(across) > least)
        folds, spans = self._towards(panel, arms[usable]), lengths(across[usable])
        spans, folds = (values[(folds > -_SLACK) & (folds < np.pi - _SLACK)] for values in (spans, folds))
        # Of the sides in the first plane that it meets, the longest is drawn most truly.
        return folds[np.argsort(-spans * (folds < folds.min(initial=np.pi) + SAME / 2), kind="stable")]

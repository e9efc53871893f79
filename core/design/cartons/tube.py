"""A row of walls that closes into a tube, and the flap that laps over its first wall."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, lengths, normalized
from ...kinematics.screws import exponential_terms, exponentials, screw_axes
from .blank import PARALLEL, Blank, cross
from .corners import SAME
from .small_fits import fit_angles

_MOST_WALLS = 24
_MOST_TRIES = 12
_LIKE_HEIGHT = 0.5
"""The shortest of a tube's creases is this part of the longest."""
_NARROW_FLAP = 0.7
"""A flap is at most this part of the wall that it lies on, unless the tube is a plain rectangle."""
_NARROW_WALL = 0.2
"""Of the widest. A tube with a narrower wall is believed only if it closes with equal folds."""
_SHORT_WALL = 1.25
"""In allowances: by how much the last wall of a square tube may be short, for a thick board."""
_MOST_TAPER = np.cos(np.radians(75.0))


@dataclass(frozen=True, eq=False)
class Tube:
    walls: list[int]
    joints: list[int]
    """Between the walls, and last the flap's if there is one."""
    flap: int | None
    lines: Array
    """(walls + 1, 2, 2): the first wall's free side and each wall's far side, all directed alike."""

    @property
    def widths(self) -> Array:
        middles, ways = self.lines.mean(axis=1), normalized(self.lines[:, 1] - self.lines[:, 0])
        return np.abs(cross(ways[1:], middles[1:] - middles[:-1]))


def find_tubes(blank: Blank) -> list[Tube]:
    """Return the rows of panels that may be a tube, the largest first."""
    tubes = [tube for panels, joints in _rows(blank) for tube in _as_tubes(blank, panels, joints)]
    return sorted(
        tubes, key=lambda t: (-round(blank.areas[t.walls].sum() / blank.size**2, 6), t.flap is None)
    )[:_MOST_TRIES]


def close_tube(blank: Blank, tube: Tube, known: Array, *, evenly: bool) -> Array | None:
    """Return the folds of a tube's joints that close it, or None. ``known`` ones, which are not NaN, stay.

    ``evenly`` asks that the others be as equal as the turn allows. Otherwise they make the seam meet too.
    """
    given = np.append(known[tube.joints], np.nan)[: len(tube.walls)]
    free, lines = np.isnan(given), np.pad(tube.lines, [(0, 0), (0, 0), (0, 1)])
    terms, frames = exponential_terms(screw_axes(lines[1:])), [_line_frame(line) for line in lines[[0, -1]]]

    def misses(trials: Array, rows: int) -> Array:
        """How far the first wall, carried once round the tube, is turned and moved."""
        folds = np.tile(given, (len(trials), 1))
        folds[:, free] = trials
        pose = np.linalg.inv(frames[0])
        for turn in exponentials(terms, folds.T):
            pose = pose @ turn
        error = (pose @ frames[1] - np.eye(4))[:, :3]
        # Along the seam, walls may be drawn to any height.
        return np.hstack([error[:, :, :3].reshape(-1, 9), error[:, 1:, 3] / blank.size])[:, :rows]

    start = np.full(free.sum(), (2 * np.pi - given[~free].sum()) / max(free.sum(), 1))
    folds, turn_error = fit_angles(lambda trials: misses(trials, 9), start, blank.blur)
    gap = lengths(misses(folds[None], 11)[0, 9:]) * blank.size
    is_square = tube.flap is not None and np.abs(np.append(given[~free], folds) - np.pi / 2).max() < SAME / 4
    if gap > blank.allowance * (_SHORT_WALL if is_square else 0.5) or turn_error > SAME:
        if evenly or tube.flap is None or tube.widths.min() < _NARROW_WALL * tube.widths.max():
            return None
        folds, error = fit_angles(lambda trials: misses(trials, 11), folds, blank.blur)
        if error > SAME / 2:
            return None
    given[free] = folds
    is_convex = given.min() > -SAME and given.max() < np.pi - 5 * SAME and given.sum() < 2 * np.pi + 2 * SAME
    return given[: len(tube.joints)] if is_convex else None


def _line_frame(line: Array) -> Array:
    way, frame = normalized(line[1] - line[0]), np.eye(4)
    frame[:2, :2], frame[:3, 3] = [[way[0], -way[1]], [way[1], way[0]]], line.mean(axis=0)
    return frame


def _rows(blank: Blank) -> Iterator[tuple[list[int], list[int]]]:
    """Yield each path of panels whose joints are parallel or point at one apex, in both directions."""
    joints_of = [blank.joints_of(panel) for panel in range(blank.count)]
    pending = [([a, b], [j]) for j, pair in enumerate(blank.panels.tolist()) for a, b in (pair, pair[::-1])]
    while pending:
        panels, joints = pending.pop()
        if len(panels) >= 4:
            yield panels, joints
        for joint in joints_of[panels[-1]] if len(panels) <= _MOST_WALLS else ():
            onward = blank.across(joint, panels[-1])
            facing = -blank.into(joint, panels[-1]) @ blank.into(joints[-1], panels[-1]) > _MOST_TAPER
            if facing and onward not in panels and _are_concurrent(blank, blank.ends[[*joints, joint]]):
                pending.append(([*panels, onward], [*joints, joint]))


def _are_concurrent(blank: Blank, lines: Array) -> bool:
    ways = normalized(lines[:, 1] - lines[:, 0])
    rows = np.column_stack([ways, cross(ways, lines[:, 0] - lines.mean(axis=(0, 1))) / blank.size])
    return len(lines) < 3 or bool(np.linalg.svd(rows, compute_uv=False)[2] < PARALLEL / 4)


def _as_tubes(blank: Blank, panels: list[int], joints: list[int]) -> Iterator[Tube]:
    def directed(ends: Array, onward: Array) -> Array:
        return ends if cross(onward, ends[1] - ends[0]) > 0 else ends[::-1]

    creases = [directed(blank.ends[j], blank.into(j, p)) for j, p in zip(joints, panels[1:], strict=True)]
    first = _far_side(blank, panels[0], joints[0], joints)
    if first is None or blank.spans[joints].min() < _LIKE_HEIGHT * blank.spans[joints].max():
        return
    lines = [directed(first, -blank.into(joints[0], panels[0])), *creases]
    lapped = Tube(panels[:-1], joints, panels[-1], np.array(lines))
    widths, lap = lapped.widths, blank.depth(joints[-1], panels[-1])
    is_rectangle = len(widths) == 4 and np.abs(widths[:2] - widths[2:]).max() < _SHORT_WALL * blank.allowance
    reach = blank.depth(joints[0], panels[0])
    if lap < (reach + blank.allowance if is_rectangle else _NARROW_FLAP * reach) and not _has_twin(
        blank, panels[0], joints[0], lap
    ):
        yield lapped
    if (last := _far_side(blank, panels[-1], joints[-1], joints)) is not None:
        yield Tube(
            panels, joints, None, np.array([*lines, directed(last, blank.into(joints[-1], panels[-1]))])
        )


def _far_side(blank: Blank, panel: int, joint: int, row: list[int]) -> Array | None:
    """Return the side of an end wall that would be the row's next joint."""
    sides = blank.sides[panel]
    arms, depths = (
        sides[:, 1] - sides[:, 0],
        (sides.mean(axis=1) - blank.ends[joint, 0]) @ blank.into(joint, panel),
    )
    fit = (lengths(arms) > _LIKE_HEIGHT * blank.spans[joint]) & (depths > blank.allowance / 4)
    fit &= np.abs(normalized(arms) @ blank.ways[joint]) > _MOST_TAPER
    found = [
        at for at in np.flatnonzero(fit) if _are_concurrent(blank, np.array([*blank.ends[row], sides[at]]))
    ]
    return sides[max(found, key=depths.__getitem__)] if found else None


def _has_twin(blank: Blank, wall: int, inner: int, lap: float) -> bool:
    """Two like panels at the ends of a row meet face to face, as a handle does."""
    return any(
        blank.are_parallel(joint, inner)
        and abs(blank.depth(joint, blank.across(joint, wall)) - lap) < blank.allowance / 4
        for joint in blank.joints_of(wall)
        if joint != inner
    )

"""Corners that close: two panels fold up beside a third until their sides meet in a seam.

The three angles at the corner form a spherical triangle, whose angles give both folds.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array, lengths, normalized
from .blank import PARALLEL, Blank, cross

_LIKE = 0.04
"""Two sides make a seam if their lengths differ by this part, or by half the allowance."""
_LEAST_FOLD = np.radians(5.0)
_PEER = 0.8
"""A panel with this part of another's area is no mere flap of it."""
SAME = np.radians(2.0)


class Corner(NamedTuple):
    middle: int
    walls: tuple[int, int]
    joints: tuple[int, int]
    folds: tuple[float, float]
    """Positive, whichever way the blank folds."""
    weight: float
    is_between_flaps: bool
    """Whether both panels carry no others and are smaller than the middle one."""

    @property
    def is_square(self) -> bool:
        return all(abs(fold - np.pi / 2) < SAME for fold in self.folds)


def find_corners(blank: Blank) -> list[Corner]:
    """Return the corners whose sides are of one length, those of the largest panels first."""
    found = [
        corner
        for middle in range(blank.count)
        for pair in combinations(blank.joints_of(middle), 2)
        if (corner := _corner(blank, middle, pair))
    ]
    # Walls that stand round a base meet at both ends. Two flaps that meet at one only do so by chance.
    ends = [(corner.middle, joint) for corner in found for joint in corner.joints]
    found = [
        c for c in found if not c.is_between_flaps or any(ends.count((c.middle, j)) > 1 for j in c.joints)
    ]
    return sorted(found, key=lambda corner: (corner.is_between_flaps, -corner.weight))


def close_corners(corners: list[Corner], folds: Array, walls: Sequence[int] = ()) -> list[Corner]:
    """Fill in the folds, which are NaN where unknown, from the corners that agree. Returns those.

    The flaps of a wall do not close a corner. Some ``walls`` may be known already.
    """
    closed: list[Corner] = []
    for corner in corners:
        joints = list(corner.joints)
        if corner.is_between_flaps and (
            corner.middle in walls or any(corner.middle in c.walls for c in closed)
        ):
            continue
        if not (np.abs(folds[joints] - corner.folds) > SAME).any():
            folds[joints] = np.where(np.isnan(folds[joints]), corner.folds, folds[joints])
            closed.append(corner)
    return closed


def side_from(blank: Blank, joint: int, panel: int, point: Array) -> Array | None:
    """Return, as a vector, a panel's longest side that leaves its joint near a point."""
    sides = np.concatenate([blank.sides[panel], blank.sides[panel][:, ::-1]])
    arms = sides[:, 1] - sides[:, 0]
    leaves = normalized(arms) @ blank.into(joint, panel) > 5 * PARALLEL
    arms = arms[leaves & (lengths(sides[:, 0] - point) < 1.5 * blank.allowance)]
    return arms[lengths(arms).argmax()] if len(arms) else None


def make_a_seam(blank: Blank, first: Array, second: Array) -> bool:
    short, long = sorted(float(lengths(side)) for side in (first, second))
    return long - short < max(_LIKE * long, min(blank.allowance / 2, long / 4))


def angle_between(first: Array, second: Array) -> float:
    return float(np.arccos(np.clip(normalized(first) @ normalized(second), -1, 1)))


def dihedral(middle: float, own: float, other: float) -> float:
    """Return the angle of a spherical triangle between its first two sides, or NaN if there is none."""
    cosine = (np.cos(other) - np.cos(middle) * np.cos(own)) / (np.sin(middle) * np.sin(own))
    return float(np.arccos(cosine)) if abs(cosine) <= 1 else np.nan


def _corner(blank: Blank, middle: int, joints: tuple[int, int]) -> Corner | None:
    ends, ways = blank.ends[list(joints)], blank.ways[list(joints)]
    if abs(sine := cross(ways[0], ways[1])) < 5 * PARALLEL:
        return None
    point = ends[0, 0] + ways[0] * cross(ends[1, 0] - ends[0, 0], ways[1]) / sine
    distances = lengths(ends - point)
    if distances.min(axis=1).max() > 2 * blank.allowance:
        return None
    rays = ways * np.where(distances[:, :1] < distances[:, 1:], 1, -1)
    panels = [blank.across(joint, middle) for joint in joints]
    first, second = (
        side_from(blank, joint, panel, point) for joint, panel in zip(joints, panels, strict=True)
    )
    if first is None or second is None or not make_a_seam(blank, first, second):
        return None
    between, own, other = angle_between(*rays), angle_between(rays[0], first), angle_between(rays[1], second)
    folds = np.pi - dihedral(between, own, other), np.pi - dihedral(between, other, own)
    if not all(_LEAST_FOLD < fold < np.pi - _LEAST_FOLD for fold in folds):
        return None
    areas = blank.areas[panels]
    are_flaps = (
        all(len(blank.joints_of(p)) == 1 for p in panels) and areas.min() < _PEER * blank.areas[middle]
    )
    return Corner(
        middle, (panels[0], panels[1]), joints, folds, float(areas.min() * lengths(first)), are_flaps
    )

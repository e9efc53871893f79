"""The square pop-up kirigami: a plate that twists up from its base on four legs of five creases."""

import numpy as np

from ..base.arrays import Array, dots, normalized
from ..schema.structure import Structure
from .posed_sheets import STEPS, PosedSheet, hinges_between, where_it_reaches

_QUARTERS = np.arange(4)
_UP = np.array([0.0, 0.0, 1.0])
_LEG_POINTS = 5


def pop_up(angle: float, fold: float, size: float) -> Structure:
    """Sheet 0 is the base. Sheet 1 has the plate as its first facet, then the four facets of each leg.

    A leg's first two creases meet at its foot and its last three at a corner of the plate, so it acts
    as a strut. The pattern is turned such that the raised plate can tilt about x or about y.
    """
    gap = np.tan(angle)
    # The plate is highest when its corners point at their feet.
    highest = np.pi / 4 + np.arctan2(0.5, 0.5 + gap)
    twist = where_it_reaches(lambda twist: _strut(gap, twist)[2], fold, highest)
    sheets = _sheets(gap, twist, -(highest + twist) / 2, size)
    feet = np.stack([0 * _QUARTERS, 1 + 4 * _QUARTERS], axis=1)
    return Structure(
        (sheets[0].sheet("Base"), sheets[1].sheet("Plate and legs")),
        tuple(hinges_between(sheets, 0, 1, feet, (2 * _QUARTERS - 1) % 8)),
    )


def _sheets(gap: float, twist: float, bearing: float, size: float) -> list[PosedSheet]:
    leg = size * np.array([_leg(gap, twist * step) for step in STEPS])
    poses = np.concatenate([_turned(leg, bearing + quarter * np.pi / 2) for quarter in _QUARTERS], axis=1)
    toe, foot, knee, hip, corner = np.arange(4 * _LEG_POINTS).reshape(4, _LEG_POINTS).T
    legs = [[toe, foot, knee], [foot, corner, knee], [knee, corner, hip], [hip, corner, np.roll(corner, 1)]]
    facets = [corner.tolist(), *np.transpose(legs, (2, 0, 1)).reshape(-1, 3).tolist()]
    outline = np.roll(np.stack([toe, foot], axis=1).ravel(), -1)
    return [PosedSheet(poses[:, outline], [list(range(8))]), PosedSheet(poses, facets)]


def _leg(gap: float, twist: float) -> Array:
    """Return the toe, foot, knee, hip and corner of the leg that starts on the left of a unit plate."""
    foot, corner, lift = _strut(gap, twist)
    knee = foot + np.array([0, np.cos(lift), np.sin(lift)])
    side = _turned(np.array([1.0, 0, 0]), twist)
    # The hip is square to both the plate's side and the knee, which are in line while the leg is flat.
    hip = corner + gap * normalized(np.cross(knee - corner if twist else _UP, side))
    return np.array([foot - [1, 0, 0], foot, knee, hip, corner])


def _strut(gap: float, twist: float) -> tuple[Array, Array, float]:
    """Return a leg's foot, its corner of the twisted plate, and the angle of its hinge on the base."""
    foot = np.array([-0.5 - gap, -0.5, 0])
    corner = _turned(np.array([-0.5, 0.5, 0]), twist)
    if not twist:
        return foot, corner, 0.0
    corner[2] = np.sqrt(max(1 + gap**2 - float(dots(corner - foot, corner - foot)), 0.0))
    # The knee is 1 from the foot, square to the hinge along x, and sees foot and corner at a right angle.
    _, ahead, above = corner - foot
    return foot, corner, np.arctan2(above, ahead) + np.arccos(min(1 / np.hypot(ahead, above), 1))


def _turned(points: Array, bearing: float) -> Array:
    cosine, sine = np.cos(bearing), np.sin(bearing)
    return points @ np.array([[cosine, sine, 0], [-sine, cosine, 0], [0, 0, 1]])

"""How far each crease of a blank folds when its carton is closed.

Angles that the drawing gives are kept. One crease pen gives none, so they are found from the panels: sides
of one length close a corner, a row of walls closes into a tube, and the rest wraps round those.
"""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from .blank import Blank, Tree
from .corners import Corner, close_corners, find_corners
from .gussets import close_gussets, find_gussets
from .tube import Tube, close_tube, find_tubes
from .wrapping import Wrapping

_DEFAULTS = (np.pi / 2, np.pi)
"""What a crease gets from a reader when its pen has no angle."""
_ROUND = np.radians(15.0)
"""A fold that only rounding parts from a multiple of this is that multiple."""
_NOISE = 2e-5
_SQUARE_ON = 0.2


@dataclass(frozen=True, eq=False)
class ClosedForm:
    angles: Array
    """For each joint, mountain positive."""
    side: float
    """1 if the top side is the outside, and -1 if it is the inside."""
    tree: Tree
    walls: list[int]
    """The panels of the body: a tube, or a base and the walls round it."""
    body_joints: list[int]
    tube: Tube | None
    """Set if the body is a tube."""
    corrected: Array
    """The joints whose angle is not their target."""


def closed_form(blank: Blank) -> ClosedForm:
    targets = blank.targets
    side = 1.0 if targets @ blank.spans >= 0 else -1.0
    sizes = np.abs(targets[targets != 0])
    has_no_angles = len(sizes) > 0 and any(np.abs(sizes - size).max() < 1e-6 for size in _DEFAULTS)
    # Mountains and valleys in loops are origami, whose full folds are meant.
    is_open = has_no_angles and not (blank.in_loop.any() and sizes[0] > 2 and (targets * side < 0).any())
    if is_open and (
        form := _form(blank, side, np.where(targets == 0, 0.0, np.nan), needs_proof=sizes[0] > 2)
    ):
        return form
    form = _form(blank, side, targets * side, needs_proof=False)
    return form or ClosedForm(targets, side, blank.tree([]), [], [], None, np.zeros(0, np.int64))


def _form(blank: Blank, side: float, given: Array, *, needs_proof: bool) -> ClosedForm | None:
    """Return None if the panels make no box. Without ``needs_proof``, a tube need not have a flap."""
    gussets = find_gussets(blank)
    webbed = gussets[blank.panels].any(axis=1)
    barred = webbed | (blank.targets * side < 0)
    corners = [corner for corner in find_corners(blank) if not barred[list(corner.joints)].any()]
    tubes = [
        t
        for t in find_tubes(blank)
        if not barred[t.joints].any() and (t.flap is not None or corners or not needs_proof)
    ]
    folds, closed, tube = _body(blank, corners, tubes, given)
    if not closed and tube is None:
        return None
    middles = [corner.middle for corner in closed]
    base = max(middles, key=lambda p: (middles.count(p), blank.areas[p])) if middles else -1
    is_tube = tube is not None and not _is_tray(blank, tube, closed)
    root = max(tube.walls, key=blank.areas.__getitem__) if tube is not None and is_tube else base
    tree = blank.tree([root], last=webbed)
    if np.isnan(folds).any():
        Wrapping(blank, tree, folds, is_open_tray=tube is None, tube=tube if is_tube else None).run(gussets)
        folds[:] = _rounded(blank, folds)
        if not close_gussets(blank, tree, gussets, folds):
            return None
        Wrapping(blank, tree, folds, is_open_tray=False).run(np.zeros(blank.count, bool))
        # A valley among mountains is drawn on purpose.
        is_contrary = (blank.targets * side < 0) & ~blank.in_loop & (folds >= 0)
        folds = np.where(is_contrary, np.where(folds > 0, -folds, 0.0), folds)
    angles = np.clip(side * np.where(np.isnan(given), _rounded(blank, folds), given), *blank.limits.T) + 0.0
    corrected = np.flatnonzero(np.abs(angles - blank.targets) > _NOISE)
    angles = np.where(np.abs(angles - blank.targets) > _NOISE, angles, blank.targets)
    if tube is not None and is_tube:
        return ClosedForm(angles, side, tree, tube.walls, tube.joints, tube, corrected)
    joints = sorted({joint for corner in closed if corner.middle == base for joint in corner.joints})
    return ClosedForm(
        angles, side, tree, [base, *(blank.across(j, base) for j in joints)], joints, None, corrected
    )


def _body(
    blank: Blank, corners: list[Corner], tubes: list[Tube], given: Array
) -> tuple[Array, list[Corner], Tube | None]:
    """Return the folds that corners and a tube fix, the corners that close, and the tube.

    A tapered flap may by chance be as long as a wall is wide. So a tube that closes evenly overrules
    corners that are not square, if with them it would not close.
    """
    for tube in tubes:
        for evenly in (False, True):
            folds = given.copy()
            close_corners([c for c in corners if c.is_square or not evenly], folds, tube.walls * evenly)
            if (found := close_tube(blank, tube, folds, evenly=evenly)) is None:
                continue
            folds = given.copy()
            folds[tube.joints] = found
            return folds, close_corners(corners, folds, tube.walls), tube
    folds = given.copy()
    return folds, close_corners(corners, folds), None


def _is_tray(blank: Blank, tube: Tube, closed: list[Corner]) -> bool:
    """A tray's base, ends and lid make a tube too. Its sides tell: they have corner tabs, or are double."""
    caps = {
        (joint, blank.across(joint, corner.middle))
        for corner in closed
        for joint in corner.joints
        if corner.middle in tube.walls and joint not in tube.joints
    }

    def is_side_wall(joint: int, cap: int) -> bool:
        others = [other for other in blank.joints_of(cap) if other != joint]
        beyond = [blank.across(other, cap) for other in others if blank.are_parallel(other, joint)]
        is_double = any(
            blank.are_parallel(third, joint) and blank.across(third, top) != cap
            for top in beyond
            for third in blank.joints_of(top)
        )
        return (
            is_double or sum(abs(blank.ways[other] @ blank.ways[joint]) < _SQUARE_ON for other in others) == 2
        )

    owners = {blank.across(joint, cap) for joint, cap in caps}
    return (
        len(tube.walls) == 4
        and len(caps) == 2
        and len(owners) == 1
        and all(is_side_wall(*cap) for cap in caps)
    )


def _rounded(blank: Blank, folds: Array) -> Array:
    nearest = np.round(folds / _ROUND) * _ROUND
    return np.where(np.abs(folds - nearest) < _NOISE + blank.blur, nearest, folds)

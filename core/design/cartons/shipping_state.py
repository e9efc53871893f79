"""How a carton is glued at the factory: pressed flat, with its flap on the wall that it laps."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
import shapely

from ...base.arrays import Array, largest, lengths
from ...base.errors import InputError
from ...kinematics.screws import invert
from .blank import Blank, cross, placed
from .closed_form import ClosedForm
from .laps import Lap

_SLANT = 0.3
"""The least sine and cosine between a crash lock's diagonal and its flap's crease."""


class ShippingState(NamedTuple):
    angles: Array
    """For each joint: 0, or half a turn."""
    glued: list[tuple[int, int]]
    """The panels that are glued, with the inner one first. The tube's flap and wall lead."""
    lock_joints: list[int]
    """Those of a crash-lock bottom, which closes as the carton is erected."""
    misfit: float
    """How far the flaps are glued from where they end on the unglued carton."""


def shipping_states(blank: Blank, form: ClosedForm, laps: list[Lap]) -> list[ShippingState]:
    """Return the best state with a glued bottom, if there is one, and then the best without."""
    tube = form.tube
    if tube is None or tube.flap is None:
        raise InputError(
            "No glue flap was found. It is a flap at one end of a row of walls, which ends face to face with "
            "the wall at the other end. Close a tray or a mailer with a fold order alone."
        )
    seam, locks = (tube.flap, tube.walls[0]), list(_locks(blank, form, laps))
    plain, locked = [], []
    for pair in combinations(tube.joints, 2):
        angles = form.side * np.pi * np.any([blank.in_line_with(joint) for joint in pair], axis=0)
        plain.append(_state(blank, form, angles, [seam], []))
        for choice in combinations(locks, 2):
            joints, tucked = form.tree.joints[np.array(choice)], angles.copy()
            tucked[joints] = form.side * np.pi * np.array([-1, 1, 1])
            glued = [seam, *((partner, ear) for ear, partner, _ in choice)]
            locked.append(_state(blank, form, tucked, glued, joints.ravel().tolist()))

    def cost(state: ShippingState) -> tuple[float, bool]:
        """A gluer leaves the flap's own crease flat where it can."""
        return round(state.misfit / blank.allowance, 1), bool(state.angles[tube.joints[-1]])

    best = [min(states, key=cost) for states in (locked, plain) if states]
    if not (fitting := [state for state in best if state.misfit < blank.allowance]):
        raise InputError(
            f"This tube of {len(tube.walls)} walls cannot be pressed flat, since no two of its creases halve "
            "it. Close it with a fold order alone."
        )
    return fitting


def _locks(blank: Blank, form: ClosedForm, laps: list[Lap]) -> Iterator[tuple[int, int, int]]:
    """Yield (ear, partner, flap): a flap's ear lies beyond a slanted crease, and on another wall's flap."""
    tree = form.tree
    for ear, partner in (pair for lap in laps for pair in (lap[:2], lap[1::-1])):
        flap = int(tree.parents[ear])
        if flap < 0 or form.angles[tree.joints[ear]] or {flap, partner} & {*form.walls}:
            continue
        ways = blank.ways[tree.joints[[ear, flap]]]
        is_slanted = min(abs(ways[0] @ ways[1]), abs(cross(ways[0], ways[1]))) > _SLANT
        walls = set(tree.parents[[flap, partner]].tolist())
        if is_slanted and len(walls) == 2 and walls <= set(form.walls):
            yield ear, partner, flap


def _state(
    blank: Blank, form: ClosedForm, angles: Array, glued: list[tuple[int, int]], lock_joints: list[int]
) -> ShippingState:
    poses, misfit = blank.place(form.tree, np.stack([angles, form.angles])), 0.0
    for flap, panel in glued:
        outline = shapely.get_coordinates(blank.shapes[flap])
        flat, closed = (placed(invert(pose[panel]) @ pose[flap], outline) for pose in poses)
        misfit = max(misfit, largest(lengths(flat - closed)))
    return ShippingState(angles, glued, lock_joints, misfit)

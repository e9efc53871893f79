"""Ask MuJoCo which bodies touch, or soon will."""

from typing import Any

import mujoco
import numpy as np

from ..base.arrays import Array
from .mjcf import body_number

_FORESIGHT = 2.0
"""Steps that are searched for contacts to come. The second allows for acceleration."""


def foresees_contact(model: Any, data: Any) -> bool:
    """Look ahead once for a step, which spares RK4 a search in each of its four stages."""
    model.opt.timestep *= _FORESIGHT
    for stage in (mujoco.mj_kinematics, mujoco.mj_comPos, mujoco.mj_comVel, mujoco.mj_collision):
        stage(model, data)
    model.opt.timestep /= _FORESIGHT
    return bool(data.ncon)


def overlaps(model: Any, data: Any) -> Any:
    """Return the contacts of this very pose. Those that MuJoCo foresees have no true distance."""
    flags, model.opt.enableflags = model.opt.enableflags, 0
    mujoco.mj_kinematics(model, data)
    mujoco.mj_collision(model, data)
    model.opt.enableflags = flags
    return data.contact


def overlapping_pairs(model: Any, data: Any) -> Array:
    """Return (contacts, 2): MuJoCo's numbers of the bodies that overlap, the lower first."""
    contacts = overlaps(model, data)
    pairs = np.sort(model.geom_bodyid[contacts.geom[contacts.dist < 0]].reshape(-1, 2))
    return pairs[pairs[:, 0] > 0]


def touching_bodies(model: Any) -> tuple[tuple[int, int], ...]:
    pairs = np.unique(overlapping_pairs(model, mujoco.MjData(model)), axis=0).tolist()
    numbers = [sorted(body_number(model.body(each).name) for each in pair) for pair in pairs]
    return tuple((first, second) for first, second in numbers)


def signatures(pairs: Array) -> Array:
    """Return the numbers by which MuJoCo lists the pairs of bodies that it excludes."""
    return (pairs[:, 0] << 16) + pairs[:, 1]

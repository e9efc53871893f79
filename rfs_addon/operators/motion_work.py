"""The work that Bake and Export Motion share."""

from typing import Any

from ... import core
from ...core.base.errors import LockedError
from ...core.kinematics.motion import Motion
from ...core.schema.structure import Structure


def solved_motion(
    structure: Structure, frames: int, amount: float, stop_at_contact: bool, must_move: bool, **monitor: Any
) -> Motion:
    motion = core.fold(structure, frames, amount=amount, **monitor)
    if must_move and motion.status == "locked":
        cause = next(iter(core.diagnose(motion)), None) or core.Notice("locked", motion.reason)
        raise LockedError(cause.within("The structure is locked, so nothing was baked"))
    return core.stop_at_contact(motion, cancel=monitor["cancel"]) if stop_at_contact else motion

"""Fold a structure: find its trajectory, and take frames from it."""

from .base.arrays import is_number
from .base.errors import InputError
from .base.monitor import Cancel, Monitor, Progress
from .kinematics.mechanism import Mechanism, as_mechanism
from .kinematics.motion import Motion, Trajectory, check_frames
from .schema.structure import Structure
from .solver.recovery import plan

_LARGEST_AMOUNT = 100.0


def fold(
    structure: Structure | Mechanism,
    frames: int = 60,
    *,
    amount: float = 1.0,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Motion:
    """Return the folding motion in evenly spaced frames, each of which closes.

    ``amount`` scales every target. ``progress`` is told the part done, from 0 to 1. When ``cancel``
    returns true, Cancelled is raised. A structure that cannot move gives a motion whose status is
    "locked" and whose frames are all alike. A faulty structure or argument raises an InputError.
    """
    mechanism, monitor = as_mechanism(structure), Monitor(progress, cancel)
    check_frames(mechanism, frames)
    trajectory = trace(mechanism, amount=amount, progress=monitor.part(0.0, 0.7).advance, cancel=cancel)
    return trajectory.sample(trajectory.frame_times(frames), progress=monitor.part(0.7, 1.0).advance)


def trace(
    structure: Structure | Mechanism,
    *,
    amount: float = 1.0,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Trajectory:
    """Return the trajectory that ``fold`` takes its frames from. It gives a pose for any time."""
    if not (is_number(amount) and abs(amount) <= _LARGEST_AMOUNT):
        raise InputError(f"The amount is {amount}. Use a number from -100 to 100, where 1 is the full fold.")
    return plan(as_mechanism(structure), float(amount), Monitor(progress, cancel))

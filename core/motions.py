"""Fold a structure: choose its material, find its trajectory, and take frames from it."""

from .base.arrays import is_number
from .base.errors import InputError
from .base.messages import PAPER, Notice
from .base.monitor import Cancel, Monitor, Progress
from .kinematics.mechanism import Mechanism, as_mechanism
from .kinematics.motion import MATERIALS, Motion, Trajectory, check_frames
from .schema.structure import Structure
from .solver.recovery import plan, plan_to_the_targets

_LARGEST_AMOUNT = 100.0


def fold(
    structure: Structure | Mechanism,
    frames: int = 60,
    *,
    amount: float = 1.0,
    material: str = "rigid",
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Motion:
    """Return the folding motion in evenly spaced frames.

    With the ``material`` "rigid", every frame closes exactly. "paper" bends, and "auto" is rigid wherever
    that reaches the targets. ``amount`` scales every target. ``progress`` is told the part done, from 0
    to 1. When ``cancel`` returns true, Cancelled is raised. A structure that cannot move gives a motion
    whose status is "locked" and whose frames are all alike. A faulty structure or argument raises an
    InputError.
    """
    mechanism, monitor = as_mechanism(structure), Monitor(progress, cancel)
    check_frames(mechanism, frames)
    tracing = monitor.part(0.0, 0.7 if material == "rigid" else 0.95)
    trajectory = trace(mechanism, amount=amount, material=material, progress=tracing.advance, cancel=cancel)
    return trajectory.sample(trajectory.frame_times(frames), progress=monitor.part(0.7, 1.0).advance)


def trace(
    structure: Structure | Mechanism,
    *,
    amount: float = 1.0,
    material: str = "rigid",
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Trajectory:
    """Return the trajectory that ``fold`` takes its frames from. It gives a pose for any time."""
    if not (is_number(amount) and abs(amount) <= _LARGEST_AMOUNT):
        raise InputError(f"The amount is {amount}. Use a number from -100 to 100, where 1 is the full fold.")
    if not (isinstance(material, str) and material in MATERIALS):
        raise InputError(f"The material is {material!r}. Use one of {', '.join(MATERIALS)}.")
    mechanism, monitor = as_mechanism(structure), Monitor(progress, cancel)
    curves = next((notice for notice in mechanism.notices if notice.kind == "curved-creases"), None)
    if material == "rigid":
        if curves is not None:
            finding = "The pattern has curved creases, and rigid panels cannot fold along a curve."
            raise InputError(
                Notice.from_finding("curved-creases", finding, curves.place, PAPER, "draw them straight")
            )
        return plan(mechanism, float(amount), monitor)

    # Paper brings libraries that a rigid fold has no need to load.
    from .analysis.layer_order.final_stack import with_layer_order
    from .paper.paper_fold import fold_paper

    trajectory: Trajectory | None = None
    if material == "auto" and not _has_welded_creases(mechanism):
        trajectory = plan_to_the_targets(mechanism, float(amount), monitor.part(0.0, 0.1))
    trajectory = trajectory or fold_paper(mechanism, float(amount), monitor.part(0.1, 0.9))
    trajectory = with_layer_order(trajectory, monitor.part(0.9, 1.0))
    monitor.advance(1.0)
    return trajectory


def _has_welded_creases(mechanism: Mechanism) -> bool:
    """A crease that is not straight is no hinge, so rigid panels would seem to have nothing to miss."""
    return any(notice.kind in ("welded-crease", "curved-creases") for notice in mechanism.notices)

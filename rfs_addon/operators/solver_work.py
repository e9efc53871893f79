"""The work of the operators that takes several calls to the core. It runs without Blender."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ... import core
from ...core.animation.stage_timing import Timing
from ...core.base.arrays import Array
from ...core.base.errors import LockedError
from ...core.base.messages import Notice
from ...core.base.monitor import Monitor
from ...core.kinematics.motion import Motion, Trajectory, check_frames
from ...core.schema.structure import Structure
from ..jobs import Work

if TYPE_CHECKING:
    from ...core.animation.clip import Clip
    from ...core.animation.hand_pose import Handle
    from ..preview.investigation import Analysis

_LAYERED_POSES = 120
_NO_CARD = "The creases of card bend, so it needs shape keys."
_NO_CONTACT = Notice(
    "no-contact", "Stop at Contact was left out: layers of paper may pass through each other."
)


def solved_motion(
    structure: Structure,
    frames: int,
    amount: float,
    stop_at_contact: bool,
    timings: Sequence[Timing] = (),
    material: str = "rigid",
    **control: Any,
) -> Motion:
    from ...core.animation.timing import timed_motion

    monitor, mechanism = Monitor(**control), core.Mechanism(structure)
    check_frames(mechanism, frames)
    trajectory = core.trace(
        mechanism, amount=amount, material=material, progress=monitor.part(0.0, 0.5).advance
    )
    if stop_at_contact and trajectory.material == "paper":
        stop_at_contact, trajectory = False, replace(trajectory, notices=(*trajectory.notices, _NO_CONTACT))
    motion = timed_motion(
        trajectory, timings, frames, core.trace, monitor.part(0.5, 0.8 if stop_at_contact else 1.0)
    )
    stopped = (
        core.stop_at_contact(motion, progress=monitor.part(0.8, 1.0).advance) if stop_at_contact else motion
    )
    if stopped is motion or all(timing.is_plain for timing in timings):
        return stopped
    # Spread anew over the shorter way, the frames would lose their timing. They rest at the contact instead.
    held = motion.trajectory.sample(np.minimum(motion.times, stopped.times[-1]))
    notices = tuple(dict.fromkeys((*motion.notices, *stopped.notices)))
    return replace(held, status=stopped.status, reason=stopped.reason, notices=notices)


def solved_clip(
    *arguments: Any, with_bodies: bool, thickness: float | None = None, card: float = 0.0, **control: Any
) -> tuple["Clip", list[Notice | str]]:
    """Return the clip of ``solved_motion``, and what the user should know about it."""
    from ...core.animation.card.slabs import why_no_card
    from ...core.animation.clip import Clip

    motion = solved_motion(*arguments, **control)
    if motion.status == "locked":
        cause = next(iter(core.diagnose(motion)), None) or Notice("locked", motion.reason)
        raise LockedError(cause.within("The structure is locked, so nothing was baked"))
    short = [f"The motion stops short of its targets. {motion.reason}"] * (motion.status == "stopped")
    if card and (reason := _NO_CARD if with_bodies else why_no_card(motion)):
        card, short = 0.0, [*short, f"Baked without thickness. {reason}"]
    clip = Clip.from_motion(
        motion, with_bodies=with_bodies, thickness=thickness, card=card, cancel=control.get("cancel")
    )
    return clip, [*motion.notices, *short]


def with_lifts(
    solve: Work, by_body: bool, in_shot: bool, **control: Any
) -> tuple["Clip", list[Notice | str], Array | None]:
    """Add to a ``solved_clip`` the lifts that part its layers, in the order of the baked faces.

    Only a bake that is dressed has them: one that is ``in_shot``, and paper, whose two sides show its folds.
    """
    from ...core.animation.bodies import Parts
    from ...core.animation.layer_lifts import layer_lifts
    from ...core.numerics.triangulation import triangulate

    clip, notices = solve(**control)
    if clip.paper is None and not in_shot:
        return clip, notices, None
    if clip.is_stacked:
        return clip, notices, np.zeros(len(clip.face_sources))
    triangles = triangulate(clip.mesh.points, clip.mesh.corners, clip.mesh.starts)
    poses = np.unique(np.linspace(0, len(clip) - 1, _LAYERED_POSES).round()).astype(int)
    lifts = layer_lifts(clip.positions[poses], *triangles, clip.face_sheets)
    return clip, notices, lifts[Parts.by_body(clip).face_ids] if by_body else lifts


def all_lifts(bakes: Sequence[tuple[Array, ...]], **control: Any) -> list[Array]:
    from ...core.animation.layer_lifts import layer_lifts

    monitor, lifts = Monitor(**control), []
    for layers in bakes:
        lifts.append(layer_lifts(*layers))
        monitor.advance(len(lifts) / len(bakes))
    return lifts


def first_collision(
    solve: Work, frames: int, timings: Sequence[Timing], **control: Any
) -> tuple["Analysis", float]:
    """Return an analysis with the first collision in a bake of some frames, and its time."""
    from ...core.animation.timing import timed_motion

    monitor = Monitor(**control)
    analysis = solve(progress=monitor.part(0.0, 0.3).advance)
    trajectory = analysis.trajectory
    if trajectory is None or trajectory.status == "locked":
        raise analysis.error or LockedError(f"It is locked, so nothing can collide. {trajectory.reason}")
    motion = timed_motion(trajectory, timings, frames, core.trace, monitor.part(0.3, 0.4))
    found = core.find_collision(motion, progress=monitor.part(0.4, 1.0).advance)
    # Overlapping stages take another way, on which the preview has to show the collision.
    analysis.trajectory = trajectory if found is None else motion.trajectory
    analysis.collision, analysis.is_clear = found, found is None
    return analysis, 0.0 if found is None else float(motion.times[found.frame])


def traced_branch(adopt: Work, **control: Any) -> Trajectory:
    return core.trace(adopt(**control), cancel=control["cancel"])


def handle_on(structure: Structure, key: Any, start: Any, **control: Any) -> "Handle":
    from ...core.animation.hand_pose import take_hold

    return take_hold(structure, key, start, core.trace, Monitor(**control))

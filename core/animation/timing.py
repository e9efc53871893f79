"""When each stage plays: easing, pauses, overlaps and staggers. Every frame is a pose that the solver closed.

Easing and pauses only choose times on the trajectory. Overlaps and staggers ask for poses that are not on
it, so the angles that they wish for become the targets of a sequence of short stages, which is solved anew.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..base.arrays import Array, largest, lengths
from ..base.errors import InputError
from ..base.messages import Notice
from ..base.monitor import Monitor
from ..kinematics.mechanism import Mechanism
from ..kinematics.motion import Motion, Trajectory
from ..schema.stages import Stage
from .stage_timing import Timing

EASINGS: dict[str, Callable[[Array], Array]] = {
    "LINEAR": lambda t: t,
    "EASE_IN": lambda t: t * t,
    "EASE_OUT": lambda t: t * (2 - t),
    "EASE_IN_OUT": lambda t: t * t * (3 - 2 * t),
}
_SAMPLES = 65
"""Poses of each stage, between which the wishes are interpolated."""
_MOST_WAYPOINTS = 120
_COMMON_PARTS = (0.08, 0.5, 1.0)
"""The part of a stage that coupled hinges make in step, which keeps them on the right branch.

A wave can snap a pattern into another shape. Then a gentler one is tried.
"""
_ARRIVED = np.radians(0.5)
_MOVING = 1e-6
_UNSTAGGERED = Notice(
    "unstaggered",
    "A stagger had no effect: its creases can only move together, or lie level along its direction. "
    "Choose another direction, or cut the pattern into parts that fold on their own.",
)
_LESSENED = Notice(
    "stagger-lessened",
    "The full stagger would leave the pattern in another shape, so coupled creases stay more in step.",
)
_UNMIXED = Notice(
    "unmixed",
    "Overlapping or staggered, the stages do not arrive at their last pose, so they play one after another. "
    "Lessen the overlap or the stagger.",
)
_RIGID_ONLY = Notice(
    "unmixed", "Overlaps and staggers are for rigid panels, so the stages of paper play one after another."
)


def timed_motion(
    trajectory: Trajectory,
    timings: Sequence[Timing],
    frames: int,
    trace: Callable[..., Trajectory],
    monitor: Monitor,
) -> Motion:
    """Return the frames of a trajectory with a timing for each stage. ``trace`` solves a structure."""
    if trajectory.status == "locked" or all(timing.is_plain for timing in timings):
        return trajectory.sample(trajectory.frame_times(frames), progress=monitor.advance)
    if any(timing.stagger for timing in timings) or any(timing.overlap for timing in timings[1:]):
        if trajectory.material == "rigid":
            return _mixed_motion(trajectory, timings, frames, trace, monitor)
        motion = _in_turn(trajectory, timings, frames, monitor)
        return replace(motion, notices=(*motion.notices, _RIGID_ONLY))
    return _in_turn(trajectory, timings, frames, monitor)


def stage_clocks(shares: Array, timings: Sequence[Timing], frames: int) -> Array:
    """Return (stages, frames): how much of each stage's time has passed. Each starts and ends on a frame."""
    pauses = np.array([timing.pause for timing in timings])
    spare = frames - 1 - int(pauses.sum()) - len(timings)
    if spare < 0:
        raise InputError(
            f"The stages and their pauses need {frames - spare} frames, not {frames}. "
            "Bake more frames, or shorten the pauses."
        )
    early = np.array([timing.overlap for timing in timings]) * np.minimum(shares, np.append(0, shares[:-1]))
    ends = np.cumsum(shares - early)
    first, last = (np.round(times * spare / ends[-1]) for times in (ends - shares, ends))
    waited = np.cumsum(pauses + 1) - pauses - 1
    return np.clip((np.arange(frames) - (first + waited)[:, None]) / (last - first + 1)[:, None], 0, 1)


def _in_turn(trajectory: Trajectory, timings: Sequence[Timing], frames: int, monitor: Monitor) -> Motion:
    shares = np.diff(trajectory.stage_times)
    clocks = stage_clocks(shares, [replace(timing, overlap=0.0) for timing in timings], frames)
    done = np.array([EASINGS[timing.easing](clock) for timing, clock in zip(timings, clocks, strict=True)])
    return trajectory.sample(shares @ done, progress=monitor.advance)


def _mixed_motion(
    trajectory: Trajectory,
    timings: Sequence[Timing],
    frames: int,
    trace: Callable[..., Trajectory],
    monitor: Monitor,
) -> Motion:
    mechanism, bounds = trajectory.mechanism, trajectory.stage_times
    groups, clocks = mechanism.hinge_groups, stage_clocks(np.diff(bounds), timings, frames)
    marks = np.linspace(0, frames - 1, min(frames, _MOST_WAYPOINTS + 1)).round().astype(int)
    paths = [
        trajectory.sample(np.linspace(start, end, _SAMPLES), progress=lambda _: monitor.pulse()).angles
        for start, end in pairwise(bounds)
    ]
    # A group with one degree of freedom has one way to move, so only its start can be put off.
    in_step = [
        not t.stagger or mechanism.dof(p[_SAMPLES // 2]) <= groups.max() + 1
        for t, p in zip(timings, paths, strict=True)
    ]
    is_coupled = np.bincount(groups)[groups] > 1
    for attempt, common in enumerate(_COMMON_PARTS[-1:] if all(in_step) else _COMMON_PARTS):
        wishes, notes = np.tile(paths[0][0], (len(marks), 1)), [_LESSENED] * bool(attempt)
        for timing, path, clock, is_rigid in zip(timings, paths, clocks, in_step, strict=True):
            as_groups = is_rigid or common == 1
            delays = _delays(mechanism, path, timing, groups if as_groups else np.arange(len(groups)))
            if (
                timing.stagger
                and not (attempt or delays.any())
                and (np.ptp(path, axis=0) > _MOVING).sum() > 1
            ):
                notes = [_UNSTAGGERED]
            wishes += _wished_turns(
                path, clock[marks, None], delays, timing, 0 if as_groups else common * is_coupled
            )
        followed = _follow(
            trajectory, wishes, trace, monitor.part(1 - 0.3**attempt, 1 - 0.3 ** (attempt + 1))
        )
        if followed is not None and largest(followed[0].angles_at(1.0) - paths[-1][-1]) < _ARRIVED:
            times = np.interp(np.arange(frames), marks, followed[1])
            motion = followed[0].sample(times, progress=monitor.part(0.7, 1).advance)
            notices = (*trajectory.notices, *notes, *(n for n in motion.notices if n.kind == "snap"))
            return replace(motion, status=trajectory.status, reason=trajectory.reason, notices=notices)
    motion = _in_turn(trajectory, timings, frames, monitor)
    return replace(motion, notices=(*motion.notices, _UNMIXED))


def _delays(mechanism: Mechanism, path: Array, timing: Timing, units: Array) -> Array:
    """Return when each hinge starts, from 0 to 1. Those of one unit start together."""
    moving, middles = np.ptp(path, axis=0) > _MOVING, mechanism.hinges.axes.mean(axis=1)
    if not (timing.stagger and moving.any()):
        return np.zeros(len(units))
    if isinstance(timing.direction, str):
        places = lengths(middles - middles[moving].mean(axis=0)) * (
            1 if timing.direction == "OUTWARDS" else -1
        )
    else:
        places = middles @ np.array(timing.direction)
    places = (np.bincount(units, places * moving) / np.maximum(np.bincount(units, moving), 1))[units]
    spread = np.ptp(places[moving])
    return moving * (places - places[moving].min()) / spread if spread > mechanism.tolerance else 0 * places


def _wished_turns(path: Array, clock: Array, delays: Array, timing: Timing, common: Array | float) -> Array:
    """Return (times, hinges): how far each hinge has turned in a stage, by its own clock."""
    ease, stagger = EASINGS[timing.easing], timing.stagger if delays.any() else 0.0
    own = ease(np.clip((clock - stagger * delays) / (1 - stagger), 0, 1))
    place = (common * ease(np.minimum(clock / (1 - stagger), 1)) + (1 - common) * own) * (len(path) - 1)
    below = np.minimum(place.astype(int), len(path) - 2)
    low, high = (np.take_along_axis(path, rows, axis=0) for rows in (below, below + 1))
    return low + (place - below) * (high - low) - path[0]


def _follow(
    trajectory: Trajectory, wishes: Array, trace: Callable[..., Trajectory], monitor: Monitor
) -> tuple[Trajectory, Array] | None:
    """Return the trajectory that comes nearest to each wish in turn, and the time of each wish on it."""
    mechanism = trajectory.mechanism
    keys = [mechanism.hinge_key(hinge) for hinge in range(wishes.shape[1])]
    is_new = np.abs(np.diff(wishes, axis=0)).max(axis=1) > 0
    if not is_new.any():
        return None
    even = dict.fromkeys(keys, 1.0)
    allowed = np.clip(wishes[1:][is_new], *mechanism.limits.T).tolist()
    stages = tuple(Stage(targets=dict(zip(keys, row, strict=True)), stiffness=even) for row in allowed)
    structure = replace(mechanism.structure, stages=stages, precision=trajectory.precision)
    return trace(structure, progress=monitor.advance), np.append(0, np.cumsum(is_new)) / len(stages)

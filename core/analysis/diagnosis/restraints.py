"""What the user or the material forbids: limits, and the hinges that a stage holds."""

import numpy as np

from ...base.arrays import Array
from ...base.messages import Notice
from ...base.phrases import counted, degrees, others, sentence
from .attempt import Attempt


def limit_notices(attempt: Attempt) -> list[Notice]:
    """Name the hinges that a limit keeps from going where they are pulled or pushed."""
    path, mechanism = attempt.path, attempt.mechanism
    lower, upper = path.goal.limits.T
    at_limit = np.isin(np.arange(len(lower)), path.at_limit)
    stopped = at_limit & (attempt.short | ~path.goal.driven & attempt.beside(attempt.short))
    stopped |= _in_the_way(attempt, ~at_limit & ((path.end <= lower + 1e-9) | (path.end >= upper - 1e-9)))
    shut = np.abs(mechanism.hinges.home + path.end) >= np.pi - path.tolerance
    notices = []
    for chosen, why, steps in (
        (stopped & ~shut, "", ("widen the limit", "lower the targets")),
        (stopped & shut, ", where it is folded flat", ("lower the targets", "fold in stages")),
    ):
        for hinge in np.flatnonzero(chosen)[:1]:
            target = (
                f", short of its target of {degrees(path.goal.targets[hinge])}"
                if attempt.short[hinge]
                else ""
            )
            message = (
                f"{sentence(mechanism.hinge_label(hinge))} is at its limit of {degrees(path.end[hinge])}{why}"
                f"{target}.{others(chosen.sum(), 'hinge')}"
            )
            place, angle = mechanism.hinge_place(np.flatnonzero(chosen)), np.degrees(path.end[hinge])
            notices.append(
                Notice.from_finding("limit", message, place, *steps, angle=angle, count=chosen.sum())
            )
    return notices


def _in_the_way(attempt: Attempt, resting: Array) -> Array:
    """Of the hinges that sit at a limit without pressing on it, return those that pass it if they may."""
    limits = attempt.path.goal.limits
    resting = resting & ~attempt.path.goal.held & (attempt.turned == 0)
    if resting.any() and (path := attempt.retry(limits=limits + np.outer(resting, [-np.pi, np.pi]))):
        return np.abs(path.end - np.clip(path.end, *limits.T)) > path.tolerance
    return np.zeros(len(resting), bool)


def hold_notices(attempt: Attempt) -> list[Notice]:
    """Name the held hinges that would move if they were let go, where that helps."""
    held = attempt.path.goal.held
    if not held.any() or not (path := attempt.retry(held=np.zeros_like(held))):
        return []
    needed = np.flatnonzero(held & (np.abs(path.end - path.start) > path.tolerance))
    if not len(needed):
        return []
    message = (
        f"The fold needs {counted(len(needed), 'hinge')} that the stage holds still, such as "
        f"{attempt.mechanism.hinge_label(needed[0])}."
    )
    step, place = f"release {'it' if len(needed) == 1 else 'them'}", attempt.mechanism.hinge_place(needed)
    return [Notice.from_finding("held", message, place, step, count=len(needed))]

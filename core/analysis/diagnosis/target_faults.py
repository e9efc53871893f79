"""Targets that are no closed pose, and the creases that did not follow theirs."""

import numpy as np

from ...base.arrays import Array
from ...base.messages import BEND, BRANCHES, REPAIR, Notice
from ...base.phrases import degrees, others, sentence
from .attempt import Attempt
from .stars import Stars
from .vertex_faults import IN_STAGES, star_place

_DRIVE_FEWER = "drive fewer creases and set the others free (stiffness 0)"


def target_notices(attempt: Attempt, stars: Stars) -> list[Notice]:
    """Say where the targets leave loops open. Only loops whose hinges all have a target can tell."""
    mechanism, path = attempt.mechanism, attempt.path
    given = path.goal.driven | path.goal.held
    residual = mechanism.constraints.residual(np.where(path.goal.driven, path.goal.targets, path.end))
    misses = np.sqrt(np.bincount(mechanism.constraints.row_loops, residual**2, len(mechanism.loops)))
    is_open = (misses > path.tolerance) & (attempt.crossings @ ~given == 0)
    is_open &= attempt.crossings @ attempt.short > 0
    if not is_open.any():
        return []
    hinges = attempt.crossings.T @ is_open > 0
    chosen = np.flatnonzero(hinges)
    loops = f"{is_open.sum()} of {len(is_open)} loops" if len(is_open) > 1 else "the loop"
    message = f"The targets are not a closed pose: they leave {loops} open. {_furthest(attempt, chosen)}"
    place, steps = mechanism.hinge_place(chosen), ("accept the compromise", _DRIVE_FEWER)
    notice = Notice.from_finding("targets", message, place, *steps, count=is_open.sum())
    return [*_flat_notices(attempt, stars, hinges), notice]


def _furthest(attempt: Attempt, hinges: Array) -> str:
    path = attempt.path
    misses = np.abs(path.end - path.goal.targets) * attempt.short
    hinge = hinges[misses[hinges].argmax()]
    return (
        f"Furthest off is {attempt.mechanism.hinge_label(hinge)}, at {degrees(path.end[hinge])} "
        f"instead of {degrees(path.goal.targets[hinge])}."
    )


def _flat_notices(attempt: Attempt, stars: Stars, suspect: Array) -> list[Notice]:
    """Check the vertices that are asked to fold flat against Kawasaki's and Maekawa's theorems."""
    shut = np.abs(np.abs(attempt.wanted) - np.pi) <= attempt.path.tolerance
    asked = stars.flat & ~stars.any(~(shut & suspect)[stars.hinges]) & (stars.degrees > 3)
    skew = np.zeros(len(stars))
    for chosen, spokes in stars.by_degree():
        if spokes.shape[1] % 2 == 0:
            bearings = stars.bearings[spokes]
            skew[chosen] = np.abs((bearings[:, 1::2] - bearings[:, ::2]).sum(axis=1) - np.pi)
    surplus = np.abs(np.bincount(stars.owners, attempt.directions[stars.hinges], len(stars)))
    uneven, skewed = asked & (surplus != 2), asked & (skew > attempt.path.tolerance)
    faulty = uneven | skewed
    if not faulty.any():
        return []
    if uneven.any():
        star = int(uneven.argmax())
        fault = (
            f"its mountains and valleys differ in number by {surplus[star]:g}, not by 2 (Maekawa's theorem)"
        )
        step = "change the creases there"
    else:
        star = int((skew * skewed).argmax())
        fault = f"its alternate angles miss a sum of 180° by {degrees(skew[star])} (Kawasaki's theorem)"
        step = "move the vertex"
    message = (
        f"{sentence(attempt.mechanism.facets.vertex_label(stars.vertices[star]))} is asked to fold flat, "
        f"but {fault}." + (f" In all, {faulty.sum()} vertices cannot fold flat." if faulty.sum() > 1 else "")
    )
    place = star_place(attempt, stars, faulty)
    return [
        Notice.from_finding(
            "not-flat-foldable", message, place, "lower the targets", step, count=faulty.sum()
        )
    ]


def crease_notices(attempt: Attempt) -> list[Notice]:
    """Name the creases that ended against their assignment, and those that never moved."""
    mechanism, path, notices = attempt.mechanism, attempt.path, []
    if len(against := np.flatnonzero(attempt.against)):
        hinge = against[np.abs(attempt.turned[against]).argmax()]
        message = (
            f"{sentence(mechanism.hinge_label(hinge))} ended against its assignment, at "
            f"{degrees(path.end[hinge])} with a target of {degrees(path.goal.targets[hinge])}."
            f"{others(len(against), 'crease')}"
        )
        steps = ("check the assignment", "raise the stiffness there", "set a limit at 0°")
        place = mechanism.hinge_place(against)
        notices.append(Notice.from_finding("against-assignment", message, place, *steps, count=len(against)))
    if len(unmoved := np.flatnonzero(attempt.unmoved)) and attempt.path.status != "locked":
        message = (
            f"{sentence(mechanism.hinge_label(unmoved[0]))} has a target but never moved."
            f"{others(len(unmoved), 'crease')}"
        )
        step, place = (
            f"fold {'it' if len(unmoved) == 1 else 'them'} in a separate stage",
            mechanism.hinge_place(unmoved),
        )
        notices.append(Notice.from_finding("never-moved", message, place, step, BEND, count=len(unmoved)))
    return notices


def last_resort(attempt: Attempt) -> Notice:
    """Say what is known of a path in which no part is at fault by itself."""
    mechanism, path = attempt.mechanism, attempt.path
    if not len(path.short):
        finding = "The hinges do not let a steered facet reach its aim."
        steps = ("move the aim", "raise its weight", "set more hinges free")
        return Notice.from_finding("steering", finding, None, *steps)
    place, furthest = mechanism.hinge_place(path.short), _furthest(attempt, path.short)
    if path.exhausted:
        finding = f"The fold was still creeping when the solver ran out of steps. {furthest}"
        return Notice.from_finding("creeping", finding, place, "even out the stiffness")
    if path.status == "locked" or path.blocked:
        where = "from the start" if path.status == "locked" else "from where it stopped"
        finding = (
            f"No rigid motion was found that leads towards the targets {where}, though no part is jammed by "
            f"itself. {furthest}"
        )
        return Notice.from_finding("no-path", finding, place, IN_STAGES, BRANCHES, REPAIR)
    finding = f"The targets pull against each other, and the fold rests at a compromise. {furthest}"
    return Notice.from_finding("compromise", finding, place, "accept it", _DRIVE_FEWER, "fold in stages")

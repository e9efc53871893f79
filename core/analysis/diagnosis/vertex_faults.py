"""Faults of single vertices: too few creases, or mountains and valleys that cannot move together."""

from dataclasses import replace

import numpy as np

from ...base.arrays import Array
from ...base.messages import BEND, BRANCHES, Notice, Place, Remedy
from ...base.phrases import counted, others
from .attempt import Attempt
from .stars import Stars

IN_STAGES = "fold the creases one after another in stages"


def faulty_stars(attempt: Attempt, stars: Stars) -> tuple[Array, Array]:
    """Return the masks of the rigid stars and of the clashing ones, where the motion bears them out."""
    failed = attempt.failed[stars.hinges]
    rigid = stars.any(stars.rigid_spokes() & failed)
    return rigid, stars.clashes(attempt.directions) & stars.any(failed) & ~rigid


def star_place(attempt: Attempt, stars: Stars, chosen: Array) -> Place:
    """Return the vertices in a mask of stars, with their creases."""
    mechanism = attempt.mechanism
    place = mechanism.hinge_place(np.unique(stars.hinges[chosen[stars.owners]]))
    return replace(place, vertices=tuple(map(mechanism.facets.local_vertex, stars.vertices[chosen])))


def rigid_notices(attempt: Attempt, stars: Stars, rigid: Array) -> list[Notice]:
    notices = []
    stuck = np.bincount(stars.owners, stars.rigid_spokes(), len(stars))
    for kind, chosen in (
        ("degree-3", rigid & (stars.degrees == 3)),
        ("dead-end", rigid & (stars.degrees < 3)),
    ):
        for star in np.flatnonzero(chosen)[:1]:
            where = attempt.mechanism.facets.vertex_label(stars.vertices[star])
            if stars.degrees[star] == 1:
                fault = f"A crease ends at {where}, inside the sheet, so it cannot fold."
            elif stars.degrees[star] == 2:
                fault = f"A crease turns a corner at {where}, where no other meets it, so it cannot fold."
            elif stuck[star] == 3:
                fault = f"Only three creases meet at {where}, and a degree-3 vertex is rigid."
            else:
                fault = (
                    f"A crease ends on a straight one at {where}, and cannot fold at such a degree-3 vertex."
                )
            finding = f"{fault}{others(chosen.sum(), 'vertex', 'vertices')} A vertex needs four creases."
            place, steps = star_place(attempt, stars, chosen), ("add one", "cut one", BEND)
            notices.append(Notice.from_finding(kind, finding, place, *steps, count=chosen.sum()))
    return notices


def clash_notices(attempt: Attempt, stars: Stars, clashing: Array) -> list[Notice]:
    if not clashing.any():
        return []
    star = int(clashing.argmax())
    signs = attempt.directions[stars.hinges[stars.owners == star]]
    names = ((1, "mountain"), (-1, "valley"), (0, "undriven crease"))
    creases = ", ".join(counted((signs == sign).sum(), name) for sign, name in names if sign in signs)
    where = attempt.mechanism.facets.vertex_label(stars.vertices[star])
    suspects = _suspects(attempt, stars, clashing)
    steps: list[Remedy | str] = [IN_STAGES, BRANCHES]
    if len(suspects):
        hinge = attempt.mechanism.hinge_label(suspects[0])
        steps.insert(0, f"reverse {hinge}, which settles {'it' if clashing.sum() == 1 else 'both its ends'}")
    message = (
        f"The mountains and valleys at {where} cannot move together ({creases})."
        f"{others(clashing.sum(), 'vertex', 'vertices')}"
    )
    place = star_place(attempt, stars, clashing)
    return [Notice.from_finding("vertex-assignment", message, place, *steps, count=clashing.sum())]


def _suspects(attempt: Attempt, stars: Stars, clashing: Array) -> Array:
    """Return the first crease whose reversal leaves no clash at either end, if the fold then does better."""
    blamed = np.bincount(stars.hinges, clashing[stars.owners], len(attempt.wanted))
    likely = np.flatnonzero((blamed >= min(2, clashing.sum())) & (attempt.wanted != 0))
    for hinge in likely[np.argsort(-attempt.failed[likely].astype(int), kind="stable")][:8]:
        signs = attempt.directions.copy()
        signs[hinge] *= -1
        if not stars.clashes(signs)[stars.owners[stars.hinges == hinge]].any():
            goal = attempt.path.goal
            targets = np.where(
                signs != attempt.directions, 2 * attempt.path.start - goal.targets, goal.targets
            )
            return np.array([hinge] if attempt.retry(targets=targets) else [], np.int64)
    return likely[:0]

"""Structures in space that cannot move at all, whatever they are asked to do."""

from contextlib import suppress

import numpy as np

from ...base.arrays import largest
from ...base.errors import InputError
from ...base.messages import Notice
from ...base.monitor import OutOfEffort
from ...base.phrases import counted
from ...numerics.rank import nullity
from ...solver.branches.branch_search import Search
from .attempt import Attempt

RIGIDITY_KINDS = ("rigid", "shaky")


def rigidity_notice(attempt: Attempt) -> Notice | None:
    """Say so if the loops are rigid, or shaky: free to first order, and yet without a finite motion.

    A flat sheet is always free to first order, so its faults are better told vertex by vertex.
    """
    path, mechanism = attempt.path, attempt.mechanism
    looped, options = np.unique(mechanism.loops.hinges), path.corrector.options
    if path.status != "locked" or largest((mechanism.hinges.home + path.start)[looped]) < path.tolerance:
        return None
    flexes = nullity(mechanism.constraint_matrix(path.start)[:, looped], path.corrector.precision)
    place = mechanism.hinge_place(looped)
    if not flexes:
        finding = "The structure is rigid: its loops leave no hinge free to turn, whatever the targets."
        return Notice.from_finding("rigid", finding, place, flexes=0)
    unlimited = mechanism.rehomed(
        path.start, attempt.wanted, np.tile([-np.inf, np.inf], (len(path.start), 1))
    )
    meter = attempt.monitor.limited(options.search_effort / (options.overhead + len(path.start)))
    search = Search(unlimited, path.corrector.precision, meter)
    with suppress(OutOfEffort, InputError):
        if next(search.departures(lambda _: True), None) is None and search.complete:
            finding = (
                f"The structure is shaky: it has "
                f"{counted(flexes, 'infinitesimal flex', 'infinitesimal flexes')} "
                "and no finite motion, whatever the targets. A real one wobbles by as much as "
                "its joints give."
            )
            return Notice.from_finding("shaky", finding, place, flexes=flexes)
    return None

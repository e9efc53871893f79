"""Choose how much error in the coordinates the search for branches forgives.

Too little hides the motion of a rounded drawing, and too much blurs the fine creases of an exact one.
The digits give the first guess. Another is taken only if it sets many more hinges free.
"""

from collections.abc import Iterator
from functools import partial
from itertools import chain

import numpy as np

from ...base.arrays import largest
from ...base.monitor import Monitor
from ...kinematics.goals import has_targets, stage_goals
from ...kinematics.mechanism import Mechanism
from ...schema.precision import COARSEST
from ...solver.branches.branch_path import WELL_ALONG
from ...solver.branches.branch_search import Branch, Search
from ...solver.recovery import solve_stage
from ...solver.stage_path import StageTask

_UNSEEN_ERROR = 2e-4
"""What digits may not show, as when a rounded drawing was turned or scaled, in edge lengths."""


def start_search(mechanism: Mechanism, monitor: Monitor) -> tuple[Search, Iterator[Branch]]:
    """Return the search at the most telling precision, and its branches."""
    looped = np.unique(mechanism.loops.hinges)
    searches = [Search(mechanism, precision, monitor) for precision in _precisions(mechanism)]
    best, moved = None, 0
    for index, search in enumerate(searches):
        monitor.advance(index / len(searches))
        branches = search.branches()
        if (first := next(branches, None)) is None:
            continue
        if search.precision > searches[0].precision:
            if not _is_convincing(mechanism, first):
                continue
            search.complete = False
            branches = filter(partial(_is_convincing, mechanism), branches)
        angles = np.abs(first.angles[looped])
        if (angles > 0.05 * largest(angles)).sum() > moved:
            best, moved = (search, chain([first], branches)), np.count_nonzero(first.signs[looped])
        if moved > 0.9 * len(looped):
            break
    if best is not None:
        return best
    # The solver has the last word: it finds motions that are shorter than the search's first step.
    search = searches[0]
    driven = None
    if len(looped) and has_targets(mechanism) and not mechanism.hinges.initial.any():
        task = StageTask(
            mechanism, stage_goals(mechanism, 1.0)[0], mechanism.hinges.initial, search.precision, monitor
        )
        driven = search.along(np.array([node.angles for node in solve_stage(task).nodes]))
    search.complete &= driven is None
    return search, filter(None, [driven or search.flaps_alone()])


def _is_convincing(mechanism: Mechanism, branch: Branch) -> bool:
    """Slack lets any structure give a little. A motion that needs it must go far, or to a limit."""
    looped = mechanism.loops.hinges
    angles, (lower, upper) = branch.angles[looped], mechanism.limits[looped].T
    limited = (branch.signs[looped] != 0) & (np.minimum(angles - lower, upper - angles) < np.radians(1))
    # Errors in the coordinates open a loop in step with the angles, and a dead end opens it ever faster.
    first, last = (largest(mechanism.residual(pose)) / largest(pose[looped]) for pose in branch.path[[0, -1]])
    return largest(angles) > (0.4 if last <= 1.1 * first else 0.95) * WELL_ALONG or bool(limited.any())


def _precisions(mechanism: Mechanism) -> list[float]:
    if mechanism.structure.precision is not None or not len(mechanism.loops):
        return [mechanism.precision]
    digits = drawn_precision(mechanism)
    tighter = [mechanism.precision] * (mechanism.precision < digits)
    return [digits, *tighter, *[_UNSEEN_ERROR] * (3 * digits < _UNSEEN_ERROR)]


def drawn_precision(mechanism: Mechanism) -> float:
    """Return the error that the user states, or that the digits show. A motion within it is one as drawn."""
    is_shown = mechanism.structure.precision is None and mechanism.rounding <= COARSEST
    return mechanism.rounding if is_shown else mechanism.precision

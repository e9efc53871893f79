"""Branch switching at a singular pose such as flat, where Eq. 1 allows more than leads anywhere."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from ..base.arrays import Array, largest
from ..base.errors import InputError
from ..base.monitor import Monitor
from ..kinematics.mechanism import Mechanism
from .branches.branch_search import Search
from .corrector import Pose
from .options import Options
from .predictor import Tangent


def nearest_branches(tangent: Tangent, chord: Array | None) -> Iterator[Pose]:
    """Yield poses on the branches nearest to the best step, to the last ``chord``, and to the targets' signs.

    At the start, a branch that breaks the assignment comes last, and only if it is that of the best step.
    """
    corrector, options, last = tangent.corrector, tangent.corrector.options, []
    by_signs = tangent.project(np.sign(tangent.force) * corrector.weights)
    trials = [(tangent.direction, options.first_step), (by_signs, options.first_step)]
    trials.insert(
        1, (tangent.direction, options.long_probe) if chord is None else (chord, options.first_step)
    )
    for direction, size in trials:
        if not direction.any():
            continue
        guess = tangent.angles + direction * (size / largest(direction))
        pose = corrector.correct(guess, tangent.linear.pinned)
        if pose is None or largest(pose.angles - tangent.angles) < options.least_kept * options.first_step:
            continue
        if chord is not None or follows_assignment(tangent.force, pose.angles - tangent.angles, options):
            yield pose
        elif direction is tangent.direction:
            last.append(pose)
    yield from last


def follows_assignment(wanted: Array, moved: Array, options: Options) -> bool:
    """Tell whether a move turns some hinge as wanted, and either none against that or nearly all with it."""
    turned, driven = np.abs(moved) > options.contrary * largest(moved), wanted != 0
    if not (turned & (wanted * moved < 0)).any():
        return bool((turned & driven).any())
    return wanted @ moved > np.sqrt(options.agreement * (wanted @ wanted) * (moved @ (moved * driven)))


class AssignedBranches:
    """The mobility search, for the branches that turn some hinge towards its target and none against."""

    def __init__(self, mechanism: Mechanism, precision: float, monitor: Monitor, options: Options) -> None:
        """Take a mechanism whose home is the pose to leave, and whose targets are the turns wanted."""
        self._mechanism, self._options = mechanism, options
        self._search = Search(mechanism, precision, monitor)
        self.is_complete = False
        """Whether the search ran to its end."""

    def __iter__(self) -> Iterator[Array]:
        """Yield a first closed pose on each, as angles from home."""
        is_assigned = partial(follows_assignment, self._mechanism.hinges.targets, options=self._options)
        # A structure that is too large to search is an InputError to a user who asks for the list.
        with suppress(InputError):
            yield from self._search.departures(is_assigned)
            self.is_complete = self._search.complete

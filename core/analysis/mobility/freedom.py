"""A structure's true mobility, and adopting one of its branches as the mountain-valley assignment."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from numbers import Integral

import numpy as np

from ...base.arrays import largest
from ...base.errors import InputError, LockedError
from ...base.messages import Notice
from ...base.monitor import Cancel, Monitor, Progress
from ...kinematics.mechanism import Mechanism, as_mechanism
from ...numerics.blas_threads import one_blas_thread
from ...schema.precision import FINE
from ...schema.structure import Structure
from ...solver.branches.branch_search import Branch, Search
from ...solver.recovery import plan
from .assignment import with_targets
from .rigid_panels import RigidPanels
from .search_precision import drawn_precision, start_search

MOST_BRANCHES = 1000
_ARRIVED = np.radians(1.0)


@dataclass(frozen=True, eq=False)
class Mobility:
    """How a structure can leave its home pose."""

    instantaneous: int
    """The null vectors of A at home, some of which may lead nowhere."""
    branches: tuple[Branch, ...]
    """The one nearest to the structure's targets comes first, or else one that moves many hinges."""
    complete: bool
    """True when there are no other branches."""
    is_forgiven: bool = False
    """True when the branches need errors to be forgiven that the coordinates' digits do not show."""
    finite: int = 0
    """The most degrees of freedom along a branch of the geometry as drawn."""

    @property
    def notices(self) -> tuple[Notice, ...]:
        if not self.is_forgiven or self.finite:
            return ()
        finding = (
            "As drawn, it is rigid. Its branches exist only if the hinges may open, with errors of "
            f"{self.branches[0].precision:.0e} edge lengths forgiven."
        )
        return (Notice.from_finding("rigid-as-drawn", finding, None, precision=self.branches[0].precision),)

    @property
    def message(self) -> str:
        counts = f"Degrees of freedom: {self.instantaneous} instantaneous, {self.finite} finite"
        if self.notices:
            return f"{counts}. {self.notices[0]}"
        if not self.instantaneous:
            return f"{counts}. The loops leave no hinge free to turn."
        if not self.branches:
            verdict = (
                "Every null vector leads nowhere, so the structure is locked"
                if self.complete
                else "No null vector that was tried leads anywhere, so the structure seems locked"
            )
            return f"{counts}. {verdict}."
        if self.branches[0].dof < self.finite:
            counts += f" at most ({self.branches[0].dof} on branch 1)"
        count, precision = len(self.branches), self.branches[0].precision
        if self.complete:
            listed = (
                "There is one branch" if count == 1 else f"Exactly {count} branches meet at the home pose"
            )
            listed += ", counting a motion and its reverse as one"
        else:
            listed = f"{count} branch{'es' * (count > 1)} found, and there may be more"
        forgiven = f" Errors of {precision:.0e} edge lengths in the coordinates were forgiven."
        return f"{counts}. {listed}.{forgiven * (precision > FINE)}"


@one_blas_thread()
def find_mobility(
    structure: Structure | Mechanism,
    *,
    limit: int = 8,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Mobility:
    """Count instantaneous and finite freedom at home, and list up to ``limit`` distinct branches.

    The order is always the same, and a higher limit only adds to the list.
    """
    if not (isinstance(limit, Integral) and 1 <= limit <= MOST_BRANCHES):
        raise InputError(f"The number of branches is {limit}. Use a whole number from 1 to {MOST_BRANCHES}.")
    rigid, monitor = RigidPanels(as_mechanism(structure)), Monitor(progress, cancel)
    search, found = start_search(rigid.mechanism, monitor.part(0.0, 0.3))
    # One more than was asked for tells whether the list is complete.
    branches = _take(map(rigid.widened, found), limit + 1, monitor.part(0.3, 1.0))
    monitor.advance(1.0)
    drawn = Search(rigid.mechanism, drawn_precision(rigid.mechanism), monitor.limited(np.inf))
    is_forgiven = bool(branches) and search.precision > drawn.precision
    exact = [*islice(drawn.branches(), limit)] or [drawn.flaps_alone()] if is_forgiven else branches[:limit]
    finite, complete = max((b.dof for b in exact if b), default=0), search.complete and len(branches) <= limit
    instantaneous = (drawn if is_forgiven else search).instantaneous
    return Mobility(instantaneous, tuple(branches[:limit]), complete, is_forgiven, finite)


@one_blas_thread()
def adopt_branch(
    structure: Structure,
    branch: Branch | int,
    *,
    reverse: bool = False,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Structure:
    """Return the structure with its targets at a closed pose well along a branch, or its number from 1.

    ``reverse`` leaves home the other way. Stages and initial angles, which would lead elsewhere, are
    dropped. The last of the result's notices says what changed.
    """
    mechanism, monitor = as_mechanism(structure), Monitor(progress, cancel)
    rigid, name = RigidPanels(mechanism), "a branch"
    if not isinstance(branch, Branch):
        name = f"branch {branch}"
        branch = rigid.widened(_numbered(rigid.mechanism, branch, monitor.part(0.0, 0.6)))
    if len(branch.angles) != len(mechanism.hinges):
        raise InputError("The branch belongs to another structure. Find the branches of this one again.")
    if reverse:
        branch = rigid.widened(_reversed(rigid.mechanism, rigid.narrowed(branch), monitor))
        name = f"the reverse of {name}"
    # Where a branch curves, a far pose may draw the first step onto another. A nearer one does not.
    for pose in branch.path[::-1][:: max(1, len(branch.path) // 5)]:
        adopted = with_targets(mechanism, pose, branch.signs != 0)
        if largest(plan(Mechanism(adopted), 1.0, Monitor(cancel=cancel)).paths[-1].end - pose) < _ARRIVED:
            break
    else:
        raise LockedError(f"Folding does not follow {name}. Repair the pattern, or adopt another branch.")
    monitor.advance(1.0)
    dropped = ["stages"] * bool(mechanism.structure.stages)
    dropped += ["initial angles"] * bool(mechanism.hinges.initial.any())
    message = f"Adopted {name} ({branch.message}), with targets of up to {np.degrees(largest(pose)):.0f}°."
    if dropped:
        message += f" The {' and '.join(dropped)} were dropped."
    return replace(adopted, notices=(*adopted.notices, Notice("adopted-branch", message)))


def _take(found: Iterator[Branch], count: int, monitor: Monitor) -> list[Branch]:
    branches = []
    for branch in islice(found, count):
        branches.append(branch)
        monitor.advance(len(branches) / count)
    return branches


def _reversed(mechanism: Mechanism, branch: Branch, monitor: Monitor) -> Branch:
    opposite = Search(mechanism, branch.precision, monitor).reverse(branch)
    if opposite is None:
        raise LockedError("The branch runs only one way from home: hinge limits bar its reverse.")
    return opposite


def _numbered(mechanism: Mechanism, number: int, monitor: Monitor) -> Branch:
    if not (isinstance(number, Integral) and 1 <= number <= MOST_BRANCHES):
        raise InputError(f"The branch is {number}. Use a whole number from 1 to {MOST_BRANCHES}.")
    branches = _take(start_search(mechanism, monitor.part(0.0, 0.3))[1], number, monitor.part(0.3, 1.0))
    if not branches:
        raise LockedError("The structure has no branch: it cannot move.")
    if len(branches) < number:
        raise InputError(f"There is no branch {number}. Choose from 1 to {len(branches)}.")
    return branches[-1]

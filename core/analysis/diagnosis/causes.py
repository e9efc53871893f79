"""Say why a structure is locked or stops short."""

from ...base.messages import BEND, Notice, Place
from ...base.monitor import Monitor
from ...kinematics.mechanism import Mechanism
from ...numerics.blas_threads import one_blas_thread
from ...solver.trajectory import RigidTrajectory
from .attempt import Attempt
from .loop_faults import inexact_notices, loop_notices
from .restraints import hold_notices, limit_notices
from .rigidity import rigidity_notice
from .stars import Stars
from .target_faults import crease_notices, last_resort, target_notices
from .vertex_faults import clash_notices, faulty_stars, rigid_notices

_OF_THE_TARGETS = ("vertex-assignment", "ring", "dead-point")
"""Faults that other targets would mend, and so not those of a structure that cannot move at all."""


@one_blas_thread()
def find_causes(trajectory: RigidTrajectory, until: float, monitor: Monitor) -> list[Notice]:
    """Explain each stage that ends by a time and misses its goal, the most useful notice first."""
    mechanism, notices = trajectory.mechanism, []
    stages = mechanism.structure.stages
    for index, path in enumerate(trajectory.paths):
        if path.status != "reached" and trajectory.stage_times[index + 1] <= until:
            found = _explain(Attempt(mechanism, path, monitor))
            notices += [notice.within(stages[index].label(index)) for notice in found] if stages else found
        monitor.advance((index + 1) / len(trajectory.paths))
    if trajectory.status == "locked" and not notices:
        notices = [_rigid_notice(mechanism)]
    return notices


def _explain(attempt: Attempt) -> list[Notice]:
    """Causes come before their symptoms."""
    path = attempt.path
    stars = Stars.from_pose(attempt.mechanism, path.start, path.corrector.precision)
    rigid, clashing = faulty_stars(attempt, stars)
    restraints = [*hold_notices(attempt), *limit_notices(attempt)]
    jams = [
        *rigid_notices(attempt, stars, rigid),
        *clash_notices(attempt, stars, clashing),
        *loop_notices(attempt, stars, rigid | clashing),
    ] or inexact_notices(attempt)
    if rigidity := rigidity_notice(attempt):
        return [*(notice for notice in jams if notice.kind not in _OF_THE_TARGETS), rigidity]
    # Whether the targets close matters only once nothing is in the way.
    targets = [] if jams or path.status == "locked" else target_notices(attempt, stars)
    return [*([*jams, *restraints, *targets] or [last_resort(attempt)]), *crease_notices(attempt)]


def _rigid_notice(mechanism: Mechanism) -> Notice:
    """Explain a structure that is locked without a target to miss."""
    count = len(mechanism.hinges)
    if count:
        finding, place = (
            "The structure is rigid: its loops leave no hinge free to turn.",
            mechanism.hinge_place(range(count)),
        )
        return Notice.from_finding("rigid", finding, place, "add creases or cuts", BEND)
    welds = tuple(edge for n in mechanism.notices if n.kind.startswith("welded") for edge in n.place.edges)
    if welds:
        finding = "The structure has no hinges: facets that share edges off one line are welded."
        steps = ("straighten those creases", "add creases at their corners")
        return Notice.from_finding("no-hinges", finding, Place(edges=welds), *steps)
    steps = ("add a crease from border to border", "hinge two sheets together")
    place = mechanism.facets.place(*mechanism.facets.seeds)
    return Notice.from_finding("no-hinges", "The structure has no hinges.", place, *steps)

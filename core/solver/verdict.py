"""The status of a trajectory, and the sentence that gives its reason."""

from collections.abc import Sequence

import numpy as np

from ..kinematics.mechanism import Mechanism
from ..kinematics.motion import Status
from .stage_path import Leg


def judge(mechanism: Mechanism, legs: Sequence[Leg]) -> tuple[Status, str]:
    moved = any(len(leg.nodes) > 1 for leg in legs)
    missed = [index for index, leg in enumerate(legs) if leg.status != "reached"]
    if not len(mechanism.hinges):
        return "locked", "The structure has no hinges."
    if not any(leg.goal.driven.any() or leg.goal.steering for leg in legs):
        return "locked", "The loops leave no hinge free to turn."
    if not missed:
        return "reached", "Every driven hinge is at its target."
    reason = _shortfall(mechanism, legs[missed[0]])
    if stages := mechanism.structure.stages:
        reason = f"{stages[missed[0]].label(missed[0])}: {reason}"
    return "stopped" if moved else "locked", reason[0].upper() + reason[1:]


def _shortfall(mechanism: Mechanism, leg: Leg) -> str:
    limited = f"{mechanism.hinge_label(leg.at_limit[0])} is at its limit" if len(leg.at_limit) else ""
    if len(leg.at_limit) > 1:
        limited += f", as are {len(leg.at_limit) - 1} more"
    if leg.status == "locked":
        return f"it cannot move: {limited}." if limited else "no rigid motion leads towards the targets."
    if leg.exhausted:
        cause = "it was still creeping when the solver ran out of steps"
    elif limited:
        cause = f"it came to rest where {limited}"
    elif leg.blocked:
        cause = "it came to rest where no rigid motion leads nearer to the targets"
    else:
        cause = "it came to rest at a compromise"
    if leg.goal.steering is not None and not len(leg.short):
        return f"{cause}, with a steered facet {leg.goal.steering.miss(leg.end):.3g} from its aim."
    misses = np.degrees(np.abs(leg.end - leg.goal.targets)[leg.short])
    return (
        f"{cause}. Off target: {len(leg.short)} of {leg.goal.driven.sum()} driven hinges, the furthest by "
        f"{misses.max():.3g}° ({mechanism.hinge_label(leg.short[misses.argmax()])})."
    )

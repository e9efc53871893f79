"""The status of a trajectory, and the sentence that gives its reason."""

from collections.abc import Sequence

import numpy as np

from ..base.phrases import sentence, share_phrase
from ..kinematics.goals import share_of_the_way
from ..kinematics.mechanism import Mechanism
from ..kinematics.motion import Status
from .stage_path import StagePath


def judge(mechanism: Mechanism, paths: Sequence[StagePath]) -> tuple[Status, str]:
    moved = any(len(path.nodes) > 1 for path in paths)
    missed = [index for index, path in enumerate(paths) if path.status != "reached"]
    if not len(mechanism.hinges):
        return "locked", "The structure has no hinges."
    if not any(path.goal.driven.any() or path.goal.steering for path in paths):
        return "locked", "The loops leave no hinge free to turn."
    if not missed:
        return "reached", "Every driven hinge is at its target."
    reason = _shortfall(mechanism, paths[missed[0]])
    if moved:
        poses = [paths[0].start, *(path.end for path in paths)]
        reason = (
            f"{share_phrase(share_of_the_way(mechanism, [path.goal for path in paths], poses))}: {reason}"
        )
    if stages := mechanism.structure.stages:
        reason = f"{stages[missed[0]].label(missed[0])}: {reason}"
    return "stopped" if moved else "locked", sentence(reason)


def _shortfall(mechanism: Mechanism, path: StagePath) -> str:
    limited = f"{mechanism.hinge_label(path.at_limit[0])} is at its limit" if len(path.at_limit) else ""
    if len(path.at_limit) > 1:
        limited += f", as are {len(path.at_limit) - 1} more"
    if path.status == "locked":
        if limited:
            return f"it cannot move: {limited}."
        if path.is_searched:
            return "no rigid motion leads towards the targets."
        return (
            "no rigid motion was found that leads towards the targets, in a search that had to be cut short."
        )
    if path.exhausted:
        cause = "it was still creeping when the solver ran out of steps"
    elif limited:
        cause = f"it came to rest where {limited}"
    elif path.blocked:
        cause = "it came to rest where no rigid motion leads nearer to the targets"
    else:
        cause = "it came to rest at a compromise"
    if path.goal.steering is not None and not len(path.short):
        return f"{cause}, with a steered facet {path.goal.steering.miss(path.end):.3g} from its aim."
    misses = np.degrees(np.abs(path.end - path.goal.targets)[path.short])
    return (
        f"{cause}. Off target: {len(path.short)} of {path.goal.driven.sum()} driven hinges, the furthest by "
        f"{misses.max():.3g}° ({mechanism.hinge_label(path.short[misses.argmax()])})."
    )

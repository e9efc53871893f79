"""Fold a structure as paper, and say plainly what that motion is."""

from dataclasses import replace

import numpy as np

from ..base.arrays import largest
from ..base.messages import Notice
from ..base.monitor import Monitor
from ..base.phrases import share_phrase
from ..kinematics.goals import driving_goals, share_of_the_way
from ..kinematics.mechanism import Mechanism
from ..kinematics.motion import Status
from ..numerics.blas_threads import one_blas_thread
from ..schema.stages import Stage
from .panel_frames import PanelFrames
from .paper_mesh import PaperMesh
from .paper_options import PAPER, PaperOptions
from .paper_trajectory import PaperTrajectory
from .quasi_statics import QuasiStatics
from .shell import Shell

_LABEL = (
    "Paper: this motion is not rigid. Panels bend and stretch a little, and layers may pass through each "
    "other on the way."
)


@one_blas_thread()
def fold_paper(
    given: Mechanism, amount: float, monitor: Monitor, options: PaperOptions = PAPER
) -> PaperTrajectory:
    mesh = PaperMesh.from_mechanism(given, options)
    mechanism, shell = mesh.mechanism, Shell(mesh.mechanism)
    goals, frames = driving_goals(mechanism, amount), PanelFrames(mesh, shell)
    solver, stages = QuasiStatics(shell, frames, options), mechanism.structure.stages or (Stage(),)
    paths = [[solver.start(monitor.part(0.0, 0.0))]]
    for index, (goal, stage) in enumerate(zip(goals, stages, strict=True)):
        part = monitor.part(index / len(goals), (index + 1) / len(goals))
        paths.append(solver.follow(goal, stage.steer, paths[-1][-1], part))
    monitor.advance(1.0)
    notices = (*mechanism.notices, Notice("paper", _LABEL))
    path = PaperTrajectory(
        mechanism, tuple(goals), "reached", "", notices, mesh, shell, frames, tuple(paths[1:])
    )
    status, reason = _judged(path, options)
    return replace(path, status=status, reason=reason)


def _judged(trajectory: PaperTrajectory, options: PaperOptions) -> tuple[Status, str]:
    mechanism, goals, paths = trajectory.mechanism, trajectory.goals, trajectory.paths
    if not len(mechanism.hinges):
        return "locked", "The structure has no hinges."
    poses = [paths[0][0].angles, *(path[-1].angles for path in paths)]
    misses = np.array(
        [np.abs(end - goal.targets) * goal.driven for goal, end in zip(goals, poses[1:], strict=True)]
    )
    stages = zip(mechanism.structure.stages, paths, strict=False)
    aim = max(
        (trajectory.frames.miss(s, path[-1].pose) for stage, path in stages for s in stage.steer), default=0.0
    )
    if max(largest(misses), aim) <= options.at_target:
        return (
            "reached",
            f"As paper, every driven hinge is within {np.degrees(options.at_target):g}° of its target.",
        )
    if all(largest(state.angles - poses[0]) < options.at_target for path in paths for state in path):
        return "locked", "Not even paper can move towards the targets."
    if largest(misses) <= options.at_target:
        return "stopped", f"The paper came to rest with a steered facet {aim:.3g} from its aim."
    worst = int(misses.max(axis=0).argmax())
    return "stopped", (
        f"{share_phrase(share_of_the_way(mechanism, goals, poses))}: the paper came to rest at a compromise. "
        f"Furthest off is {mechanism.hinge_label(worst)}, by {np.degrees(largest(misses)):.3g}°."
    )

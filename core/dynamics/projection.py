"""From MuJoCo's states to a trajectory that closes exactly, with an account of what happened."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ..base.arrays import Array, frozen, largest
from ..base.messages import REPAIR, Notice
from ..base.monitor import Monitor
from ..base.phrases import counted
from ..kinematics.goals import stage_goals
from ..kinematics.motion import Status
from ..numerics.graphs import first_members
from ..numerics.rank import nullity
from ..schema.precision import FINE
from .rig import Rig
from .time_history import Closure, SimulatedTrajectory

if TYPE_CHECKING:
    from .stepping import Recording

_FARTHEST = np.radians(10.0)
"""A state that is further than this from a closed pose is no motion of rigid panels."""
_NOTABLE = np.radians(2.0)
_STILL = np.radians(1e-3)
_SLACK = np.radians(0.5)
"""How far MuJoCo's soft loops let a locked structure give."""
_KEPT = 0.01
"""The part of the energy that may go missing without a word."""
_RESTORED = 0.05
"""And the part that may have been put back."""


def project(
    rig: Rig, recording: "Recording", seconds: float, states: int, close: Closure, monitor: Monitor
) -> SimulatedTrajectory:
    """From the first state that is missing or does not close, the motion stands still."""
    closed, correction = [rig.start], 0.0
    for angles in recording.angles[1:]:
        pose = close(angles)
        if pose is None or largest(pose - angles) > _FARTHEST:
            break
        closed.append(pose)
        correction = max(correction, largest(pose - angles))
        monitor.advance(len(closed) / states)
    rows = np.minimum(np.arange(states), len(closed) - 1)
    angles, roots = np.array(closed)[rows], recording.roots[rows]
    kinetic = np.where(rows == np.arange(states), recording.kinetic[rows], 0.0)
    status, reason = _verdict(rig, angles, roots, seconds, (len(closed) - 1) / (states - 1))
    if status == "locked":
        angles, kinetic = angles[0 * rows], 0 * kinetic
    physics = rig.physics
    goal = stage_goals(physics.mechanism, 1.0)[-1]
    goal = replace(goal, name="", targets=np.where(physics.stiffness > 0, physics.rest, goal.targets))
    angles, roots, kinetic = map(frozen, (angles, roots, kinetic))
    trajectory = SimulatedTrajectory(
        physics.mechanism, (goal,), status, reason, (), seconds, rig, angles, roots, kinetic, close
    )
    notices = [*physics.notices, *_stacked_notices(rig, recording), *_correction_notices(correction)]
    if status == "reached" and not (physics.damping.any() or len(rig.motors)):
        notices += _energy_notices(trajectory, recording)
    return replace(trajectory, notices=tuple(notices))


def _verdict(rig: Rig, angles: Array, roots: Array, seconds: float, done: float) -> tuple[Status, str]:
    travel = largest(angles - rig.start)
    is_stiff = not nullity(rig.physics.mechanism.constraint_matrix(rig.start), rig.precision)
    has_drifted = largest(roots - roots[0]) > rig.physics.mechanism.tolerance
    if not has_drifted and travel < _SLACK and (is_stiff or rig.is_locked):
        return "locked", "No hinge can turn, and nothing is free to fall."
    if done < 1:
        return "stopped", (
            f"After {done * seconds:.3g} s of {seconds:g}, the loops could not be kept closed, so the later "
            "frames repeat that pose. Real panels would bend or snap there. Add damping, or lessen the load."
        )
    if travel < _STILL and not has_drifted:
        return "reached", f"Nothing moves in {seconds:g} s: nothing pulls it along a way that it can fold."
    return "reached", f"It was followed for {seconds:g} s."


def _stacked_notices(rig: Rig, recording: "Recording") -> list[Notice]:
    if not recording.stacked:
        return []
    mechanism = rig.physics.mechanism
    facets = first_members(mechanism.graph.bodies)[np.unique(recording.stacked)]
    finding = (
        f"{counted(len(recording.stacked), 'pair')} of panels overlap at the release. Each pair may pass "
        "through itself until it has parted."
    )
    return [Notice.from_finding("stacked", finding, mechanism.facets.place(*facets.tolist()))]


def _correction_notices(correction: float) -> list[Notice]:
    degrees = float(np.degrees(correction))
    finding = (
        f"Closing the loops and keeping the limits moved a hinge by up to {degrees:.1f}° from where the "
        "integrator had it. That happens at hard impacts and near singular poses."
    )
    return [Notice.from_finding("projected", finding, None, angle=degrees)] * bool(correction > _NOTABLE)


def _energy_notices(trajectory: SimulatedTrajectory, recording: "Recording") -> list[Notice]:
    """Without dampers and motors the energy should stay, so say where it did not."""
    motion = trajectory.sample(
        np.linspace(0, 1, len(trajectory.angles))[:: max(1, len(trajectory.angles) // 30)]
    )
    exchanged = max(motion.kinetic_energy.max(), np.ptp(motion.spring_energy + motion.gravity_energy))
    if largest(motion.angles - motion.angles[0]) < _SLACK:
        return []
    changes, notices = (motion.energies - motion.energies[0]) / exchanged, []
    error = changes.max() if recording.has_touched else largest(changes)
    if error > _KEPT or recording.drift > _RESTORED:
        drift = max(float(error), recording.drift)
        finding = (
            f"The integration made or lost {drift:.0%} of the energy, as it does near singular poses and in "
            "long runs. The speeds were scaled to make up for it, so take the later frames as approximate."
        )
        remedy = REPAIR if trajectory.precision > FINE else "add a little damping"
        notices.append(Notice.from_finding("energy-drift", finding, None, remedy, drift=drift))
    if recording.has_touched and (loss := -changes.min()) > _KEPT:
        finding = f"Impacts on limits and panels do not bounce, and took {loss:.0%} of the energy in play."
        notices.append(Notice.from_finding("impacts", finding, None, loss=loss))
    return notices

"""The force, torques and energy along a fold."""

from typing import Any

import numpy as np

from ...base.arrays import Array, frozen
from ...base.errors import InputError, LockedError
from ...base.messages import Notice, Place
from ...base.monitor import Monitor
from ...base.phrases import counted
from ...dynamics.physics import Physics, support_notice
from ...kinematics.mechanism import Mechanism
from ...kinematics.motion import Trajectory
from ...schema.validation import check_part
from ...solver.corrector import Corrector
from .force_results import Forces
from .hinge_reactions import undetermined_hinges
from .loading_path import LoadingPath, Station
from .relaxation import Relaxation, balance
from .stable_poses import find_stable_poses
from .virtual_work import LoadedPose, Statics

_FEWEST_STATIONS = 48
"""However few the frames, the path is followed in so many steps, so that no dip in the energy is missed."""
_IDLE = 1e-12
"""A hinge with less than this squared share in a motion cannot drive it."""


def force_curve(
    physics: Physics, ends: tuple[int, int] | None, fold: Trajectory, frames: int, monitor: Monitor
) -> Forces:
    """``ends`` come from ``pressed_vertices``. Raises a LockedError if the fold is locked."""
    mechanism = physics.mechanism
    if fold.status == "locked":
        raise LockedError(f"The structure is locked, so no force folds it. {fold.reason}")
    statics, motors = Statics(physics, ends, fold.precision), _motors(fold)
    start = fold.angles_at(0.0)
    limits = fold.goals[0].starting_at(start).limits
    corrector = Corrector(mechanism, fold.precision, limits=limits, pulse=monitor.pulse)
    path = LoadingPath(statics, fold, Relaxation(corrector, limits, np.zeros_like(motors)), motors)

    times, stride = fold.frame_times(frames), -(-_FEWEST_STATIONS // (frames - 1))
    fine = np.interp(np.arange((frames - 1) * stride + 1) / stride, np.arange(frames), times)
    stations = path.follow(fine, monitor.part(0.0, 0.9))
    stable, barriers = find_stable_poses(path, stations)
    shown = stations[::stride]
    force, holding, torques, solo = (
        frozen(np.array(part)) for part in zip(*(_figures(s, motors) for s in shown), strict=True)
    )
    regular = [station.pose for station in stations if not station.is_singular] or [stations[-1].pose]
    undetermined = undetermined_hinges(regular[len(regular) // 2])
    notices = [*physics.notices, *fold.notices, *_notices(fold, statics, shown, torques, undetermined)]
    monitor.advance(1.0)

    def column(name: str) -> Array:
        return frozen(np.array([getattr(station.pose, name) for station in shown]))

    return Forces(
        frozen(times),
        column("angles"),
        None if ends is None else column("distance"),
        None if ends is None else force,
        column("spring_energy"),
        column("gravity_energy"),
        frozen(np.flatnonzero(motors)),
        torques,
        solo,
        frozen(undetermined),
        tuple(stable),
        tuple(barriers),
        tuple(notices),
        statics,
        holding,
    )


def pressed_vertices(mechanism: Mechanism, between: Any) -> tuple[int, int]:
    """Return the numbers of two vertices, each given by its number or as (sheet, vertex)."""
    facets, numbers = mechanism.facets, []
    if not (isinstance(between, tuple | list | np.ndarray) and len(between) == 2):
        raise InputError(f"The force acts between {between!r}. Name two vertices, as in (0, 8).")
    for vertex in between:
        if isinstance(vertex, int | np.integer):
            if not 0 <= vertex < len(facets.vertices):
                last = len(facets.vertices) - 1
                raise InputError(f"The force names vertex {vertex}, which is out of range. Use 0 to {last}.")
            vertex = facets.local_vertex(int(vertex))
        check_part(mechanism.structure, vertex, "vertex", "The force")
        numbers.append(int(facets.first_vertex[vertex[0]] + vertex[1]))
    mesh, place = mechanism.mesh, Place(vertices=tuple(map(facets.local_vertex, numbers)))
    corner_bodies = np.repeat(mesh.face_bodies, np.diff(mesh.starts))
    first, second = (np.append(corner_bodies[mesh.corners == v], mesh.vertex_bodies[v]) for v in numbers)
    if np.isin(first, second).any():
        raise InputError(
            f"The force acts between {' and '.join(map(facets.vertex_label, numbers))}, which are on one "
            "rigid panel, so their distance never changes. Choose vertices of two panels.",
            place,
        )
    return numbers[0], numbers[1]


def _motors(fold: Trajectory) -> Array:
    """Return the hinges that have a motor, or else all that any stage drives or holds."""
    hinges = fold.mechanism.hinges
    own = ~(np.isnan(hinges.motor_time) & np.isnan(hinges.motor_torque))
    return own if own.any() else np.any([goal.driven | goal.held for goal in fold.goals], axis=0)


def _figures(station: Station, motors: Array) -> tuple[float, Array, Array, Array]:
    """Return the force, all torques that act with it, and the motors' torques together and alone."""
    pose, state, unknown = station.pose, station.state, np.full(len(motors), np.nan)
    stopped = np.zeros_like(motors) if state is None else state.stopped
    driving = None if station.is_singular else balance(pose, False, motors, stopped & ~motors)
    torques = driving.torques if driving is not None and driving.is_balanced else unknown
    solo = unknown if station.is_singular else _solo_torques(pose)
    if state is None or not state.is_balanced:
        return np.nan, unknown, torques[motors], solo[motors]
    return state.force, state.torques, torques[motors], solo[motors]


def _solo_torques(pose: LoadedPose) -> Array:
    """In a group of hinges with one motion n, hinge h alone needs (n · ∇E) / n_h."""
    groups, shares = pose.statics.mechanism.hinge_groups, (pose.motions**2).sum(axis=1)
    can_drive = (np.bincount(groups, shares).round()[groups] == 1) & (shares > _IDLE)
    return pose.motions @ (pose.motions.T @ pose.slope) / np.where(can_drive, shares, np.nan)


def _notices(
    fold: Trajectory, statics: Statics, shown: list[Station], torques: Array, undetermined: Array
) -> list[Notice]:
    mechanism, notices = statics.mechanism, []

    def add(kind: str, frames: int, text: str, *remedies: str) -> None:
        if frames:
            finding = text.format(counted(frames, "frame"))
            notices.append(Notice.from_finding(kind, finding, None, *remedies, frames=frames))

    if statics.physics.gravity and mechanism.structure.anchor.facet is None:
        notices.append(support_notice(mechanism))
    if not statics.torque:
        finding = "No hinge has a spring and gravity is off, so every force is 0."
        notices.append(
            Notice.from_finding("unloaded", finding, None, "give the hinges springs", "turn gravity on")
        )
    if fold.status == "stopped":
        notices.append(Notice("stopped", f"The fold stops short of its targets. {fold.reason}"))
    is_regular = np.array([not station.is_singular for station in shown])
    add("singular", int((~is_regular).sum()), "Branches meet in {}, so no force or torque is given there.")
    add(
        "dead-point",
        sum(station.state is None and not station.is_singular for station in shown),
        "In {}, no motion changes the distance at first order, so no force is given there.",
    )
    add(
        "relaxed",
        sum(station.has_relaxed for station in shown),
        "It has more freedom than is held, so in {} the rest has left the fold for least energy.",
    )
    add(
        "unsettled",
        sum(station.state is not None and not station.state.is_balanced for station in shown),
        "No equilibrium was found in {}, so no force or reaction is given there.",
    )
    add(
        "underdriven",
        sum(
            np.isnan(row).any()
            for row, s in zip(torques, shown, strict=True)
            if s.state and s.state.is_balanced
        ),
        "In {}, the driven hinges alone cannot hold the pose, so no torque is given there.",
    )
    if undetermined.any():
        finding = (
            f"The structure is overconstrained, so statics leaves the reactions of "
            f"{counted(int(undetermined.sum()), 'hinge')} undetermined. Those given are for hinges that are "
            "equally stiff for each metre. The force and the torques do not depend on that."
        )
        place = mechanism.hinge_place(np.flatnonzero(undetermined))
        notices.append(Notice.from_finding("overconstrained", finding, place, hinges=undetermined.sum()))
    return notices

"""Physics: the forces that hold a structure along its fold, and how it moves when it is let go."""

import os
from functools import partial
from math import ceil
from typing import Any

import numpy as np

from .analysis.collisions.pieces import Pieces
from .analysis.forces.force_curve import force_curve, pressed_vertices
from .analysis.forces.force_results import Forces
from .base.errors import InputError
from .base.messages import Notice
from .base.monitor import Cancel, Monitor, Progress
from .dynamics.conditions import SHORTEST_TIME, Conditions
from .dynamics.contact_plates import PLATE_INSET, Plates
from .dynamics.physics import Physics, checked_amount, held_at
from .dynamics.projection import project
from .dynamics.rig import Rig
from .files import check_output
from .io.common.atomic import atomic_path
from .io.common.completeness import check_complete
from .io.common.text import one_line
from .io.results.labels import hinge_names
from .kinematics.mechanism import Mechanism
from .kinematics.motion import Simulation, check_frames
from .motions import trace
from .numerics.blas_threads import one_blas_thread
from .schema.structure import Structure
from .solver.corrector import Corrector

_FEWEST_STATES = 120
"""Recorded however few the frames, for the poses between them."""
_MOST_HINGES = 6_000
"""A step of so many takes about a second."""


@one_blas_thread()
def find_forces(
    structure: Structure | Mechanism,
    frames: int = 60,
    *,
    spring: float = 0.0,
    between: tuple[Any, Any] | None = None,
    density: float = 1.0,
    gravity: bool = False,
    hold: int | tuple[int, int] | None = None,
    amount: float = 1.0,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Forces:
    """Return what holds a structure in each frame of its rigid fold, in SI units.

    ``spring`` is in N·m/rad for each metre of crease, on the hinges that have none of their own. Springs
    rest at home. ``between`` names two vertices to press on, each by its number or as (sheet, vertex).
    With ``gravity``, panels of a ``density`` in kg/m² weigh along -Z, and the facet ``hold`` is clamped.
    Raises an InputError for a faulty structure or argument, and a LockedError if it cannot fold.
    """
    mechanism, monitor = held_at(structure, hold), Monitor(progress, cancel)
    check_frames(mechanism, frames)
    physics = Physics.from_options(mechanism, np.zeros(len(mechanism.hinges)), spring, 0.0, density, gravity)
    ends = None if between is None else pressed_vertices(mechanism, between)
    fold = trace(mechanism, amount=amount, progress=monitor.part(0.0, 0.2).advance)
    return force_curve(physics, ends, fold, frames, monitor.part(0.2, 1.0))


@one_blas_thread()
def simulate(
    structure: Structure | Mechanism,
    seconds: float = 2.0,
    frames: int = 60,
    *,
    density: float = 1.0,
    spring: float = 0.0,
    damping: float = 0.0,
    gravity: bool = True,
    hold: int | tuple[int, int] | None = None,
    free: bool = False,
    ground: bool | float | None = None,
    motor: float | None = None,
    deploy: bool = False,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Simulation:
    """Release a structure at rest, and return frames from then to ``seconds`` later. Each closes exactly.

    ``density`` is in kg/m². ``spring`` (N·m/rad) and ``damping`` (N·m·s/rad) are for each metre of
    crease, on the hinges that have none of their own. Springs rest at the targets. ``gravity`` is along -Z.
    ``hold`` clamps a facet, or a (sheet, facet), and ``free`` clamps none. ``ground`` is the height of a
    floor, or True for one under the lowest point. ``motor`` gives every driven hinge a motor that takes
    so many seconds. With ``deploy``, it starts at the end of its fold, and heads for home.
    Raises an InputError for a faulty structure or argument, and Cancelled when ``cancel`` returns true.
    """
    from .dynamics.stepping import record

    mechanism, monitor = held_at(structure, hold), Monitor(progress, cancel)
    check_frames(mechanism, frames)
    seconds = checked_amount(seconds, "duration", "seconds", SHORTEST_TIME)
    conditions = Conditions(density, spring, damping, gravity, free, ground, motor, deploy)
    rig = _rig(mechanism, conditions, hold, monitor.part(0.0, 0.05))
    states = (frames - 1) * ceil(_FEWEST_STATES / (frames - 1)) + 1
    recording = record(rig, seconds, states, monitor.part(0.05, 0.9))
    # The rig's own limits stop short of flat-folded, and several that bind at once would not close.
    limits = np.sort(np.hstack([mechanism.limits, rig.limits]), axis=1)[:, [0, -1]]
    close = Corrector(mechanism, rig.precision, limits=limits).close
    trajectory = project(rig, recording, seconds, states, close, monitor.part(0.9, 0.97))
    return trajectory.sample(np.linspace(0, 1, frames), progress=monitor.part(0.97, 1.0).advance)


def save_mjcf(
    structure: Structure | Mechanism,
    path: str | os.PathLike[str],
    seconds: float = 2.0,
    *,
    hold: int | tuple[int, int] | None = None,
    **conditions: Any,
) -> tuple[Notice, ...]:
    """Write the MuJoCo model that ``simulate`` would run with the same options, as .xml in SI units.

    Returns what was assumed.
    """
    from .dynamics.stepping import standalone_model

    check_output(path, (".xml",))
    mechanism, seconds = (
        held_at(structure, hold),
        checked_amount(seconds, "duration", "seconds", SHORTEST_TIME),
    )
    rig = _rig(mechanism, Conditions(**conditions), hold, Monitor())
    text = standalone_model(
        rig, seconds, one_line(mechanism.structure.name) or "structure", hinge_names(mechanism)
    )
    with atomic_path(path) as temporary:
        temporary.write_text(text, encoding="utf-8")
        check_complete(temporary)
    return tuple(notice for notice in rig.physics.notices if notice.kind != "guided")


def _rig(mechanism: Mechanism, conditions: Conditions, hold: Any, monitor: Monitor) -> Rig:
    if conditions.free and hold is not None:
        raise InputError("A structure cannot be both held and free. Choose one.")
    if len(mechanism.hinges) > _MOST_HINGES:
        raise InputError(
            f"The structure has {len(mechanism.hinges):,} hinges, and at most {_MOST_HINGES:,} can be "
            "simulated. Simulate a part of it."
        )
    # Pieces draw back by twice their tolerance.
    pieces = Pieces.from_mechanism(mechanism, PLATE_INSET * mechanism.edge_length / 2)
    outlines = pieces.corners(mechanism.mesh.vertices).swapaxes(0, 1)
    plates = Plates.from_outlines(mechanism, outlines, pieces.bodies, pieces.outward)
    return conditions.rig(mechanism, plates, partial(trace, progress=monitor.advance))

"""Physics: the forces that hold a structure along its fold, and how it moves when it is let go."""

from typing import Any

import numpy as np

from .analysis.forces.force_curve import force_curve, pressed_vertices
from .analysis.forces.force_results import Forces
from .base.monitor import Cancel, Monitor, Progress
from .dynamics.physics import Physics, held_at
from .kinematics.mechanism import Mechanism
from .kinematics.motion import check_frames
from .motions import trace
from .numerics.blas_threads import one_blas_thread
from .schema.structure import Structure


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

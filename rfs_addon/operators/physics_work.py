"""The work of Simulate and Find Forces. It runs without Blender."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ... import core
from ...core.analysis.forces.force_results import Forces
from ...core.analysis.forces.torque_shades import TorqueShades
from ...core.base.errors import InputError, LockedError
from ...core.base.messages import Notice
from ...core.base.monitor import Monitor
from ...core.schema.scale import scaled
from ...core.schema.structure import Structure
from ..jobs import Work

if TYPE_CHECKING:
    from ...core.animation.clip import Clip
    from ..preview.investigation import Analysis

RIGID_ONLY = "Forces and simulations are for rigid panels. Set Material to Rigid."
_FRAMES = 101
"""One for each per cent of the slider."""


def simulated_clip(
    structure: Structure, metres: float | None, with_bodies: bool, options: dict[str, Any], **control: Any
) -> tuple["Clip", list[Notice | str]]:
    """``metres`` is the length of the unit, for a structure that has no name for it."""
    from ...core.animation.clip import Clip

    motion = core.simulate(_measured(structure, metres), **options, **control)
    if motion.status == "locked":
        raise LockedError(f"Nothing was baked. {motion.reason}")
    clip = Clip.from_motion(motion, with_bodies=with_bodies).seen_from(np.diag([*[metres or 1.0] * 3, 1.0]))
    is_plain = motion.status == "reached" and np.ptp(motion.positions, axis=0).any()
    return clip, [*motion.notices, *[motion.reason] * (not is_plain)]


def found_forces(
    solve: Work, structure: Structure, metres: float | None, options: dict[str, Any], **control: Any
) -> tuple["Analysis", Forces, TorqueShades]:
    """Return the forces with the analysis that the slider needs, and the torques of the poses it shows."""
    monitor = Monitor(**control)
    analysis = solve(progress=monitor.part(0.0, 0.1).advance)
    if analysis.trajectory is not None and analysis.trajectory.material != "rigid":
        raise InputError(RIGID_ONLY)
    mechanism = core.Mechanism(_measured(structure, metres))
    driven = forces = core.find_forces(mechanism, _FRAMES, **options, progress=monitor.part(0.1, 0.8).advance)
    if forces.force is not None and any(notice.kind == "relaxed" for notice in forces.notices):
        options = options | {"between": None}
        driven = core.find_forces(mechanism, _FRAMES, **options, progress=monitor.part(0.8, 1.0).advance)
    return analysis, forces, TorqueShades.from_forces(driven)


def _measured(structure: Structure, metres: float | None) -> Structure:
    return structure if metres is None else scaled(structure, metres, "m")

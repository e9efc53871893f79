"""RK4 keeps energy. Servos and heavy damping need the implicit integrator, which loses a little."""

from typing import Any

import mujoco
import numpy as np
from scipy.linalg import eigh

from ..base.arrays import Array
from ..numerics.rank import null_space
from .rig import Rig

_PHASE = 0.5
"""The most phase of the fastest vibration in a step of RK4."""
_ENERGY_LOSS = 1e-3
"""Of that vibration, for as long as it lasts. A step of phase x loses x⁶/72."""
_STABLE_DECAY = 1.5
"""RK4 is stable while a step is under 2.8 times the shortest time of decay."""
_FALSE_DAMPING = 0.01
"""What the implicit integrator may add, as a part of the true damping."""
_IMPLICIT_PHASE = 0.02
"""The most phase in an implicit step, for undamped springs and for weight."""
_GAIN_IF_DAMPED, _GAIN_OTHERWISE = 2.0, 20.0
"""How much longer implicit steps must be, to be worth their lower order and their loss of energy."""
_FEWEST_STEPS = 200
"""In the run, and in a motor's time."""


def choose_steps(rig: Rig, duration: float, model: Any, dofs: Array) -> tuple[float, str]:
    """Return the longest step and the integrator. ``dofs`` are MuJoCo's numbers for the rig's joints."""
    physics = rig.physics
    frequency, decay = _fastest_rates(rig, model, dofs)
    frequency = max(frequency, np.sqrt(physics.gravity), 1e-300)
    coarsest = rig.motors.durations.min(initial=duration) / _FEWEST_STEPS
    sprung = physics.stiffness > 0
    lag = (physics.damping[sprung] / physics.stiffness[sprung]).min(initial=np.inf)
    fading = lag * frequency**2 if sprung.any() else 0.0
    phase = min(_PHASE, (72 * _ENERGY_LOSS * max(fading, 1 / duration) / frequency) ** 0.2)
    explicit = min(coarsest, phase / frequency, _STABLE_DECAY / max(decay, 1e-300))
    implicit = min(coarsest, max(_FALSE_DAMPING * lag, _IMPLICIT_PHASE / frequency))
    gain = _GAIN_IF_DAMPED if physics.damping[rig.joints].all() else _GAIN_OTHERWISE
    if len(rig.motors.servos) or implicit > gain * explicit:
        return float(implicit), "discrete"
    return float(explicit), "RK4"


def _fastest_rates(rig: Rig, model: Any, dofs: Array) -> tuple[float, float]:
    """Return the highest angular frequency and rate of decay of the motions that the loops allow."""
    data = mujoco.MjData(model)
    matrix = rig.physics.mechanism.constraint_matrix(rig.start)[:, rig.joints]
    turns = null_space(matrix, rig.precision) if len(rig.joints) else np.zeros((0, 0))
    floating = np.setdiff1d(np.arange(model.nv), dofs)
    modes = np.zeros((turns.shape[1] + len(floating), model.nv))
    modes[: turns.shape[1], dofs] = turns.T
    modes[turns.shape[1] + np.arange(len(floating)), floating] = 1
    if not len(modes):
        return 0.0, 0.0
    for stage in (mujoco.mj_kinematics, mujoco.mj_comPos, mujoco.mj_makeM):
        stage(model, data)
    momenta = np.empty_like(modes)
    for mode, momentum in zip(modes, momenta, strict=True):
        mujoco.mj_mulM(model, data, momentum, mode)
    hinged = modes[:, dofs]
    square, decay = (
        eigh(hinged * values[rig.joints] @ hinged.T, modes @ momenta.T, eigvals_only=True)[-1]
        for values in (rig.physics.stiffness, rig.physics.damping)
    )
    return float(np.sqrt(max(square, 0.0))), float(decay)

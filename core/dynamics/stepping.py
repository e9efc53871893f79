"""Run a rig in MuJoCo, in bursts of steps. One that strains a constraint is taken again, with shorter steps.

The model is counted in the size, mass and pace of its own panels, so that MuJoCo's fixed tolerances suit a
micro-robot as well as a roof.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import mujoco
import numpy as np

from ..base.arrays import Array, largest
from ..base.errors import InputError
from ..base.monitor import Monitor
from .contact_queries import foresees_contact, overlapping_pairs, overlaps, signatures, touching_bodies
from .energy_account import EnergyAccount
from .mjcf import SETTLING_STEPS, body_name, model_text
from .pacing import HOPELESS, Pacing
from .rig import Rig
from .servo_control import ServoControl
from .step_choice import choose_steps

_TURNS = {"RK4": 0.03, "discrete": 0.004}
"""The most that a hinge should turn in a step of each integrator, in radians."""
_STRAINING_STEPS = 4000
"""In a motor's time, while it gives its most torque."""
_MOST_STEPS = 20_000_000
_FIXED_STEPS = 4
"""Whoever steps a saved model will not shorten its steps at speed, so they are this many times shorter."""
_BURST = 8
"""Steps between looks at the speed."""
_HASTE = 2.5
"""A burst that ends this many times too fast for its steps is taken again."""
_DEEPEST = 1e-3
"""So is one that presses this far into a limit or a contact, in radians or edge lengths."""
_WIDEST = 2e-5
"""Or that opens a loop this far, in edge lengths."""
_MISFIT = 100.0
"""Errors in the coordinates open the loops by up to this many times their size, whatever the step."""
_GIVE = 3e3
"""The loops' least time constant, over that error. Stiffer ones would lock a rounded pattern."""
_STATE = mujoco.mjtState.mjSTATE_INTEGRATION


@dataclass(frozen=True, eq=False)
class Recording:
    """The states that a run reached, as MuJoCo left them. It may end early."""

    angles: Array
    """(states, hinges)"""
    roots: Array
    """(states, pieces, 7): the centre of each piece's held body, in the structure's unit, and its turn
    since release as a quaternion (w, x, y, z)."""
    kinetic: Array
    """In joules."""
    has_touched: bool
    """Whether a limit or a contact ever acted."""
    drift: float
    """The energy that the steps made or lost and that was put right, over the most kinetic energy."""
    stacked: tuple[tuple[int, int], ...]


def standalone_model(rig: Rig, seconds: float, name: str, joint_names: list[str]) -> str:
    """Return the MJCF in SI units, with steps that suit a run of some seconds, once MuJoCo has loaded it."""
    run = _Run(rig, seconds)
    step = float(f"{run.time_unit * run.longest / _FIXED_STEPS:.1e}")
    text = model_text(replace(rig, stacked=run.stacked), name, joint_names, step, run.integrator)
    _compiled(text)
    return text


def record(rig: Rig, seconds: float, states: int, monitor: Monitor) -> Recording:
    """Return evenly spaced states, from the release on."""
    run = _Run(rig, seconds)
    if (steps := run.duration / run.longest) > _MOST_STEPS:
        raise InputError(
            f"The structure vibrates so fast that {seconds:g} s would take {steps:.1e} steps. Simulate at "
            f"most {seconds * _MOST_STEPS / steps:.1g} s, or use softer springs, heavier panels or dampers."
        )
    rows = []
    with _silenced():
        run.release()
        for time in np.linspace(0, run.duration, states):
            if not run.advance(time, monitor):
                break
            rows.append(run.state())
    angles, roots, kinetic = map(np.array, zip(*rows, strict=True))
    return Recording(angles, roots, kinetic, run.has_touched, run.account.drift, run.stacked)


def _compiled(text: str) -> Any:
    try:
        with _silenced():
            return mujoco.MjModel.from_xml_string(text)
    except ValueError as error:
        cause = " ".join(str(error).removeprefix("Error:").split())
        raise InputError(
            f"MuJoCo cannot build this structure: {cause}. Check its size and density."
        ) from None


@contextmanager
def _silenced() -> Iterator[None]:
    """MuJoCo would print its warnings, and log them to a file in the user's folder."""
    earlier = mujoco.get_mju_user_warning()
    mujoco.set_mju_user_warning(lambda _: None)
    try:
        yield
    finally:
        mujoco.set_mju_user_warning(earlier)


class _Run:
    def __init__(self, given: Rig, seconds: float) -> None:
        self.time_unit = 1 / max(given.pace, 1 / given.motors.durations.min(initial=seconds))
        mass = float(np.median(given.physics.inertia.masses))
        self._joule = (self.time_unit / given.edge_length) ** 2 / mass
        self._rig = rig = given.in_units(given.edge_length, mass, self.time_unit)
        self.duration = seconds / self.time_unit
        names = [f"hinge_{hinge}" for hinge in range(len(rig.start))]
        model = _compiled(model_text(rig, "", names, 1.0, "RK4"))
        self.stacked = touching_bodies(model)
        if self.stacked:
            model = _compiled(model_text(replace(rig, stacked=self.stacked), "", names, 1.0, "RK4"))
        self._model, self._data = model, mujoco.MjData(model)
        pairs = [sorted(model.body(body_name(body)).id for body in pair) for pair in self.stacked]
        self._unparted = signatures(np.array(pairs, int).reshape(-1, 2))
        self._excluded = np.setdiff1d(model.exclude_signature, self._unparted)
        joints = np.array([model.joint(names[hinge]).id for hinge in rig.joints], int)
        self._places, self._dofs = model.jnt_qposadr[joints], model.jnt_dofadr[joints]
        self._ranges = model.jnt_range[joints].T.copy()
        servos = np.searchsorted(rig.joints, rig.motors.servos)
        self._servos = ServoControl(model, rig.motors, rig.gains, self._places[servos], self._dofs[servos])
        self._loop_rows = 3 * int((model.eq_type == mujoco.mjtEq.mjEQ_CONNECT).sum())
        self._roots = [model.body(body_name(body)).id for body in rig.physics.mechanism.placement.held]
        self._guides = [[model.equality(f"guide_{names[h]}").id for h in g.followers] for g in rig.guides]
        self.longest, self.integrator = choose_steps(rig, self.duration, model, self._dofs)
        model.opt.integrator = getattr(mujoco.mjtIntegrator, f"mjINT_{self.integrator.upper()}")
        model.opt.disableflags |= mujoco.mjtDisableBit.mjDSBL_AUTORESET
        self._pacing = Pacing()
        self._is_touching = self.has_touched = False
        self.account = EnergyAccount(sum(self._energies()), is_damped=bool(rig.physics.damping.any()))

    def release(self) -> None:
        for rows in self._guides:
            self._data.eq_active[rows] = True

    def advance(self, end: float, monitor: Monitor) -> bool:
        """Step on to a time. Return False if no step is short enough."""
        model, data, turn = self._model, self._data, _TURNS[self.integrator]
        before = np.empty(mujoco.mj_stateSize(model, _STATE))
        while (left := end - data.time) > 1e-12 * self.duration:
            monitor.advance(data.time / self.duration)
            natural = min(self.longest, turn / max(largest(data.qvel), 1e-300))
            step = min(self._pacing.share * self.longest, natural)
            if self._servos.is_straining:
                step = min(step, self._rig.motors.durations.min() / _STRAINING_STEPS)
            if step < HOPELESS * self.longest:
                return False
            room = self._time_to_limits()
            count = int(np.ceil(left / min(step, room / 2) - 1e-9))
            step = left / count
            count = int(np.clip(room / step - 1, 1, min(count, _BURST)))
            mujoco.mj_getState(model, data, before, _STATE)
            strains = self._take(step, count, natural)
            is_sound = largest(data.qvel) * step <= _HASTE * turn and not data.warning.number.any()
            if self._pacing.accepts(step / self.longest, count, strains, is_sound):
                if not len(self._rig.motors):
                    data.qvel *= self.account.settle(*self._energies(), self._is_touching)
                self.has_touched |= self._is_touching
                self._review_stacks()
            else:
                mujoco.mj_resetData(model, data)
                mujoco.mj_setState(model, data, before, _STATE)
        return True

    def _time_to_limits(self) -> float:
        """A limit acts only once it is passed, so the steps shorten as a hinge comes up to one."""
        speeds, (lower, upper) = self._data.qvel[self._dofs], self._ranges
        angles = self._data.qpos[self._places]
        gaps = np.maximum(np.where(speeds > 0, upper - angles, angles - lower), 0.0)
        return 1 / max(largest(speeds / (gaps + _DEEPEST / 2)), 1e-300)

    def _take(self, step: float, count: int, natural: float) -> Array:
        """Take some steps, and return how far the stops and the loops gave, over what they may.

        A shorter step stops an approach sooner, but must not undo an overlap any faster than the ``natural``
        one: that would fling the panels apart.
        """
        model, data = self._model, self._data
        precision, opening, self._is_touching = self._rig.precision, 0.0, False
        model.opt.timestep = step
        model.eq_solref[:] = _reference(max(step, _GIVE * precision / SETTLING_STEPS), natural)
        model.geom_solref[:] = model.jnt_solref[:] = _reference(step, natural)
        for _ in range(count):
            if len(self._rig.motors.servos):
                self._servos.command(data, step)
            flags = model.opt.disableflags
            if self.integrator == "RK4" and not (data.ncon or foresees_contact(model, data)):
                model.opt.disableflags |= mujoco.mjtDisableBit.mjDSBL_CONTACT
            mujoco.mj_step(model, data)
            model.opt.disableflags = flags
            if self._guides:
                self._review_guides()
            self._is_touching |= data.nefc > data.ne
            opening = max(opening, largest(data.efc_pos[: self._loop_rows]))
        angles = data.qpos[self._places]
        depth = largest(angles - np.clip(angles, *self._ranges))
        depth = max(depth, -float(overlaps(model, data).dist.min(initial=0.0)))
        # Where a stop and a loop are at odds, they give alike.
        return np.array([depth / _DEEPEST, opening / max(_WIDEST, _MISFIT * precision, depth)])

    def _review_guides(self) -> None:
        turns, active = self._angles() - self._rig.start, self._data.eq_active
        for guide, rows in zip(self._rig.guides, self._guides, strict=True):
            active[rows] = guide.applies(turns, bool(active[rows].any()))

    def _review_stacks(self) -> None:
        """Stacked panels collide as soon as they have parted."""
        if len(self._unparted):
            self._exclude(self._excluded)
            self._unparted = np.intersect1d(
                self._unparted, signatures(overlapping_pairs(self._model, self._data))
            )
            self._exclude(np.union1d(self._excluded, self._unparted))

    def _exclude(self, pairs: Array) -> None:
        """MuJoCo's list has a fixed length and is sorted, so it is padded with a pair that does not exist."""
        listed = self._model.exclude_signature
        listed[:] = np.pad(pairs, (len(listed) - len(pairs), 0))

    def _angles(self) -> Array:
        angles = self._rig.start.copy()
        angles[self._rig.joints] = self._data.qpos[self._places]
        return angles

    def _energies(self) -> tuple[float, float]:
        """Return the potential and the kinetic energy."""
        for stage in (
            mujoco.mj_kinematics,
            mujoco.mj_comPos,
            mujoco.mj_makeM,
            mujoco.mj_energyPos,
            mujoco.mj_energyVel,
        ):
            stage(self._model, self._data)
        return float(self._data.energy[0]), float(self._data.energy[1])

    def state(self) -> tuple[Array, Array, float]:
        data, kinetic = self._data, self._energies()[1]
        roots = np.hstack([data.xpos[self._roots] / self._rig.physics.scale, data.xquat[self._roots]])
        return self._angles(), roots, kinetic / self._joule


def _reference(step: float, natural: float) -> tuple[float, float]:
    """Return MuJoCo's time constant and damping ratio. Errors decay in 2 × constant × ratio²."""
    return SETTLING_STEPS * step, max(1.0, natural / step) ** 0.5

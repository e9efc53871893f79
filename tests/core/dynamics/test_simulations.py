import pickle
from dataclasses import replace

import mujoco
import numpy as np
import pytest
from colliders import crossing_faces, door_under, doors, random_tree, slabs
from foldables import miura, moved, vertex
from known_mechanisms import convex_polyhedron
from linkages import bennett, strip
from reference import strain
from rfs.core import (
    Cancelled,
    InputError,
    Sheet,
    Stage,
    Structure,
    find_forces,
    fold,
    load,
    save_mjcf,
    simulate,
)
from rfs.core.analysis.collisions.sweep import Sweep
from rfs.core.base.monitor import Monitor
from rfs.core.dynamics.energy_account import EnergyAccount
from scipy.spatial.transform import Rotation

G = 9.80665
SPACE = {"gravity": False}


def kinds(motion):
    return {notice.kind for notice in motion.notices}


def quarter_swing(length):
    return 1.8540746773 * np.sqrt(2 * length / (3 * G))


def quads(motion):
    """Return the (frames, facets, 4, 3) corners of parallelograms, and their areas."""
    corners = motion.positions[:, np.array(motion.mesh.faces)]
    return corners, np.linalg.norm(np.cross(*(corners[0, :, i] - corners[0, :, 0] for i in (1, 3))), axis=1)


def gauss_points(corners):
    """Two by two of them integrate the energy of a parallelogram exactly."""
    places = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)
    return np.einsum("gc,tfcx->tfgx", [(1 - u - v, u, 0, v) for u in places for v in places], corners)


@pytest.mark.parametrize(("length", "unit", "metres"), [(1, "unit", 1), (0.3, "mm", 1e-3), (40, "m", 1)])
def test_a_level_flap_reaches_the_vertical_on_time(length, unit, metres):
    flap = replace(strip([0], [length, length], stiffness=0), unit=unit)
    motion = simulate(flap, quarter_swing(length * metres), 3, density=7, hold=0)
    assert motion.positions[-1, 4] == pytest.approx([length, 0, -length], abs=1e-5 * length)
    assert motion.kinetic_energy[-1] == pytest.approx(7 * G * length**2 * metres**3 / 2, rel=1e-5)
    assert motion.seconds[-1] == quarter_swing(length * metres) and motion.status == "reached"


@pytest.mark.parametrize(("damping", "error"), [(0.0, 1e-4), (0.8, 1e-4), (40.0, 5e-3)])
def test_a_sprung_flap_is_a_damped_oscillator(damping, error):
    motion = simulate(strip([40], [1, 2]), 8, 17, spring=6, damping=damping, density=1.5, **SPACE)
    fast, slow = np.roots([1.5 * 2**3 / 3, damping, 6]).astype(complex)
    left = (fast * np.exp(slow * motion.seconds) - slow * np.exp(fast * motion.seconds)) / (fast - slow)
    assert motion.angles[:, 0] == pytest.approx(np.radians(40) * (1 - left.real), abs=error)


@pytest.mark.parametrize("rounded", [False, True])
def test_a_sprung_miura_keeps_its_energy_its_branch_and_its_shape(rounded):
    sheet, turn = miura(3, 3, fold=60), Rotation.from_rotvec([0.1, -0.2, 0.8])
    sheet = moved(sheet, lambda points: turn.apply(points.copy()).astype(np.float32 if rounded else float))
    motion = simulate(sheet, 0.6, 301, spring=200, hold=4)
    # The energy is found anew from the positions.
    corners, areas = quads(motion)
    points = gauss_points(corners)
    speeds = np.gradient(points, motion.seconds, axis=0)
    kinetic = (speeds**2).sum(axis=3).mean(axis=2) @ areas / 2
    springs = 100 * ((motion.angles - sheet.sheets[0].targets) ** 2).sum(axis=1)
    total = kinetic + springs + G * points[..., 2].mean(axis=2) @ areas
    assert np.ptp(total[1:-1]) < 0.01 * kinetic.max() and np.ptp(motion.energies) < 0.01 * kinetic.max()
    zigzag, straight = np.abs(motion.angles[:, [0, -1]]).T
    assert zigzag.max() > np.radians(100)
    assert np.tan(straight / 2) == pytest.approx(np.tan(zigzag / 2) / 2, abs=1e-3)
    assert max(motion.gap, strain(motion)) < (1e-5 if rounded else 1e-9)
    assert np.abs(corners[:, 4] - corners[0, 4]).max() < 1e-5


def test_a_sprung_miura_swings_with_the_period_that_its_energy_gives():
    sheet = miura(2, 3, fold=50)
    path = fold(miura(2, 3, fold=120), 600)
    corners, areas = quads(path)
    steps = np.diff(gauss_points(corners), axis=0)
    moves = (steps**2).sum(axis=3).mean(axis=2) @ areas
    springs = 2.5 * ((path.angles - sheet.sheets[0].targets) ** 2).sum(axis=1)
    speeds = np.sqrt(2 * np.maximum(springs[0] - springs, 0))
    last = np.flatnonzero(speeds)[-1]
    # Each step is taken at an even acceleration, and of the last only the part up to the turn.
    moves[last] *= ((springs[0] - springs[last]) / (springs[last + 1] - springs[last])) ** 2
    half = (2 * np.sqrt(moves[: last + 1]) / (speeds[: last + 1] + speeds[1 : last + 2])).sum()
    motion = simulate(sheet, 10.5 * half, 22, spring=5, hold=0, **SPACE)
    assert np.abs(motion.angles[1::2] - motion.angles[1]).max() < 0.01
    assert np.ptp(motion.energies) < 0.002 * springs[0] and not {"energy-drift", "impacts"} & kinds(motion)


def test_the_integrator_keeps_the_energy_of_a_swing_without_the_scaling_of_speeds(monkeypatch):
    monkeypatch.setattr(EnergyAccount, "settle", lambda *_: 1.0)
    motion = simulate(miura(3, 3, fold=60), 0.6, 61, spring=200, hold=4)
    assert (np.diff(np.sign(np.diff(motion.angles[:, 0]))) != 0).sum() >= 2
    assert np.ptp(motion.energies) < 0.01 * motion.kinetic_energy.max()


def test_a_miura_that_swings_back_to_flat_sets_out_on_its_branch_again():
    motion = simulate(load("miura:rows=4,cols=4,fold=60"), 10, 31, spring=5, **SPACE)
    zigzag, straight = np.abs(motion.angles[:, [0, -1]]).T
    assert straight == pytest.approx(2 * np.arctan(np.tan(zigzag / 2) / 2), abs=1e-3)
    assert np.ptp(motion.energies) < 0.01 * motion.energies[0] and "energy-drift" not in kinds(motion)


def test_energy_that_a_singular_pose_would_make_is_taken_back_and_told():
    motion = simulate(load("miura:rows=2,cols=2"), 5, 31)
    assert motion.energies.max() < 0.01 * motion.kinetic_energy.max() and "energy-drift" in kinds(motion)


def test_short_steps_do_not_fling_apart_layers_that_overlap():
    motion = simulate(load("tmp:floors=2,rows=2"), 1, 41, spring=5)
    assert "stacked" in kinds(motion) and "energy-drift" not in kinds(motion)


def test_motors_fold_a_sheet_in_half_and_then_in_half_again():
    first, second = {(0, 1, 4): np.pi, (0, 4, 7): np.pi}, {(0, 3, 4): 2.5}
    stages = [Stage(targets=first), Stage(targets=first | second)]
    sheet = replace(miura(2, 2, None, 90), stages=stages)
    motion = simulate(sheet, 1.1, 3, motor=1, **SPACE)
    assert motion.angles[-1] == pytest.approx(fold(sheet, 3).angles[-1], abs=1e-3)


def test_a_spatial_loop_keeps_its_energy():
    motion = simulate(bennett(1.0, 0.6, 1.1, 1.0, 0.3)[0], 2, 21, spring=5, **SPACE)
    assert np.ptp(motion.energies) < 0.01 * motion.kinetic_energy.max() and motion.gap < 1e-9
    assert np.ptp(motion.angles[:, 0]) > 0.2


def test_a_damped_miura_comes_to_rest_in_the_stable_pose_of_the_statics():
    structure = miura(2, 3, fold=100)
    sheet = structure.sheets[0]
    structure = replace(structure, sheets=[replace(sheet, rest=sheet.targets)])
    (stable,) = find_forces(structure, 2, spring=20, gravity=True, hold=0, amount=1.3).stable_poses
    motion = simulate(structure, 6, 2, spring=20, damping=10, hold=0)
    assert motion.angles[-1] == pytest.approx(stable.angles, abs=1e-3)
    assert np.abs(stable.angles - sheet.targets).max() > 0.05


def test_a_weak_motor_slowly_loads_a_miura_as_far_as_the_statics_say():
    structure = miura(2, 2, fold=120)
    forces = find_forces(structure, 5, spring=50)
    only = np.array([1, np.nan, np.nan, np.nan])
    motor = {"motor_time": 4 * only, "motor_torque": abs(forces.solo_torques[2, 0]) * only, "rest": 0}
    structure = replace(structure, sheets=[replace(structure.sheets[0], **motor)])
    motion = simulate(structure, 5, 2, spring=50, damping=5, **SPACE)
    assert motion.angles[-1] == pytest.approx(forces.angles[2], abs=2e-3)


def test_motors_follow_the_stages_of_the_fold_against_gravity():
    motion, folded = simulate(load("box"), 2.2, 12, motor=2), fold(load("box"), 3)
    assert motion.angles[[0, 5, 11]] == pytest.approx(folded.angles, abs=0.01)


def test_a_motor_without_a_time_gives_a_constant_torque():
    motion = simulate(strip([-90], motor_torque=0.5), 1, 5, **SPACE)
    assert motion.angles[:, 0] == pytest.approx(-0.5 * 3 * motion.seconds**2 / 2, abs=1e-6)


def test_a_limit_holds_and_the_loss_is_told():
    motion = simulate(strip([0], stiffness=0, limits=(-1, 0.5)), 1, 41, hold=0)
    assert motion.angles.max() <= 0.5 and motion.angles[-1, 0] == pytest.approx(0.5, abs=1e-4)
    assert "impacts" in kinds(motion)


@pytest.mark.parametrize(
    ("structure", "degrees"),
    [
        (doors(), 120),
        (door_under([(0.1, 0.2), (2, 0.2), (2, 0.8), (0.1, 0.8)], 0.5), 30),
        (slabs(120, 0.1), 2 * np.degrees(np.arctan(0.5))),
    ],
    ids=["doors", "ceiling", "solids"],
)
def test_panels_stop_where_they_touch(structure, degrees):
    motion = simulate(structure, 0.5, 51, spring=20, damping=4, **SPACE)
    assert np.degrees(np.abs(motion.angles).min(axis=1).max()) == pytest.approx(degrees, abs=1.5)


@pytest.mark.parametrize(
    ("structure", "spring"), [(load("box"), 0), (random_tree(1), 5)], ids=["box", "tree"]
)
def test_impacts_neither_add_energy_nor_let_panels_through(structure, spring):
    motion = simulate(structure, 1.5, 16, spring=spring)
    assert np.diff(motion.energies).max() < 0.01 * motion.kinetic_energy.max()
    assert "impacts" in kinds(motion) and "energy-drift" not in kinds(motion)
    sweep = Sweep(motion.trajectory, 0.005, Monitor())
    sweep.run(1.0, None)
    assert sweep.first is None


def test_a_miura_that_snaps_shut_opens_again_on_its_branch():
    motion = simulate(miura(4, 4), 3, 31, spring=5, **SPACE)
    zigzag, straight = np.abs(motion.angles[:, [0, -1]]).T
    assert motion.status == "reached" and np.degrees(zigzag.max()) > 179 and np.degrees(zigzag[-1]) < 175
    assert straight == pytest.approx(2 * np.arctan(np.tan(zigzag / 2) / 2), abs=1e-6)
    assert not crossing_faces(motion.mesh, motion.positions[zigzag.argmax()])


def test_a_free_structure_falls_to_the_ground_and_stays_on_it():
    motion = simulate(strip([0], stiffness=0), 1, 11, ground=-1.5)
    heights = np.maximum(-G * motion.seconds**2 / 2, -1.5)
    assert motion.positions[..., 2] == pytest.approx(np.tile(heights[:, None], 6), abs=2e-3)


def test_in_space_a_free_structure_keeps_its_centre_of_mass():
    motion = simulate(strip([70, -40], [1, 2, 0.5]), 1, 9, spring=3, free=True, **SPACE)
    corners, areas = quads(motion)
    assert np.ptp(areas @ corners.mean(axis=2), axis=0).max() < 1e-5
    assert np.ptp(corners[:, 0], axis=0).max() > 0.2


def test_a_stowed_miura_deploys():
    stowed = miura(3, 3, fold=160)
    motion = simulate(stowed, 4, 3, spring=20, damping=10, deploy=True, **SPACE)
    assert motion.angles[0] == pytest.approx(stowed.sheets[0].targets, abs=1e-6)
    assert np.abs(motion.angles[-1]).max() < 0.01


def test_what_cannot_move_is_locked():
    assert simulate(convex_polyhedron(6, 0), 0.2, 3, spring=1).status == "locked"
    assert simulate(Structure([Sheet([(0, 0), (1, 0), (0, 1)], [(0, 1, 2)])]), 1, 3).status == "locked"


def test_a_simulation_goes_to_another_process_and_closes_between_its_frames():
    motion = pickle.loads(pickle.dumps(simulate(miura(2, 2, fold=60), 0.3, 4, spring=9)))
    between = motion.trajectory.sample([0.123, 1.0])
    assert between.gap < 1e-9 and np.array_equal(between.positions[-1], motion.positions[-1])
    assert between.seconds[0] == pytest.approx(0.123 * 0.3)


def test_the_saved_model_swings_on_time_in_plain_mujoco(tmp_path):
    flap = replace(strip([0], [30, 30], stiffness=0), unit="cm", name='<a & "b">')
    save_mjcf(flap, tmp_path / "flap.xml", hold=0, density=2)
    model = mujoco.MjModel.from_xml_path(str(tmp_path / "flap.xml"))
    data = mujoco.MjData(model)
    mujoco.mj_step(model, data, round(quarter_swing(0.3) / model.opt.timestep))
    assert data.qpos == pytest.approx([np.pi / 2], abs=0.02)
    assert model.body_mass[-1] == pytest.approx(2 * 0.3 * 0.01)


def test_the_saved_model_keeps_its_loops_closed(tmp_path):
    stowed, options = miura(3, 3, fold=120), {"spring": 5, "deploy": True, "hold": 4}
    save_mjcf(stowed, tmp_path / "miura.xml", 0.2, **options)
    model = mujoco.MjModel.from_xml_path(str(tmp_path / "miura.xml"))
    data = mujoco.MjData(model)
    mujoco.mj_step(model, data, 400)
    motion = simulate(stowed, data.time, 2, **options)
    assert np.sort(data.qpos) == pytest.approx(np.sort(motion.angles[-1]), abs=1e-3)
    assert np.abs(motion.angles[-1] - motion.angles[0]).max() > 0.05


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"seconds": 0}, "duration"),
        ({"frames": 1}, "frames"),
        ({"damping": -1}, "damping"),
        ({"density": np.inf}, "density"),
        ({"hold": 9}, "facet"),
        ({"hold": 0, "free": True}, "both held and free"),
        ({"ground": 1}, "lowest point"),
        ({"motor": 1}, "nowhere to turn"),
        ({"deploy": True}, "no folded pose"),
        ({"spring": 1e12, "seconds": 100}, "vibrates so fast"),
    ],
)
def test_bad_options_are_named(options, words):
    with pytest.raises(InputError, match=words):
        simulate(vertex([80, 100, 100, 80]), **options)


def test_it_can_be_cancelled_while_it_steps():
    done = []
    with pytest.raises(Cancelled):
        simulate(
            strip([40]), 100, spring=50, progress=done.append, cancel=lambda: max(done, default=0) > 0.06
        )
    assert done[-1] < 0.5

import pickle
from dataclasses import replace

import numpy as np
import pytest
from foldables import miura, moved, square_twist
from known_mechanisms import kaleidocycle
from linkages import bennett, strip
from rfs.core import InputError, LockedError, Mechanism, find_forces, load, trace
from rfs.core.analysis.forces.virtual_work import Statics
from rfs.core.dynamics.physics import Physics
from rfs.core.solver.corrector import Corrector
from scipy.optimize import minimize
from scipy.signal import argrelextrema
from scipy.spatial.transform import Rotation

G = 9.80665


def kinds(forces):
    return {notice.kind for notice in forces.notices}


def miura_curves(zigzag, rows, cols, gamma, rests=(0.0, 0.0)):
    """Return the energy for K = 1, and the width over an even number of columns, of a Miura of unit edges."""
    straight = 2 * np.arctan(np.cos(gamma) * np.tan(zigzag / 2))
    energy = rows * (cols - 1) * (zigzag - rests[0]) ** 2 + cols * (rows - 1) * (straight - rests[1]) ** 2
    return energy / 2, cols * np.sqrt(1 - (np.sin(gamma) * np.sin(zigzag / 2)) ** 2)


@pytest.mark.parametrize(("seed", "unit", "metres"), [(0, "unit", 1.0), (1, "mm", 1e-3), (2, "in", 0.0254)])
def test_the_miura_follows_its_closed_form_at_any_size_and_place(seed, unit, metres):
    random = np.random.default_rng(seed)
    angle, size, spring = random.uniform((35, 0.1, 0.01), (80, 50, 10))
    turn = Rotation.random(random_state=seed)
    sheet = moved(miura(3, 4, angle=angle), lambda points: size * turn.apply(points + 7))
    forces = find_forces(replace(sheet, unit=unit), 7, spring=spring, between=(0, 4))
    zigzag = np.abs(forces.angles).max(axis=1)
    # A complex step gives the derivatives to the last digit.
    energy, width = miura_curves(zigzag + 1e-20j, 3, 4, np.radians(angle))
    assert forces.energy == pytest.approx(spring * size * metres * energy.real, rel=1e-7)
    assert forces.distance == pytest.approx(size * metres * width.real, rel=1e-7)
    assert forces.force[1:] == pytest.approx(-spring * energy.imag[1:] / width.imag[1:], rel=1e-6)
    assert np.isnan(forces.force[0]) and "singular" in kinds(forces)
    assert ("no-unit" in kinds(forces)) == (unit == "unit")
    solo = np.abs(forces.solo_torques[1:, 0])
    assert solo == pytest.approx(spring * size * metres * 1e20 * energy.imag[1:], rel=1e-6)


def test_coordinates_rounded_to_float32_give_the_same_force():
    turn = Rotation.from_rotvec([0.3, -0.5, 0.8])
    rounded = moved(miura(4, 4), lambda points: turn.apply(points.copy()).astype(np.float32))
    exact, rough = (find_forces(s, 7, spring=1, between=(0, 4)).force for s in (miura(4, 4), rounded))
    assert rough == pytest.approx(exact, rel=1e-3, nan_ok=True)


def test_a_spring_that_closes_the_fold_has_to_be_pulled_apart():
    forces = find_forces(strip([90], rest=np.pi / 2), 4, spring=2, between=(0, 4))
    angle = forces.angles[1:, 0]
    assert forces.force[1:] == pytest.approx(2 * (angle - np.pi / 2) / np.sin(angle / 2))
    assert forces.force[1] < 0 and np.isnan(forces.force[0]) and "dead-point" in kinds(forces)


@pytest.mark.parametrize(("hold", "length"), [(0, 2.0), (1, 0.5)])
def test_a_flap_needs_the_torque_of_its_spring_and_its_weight(hold, length):
    forces = find_forces(strip([-120], [0.5, 2], spring=3), 5, spring=99, density=4, gravity=True, hold=hold)
    rise, weight = -forces.angles[:, 0], 4 * length * G
    assert -forces.torques[:, 0] == pytest.approx(3 * rise + weight * length / 2 * np.cos(rise))
    assert forces.gravity_energy == pytest.approx(weight * length / 2 * np.sin(rise))
    lift = weight if hold == 0 else -weight
    assert forces.reaction_forces[:, 0] == pytest.approx(np.tile((0, 0, lift), (5, 1)), abs=1e-7)
    assert forces.force is None and not forces.undetermined.any()


@pytest.mark.parametrize("targets", [(100, 20, 60), (80, -80, 80)])
def test_spare_freedom_relaxes_to_the_least_energy(targets):
    widths, springs = np.array([1, 0.6, 1.5, 0.8]), np.array([1.0, 3.0, 2.0])
    forces = find_forces(strip(targets, list(widths), spring=springs), 4, between=(0, 8))

    def least(distance):
        def miss(angles):
            return abs(widths @ np.exp(1j * np.cumsum([0, *angles]))) - distance

        closed = {"type": "eq", "fun": miss}
        return minimize(lambda a: springs @ a**2 / 2, np.ones(3), constraints=closed, tol=1e-13).fun

    for distance, energy, force in zip(forces.distance[1:], forces.energy[1:], forces.force[1:], strict=True):
        assert energy == pytest.approx(least(distance), rel=1e-7)
        assert force == pytest.approx((least(distance - 1e-4) - least(distance + 1e-4)) / 2e-4, rel=1e-5)
    assert "relaxed" in kinds(forces)


def test_a_limit_holds_a_hinge_that_would_relax_past_it():
    limits = [(-0.3, 0.3), (np.nan, np.nan)]
    forces = find_forces(strip([10, 120], limits=limits), 3, spring=1, between=(0, 6))
    first, second = forces.angles[-1]
    reach = 1 + np.exp(1j * first) + np.exp(1j * (first + second))
    rate = (reach.conjugate() * 1j * np.exp(1j * (first + second))).real / abs(reach)
    assert first == pytest.approx(0.3) and forces.force[-1] == pytest.approx(-second / rate)


def test_an_undriven_flap_sags_until_its_spring_carries_it():
    forces = find_forces(strip([-60, 0], stiffness=[1, 0]), 3, spring=8, gravity=True)
    first, second = forces.angles.T
    assert forces.driven.tolist() == [0]
    assert 8 * second == pytest.approx(G / 2 * np.cos(first + second), rel=1e-5)


def test_a_bistable_miura_has_two_stable_poses_and_a_barrier():
    gamma, rests, sheet = np.radians(84), (0.5, 2.9), miura(2, 2, 179, 84).sheets[0]
    rest = np.sign(sheet.targets) * np.repeat(rests, 2)
    forces = find_forces(
        replace(miura(2, 2), sheets=[replace(sheet, rest=rest)]), 5, spring=1, between=(0, 2)
    )
    energy, width = miura_curves(np.linspace(0, np.radians(179), 200_001), 2, 2, gamma, rests)
    (lows,), ((high,),) = argrelextrema(energy, np.less), argrelextrema(energy, np.greater)
    assert len(lows) == 2
    assert [pose.energy for pose in forces.stable_poses] == pytest.approx(energy[lows], rel=1e-7)
    assert [pose.distance for pose in forces.stable_poses] == pytest.approx(width[lows], abs=1e-4)
    (barrier,) = forces.barriers
    assert [barrier.forward, barrier.backward] == pytest.approx(energy[high] - energy[lows], rel=1e-6)


LOOPS = {
    "vertices": lambda: miura(3, 3),
    "bennett": lambda: bennett(1.0, 0.6, 1.1, 1.0, 0.8)[0],
    "ring": lambda: kaleidocycle(8, 40),
    "sheets": lambda: load("miura-tube:rows=2"),
}


def farthest(mechanism):
    vertices = mechanism.facets.vertices
    shared = [v for face in mechanism.mesh.faces if 0 in face for v in face]
    distances = np.linalg.norm(vertices - vertices[0], axis=1)
    return 0, int(np.where(np.isin(np.arange(len(vertices)), shared), 0, distances).argmax())


@pytest.mark.parametrize("name", LOOPS)
def test_slopes_and_stiffness_agree_with_differences(name):
    mechanism = Mechanism(LOOPS[name]())
    physics = Physics.from_options(mechanism, np.zeros(len(mechanism.hinges)), 2.0, 0.0, 1.0, True)
    statics = Statics(physics, farthest(mechanism), mechanism.precision)
    pose, step, force = statics.at(trace(mechanism).angles_at(0.6)), 1e-3, 1.7
    way = pose.motions @ np.random.default_rng(0).standard_normal(pose.motions.shape[1])
    way /= np.linalg.norm(way)
    before, after = (statics.at(Corrector(mechanism).close(pose.angles + s * way)) for s in (-step, step))
    assert (after.energy - before.energy) / (2 * step) == pytest.approx(pose.slope @ way, rel=1e-4)
    assert (after.distance - before.distance) / (2 * step) == pytest.approx(pose.stretch @ way, rel=1e-4)
    work = [each.energy + force * each.distance for each in (before, pose, after)]
    curvature = pose.stiffness(way[:, None], force, np.zeros(len(way)))[0, 0]
    assert np.diff(work, 2)[0] / step**2 == pytest.approx(curvature, rel=1e-3)


@pytest.mark.parametrize("name", ["vertices", "bennett", "sheets"])
def test_the_reactions_balance_every_panel(name):
    mechanism = Mechanism(LOOPS[name]())
    forces = find_forces(mechanism, 3, spring=2, gravity=True, hold=0)
    held, angles = forces.mechanism, forces.angles[1]
    poses = held.placement.place(angles[None])[1][0]
    inertia = Physics.from_options(held, angles, 0, 0, 1, True).inertia
    centers = np.einsum("bij,bj->bi", poses[:, :3, :3], inertia.centers) + poses[:, :3, 3]
    sums = np.outer(inertia.masses, (0, 0, -G))
    moments = np.cross(centers, sums)
    torques = -2 * held.hinge_lengths * angles
    torques[forces.driven] += forces.torques[1]
    for hinge, pair in enumerate(held.graph.pairs):
        start, end = held.hinges.axes[hinge] @ poses[pair[0], :3, :3].T + poses[pair[0], :3, 3]
        axis, push = (end - start) / np.linalg.norm(end - start), forces.reaction_forces[1, hinge]
        assert abs(axis @ forces.reaction_moments[1, hinge]) < 1e-9
        twist = np.cross((start + end) / 2, push) + forces.reaction_moments[1, hinge] + torques[hinge] * axis
        sums[pair] += (-push, push)
        moments[pair] += (-twist, twist)
    assert np.abs([sums[1:], moments[1:]]).max() < 1e-6
    assert forces.undetermined.all() and "overconstrained" in kinds(forces)


def test_a_ring_of_eight_links_is_not_overconstrained():
    forces = find_forces(kaleidocycle(8, 40), 2, spring=1)
    assert not forces.undetermined.any() and "overconstrained" not in kinds(forces)


def test_forces_go_to_another_process():
    forces = find_forces(miura(2, 2), 3, spring=1, between=(0, 2))
    copy = pickle.loads(pickle.dumps(forces))
    assert copy.peak_force == forces.peak_force == forces.force[-1]
    assert np.array_equal(copy.reaction_forces, forces.reaction_forces, equal_nan=True)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"between": (0, 1)}, "one rigid panel"),
        ({"between": (0, 9)}, "out of range"),
        ({"between": (0, (1, 0))}, "sheet"),
        ({"between": 3}, "two vertices"),
        ({"spring": -1}, "The spring is -1"),
        ({"spring": np.nan}, "The spring is nan"),
        ({"density": 0}, "kg/m²"),
        ({"hold": 4}, "facet"),
        ({"frames": 1}, "frames"),
    ],
)
def test_bad_options_are_named(options, words):
    with pytest.raises(InputError, match=words):
        find_forces(miura(2, 2), **options)


def test_a_locked_structure_has_no_forces():
    with pytest.raises(LockedError):
        find_forces(square_twist([1, 1, 1, 1]), spring=1)

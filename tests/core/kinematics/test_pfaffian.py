import numpy as np
import pytest
from foldables import moved
from linkages import KINDS, example, perforated
from rfs.core import InputError, Mechanism, Sheet, Structure, fold, load
from scipy.linalg import expm

LOOPED = [kind for kind in KINDS if kind != "tree"]


def twist(screw):
    (x, y, z), v = screw[:3], screw[3:]
    return np.array([[0, -z, y, v[0]], [z, 0, -x, v[1]], [-y, x, 0, v[2]], [0, 0, 0, 0]])


def halfway(kind):
    motion = fold(example(kind), frames=3)
    return motion.mechanism, motion.angles[1]


def test_screws_match_the_papers_table_and_poses_its_product_of_exponentials():
    points = [(0, 0), (1, 0), (2, 0), (3, 0), (0, 1), (1, 1), (2, 1), (2.5, 0.5), (3.5, 1)]
    # The lower-numbered facet directs a hinge, and the table's second screw points down.
    facets = [(0, 1, 5, 4), (2, 3, 7, 6), (1, 2, 6, 5), (3, 8, 7)]
    angles = np.array([0.4, -0.9, 1.3])
    motion = fold(Structure((Sheet(points, facets, [(1, 5), (2, 6), (3, 7)], angles),)), frames=2)
    root = np.sqrt(0.5)
    table = np.array([(0, 1, 0, 0, 0, 1), (0, -1, 0, 0, 0, -2), (-root, root, 0, 0, 0, 3 * root)])
    assert motion.mechanism.screws == pytest.approx(table, abs=1e-15)
    first, second, third = (expm(twist(s) * a) for s, a in zip(table, angles * (1, -1, 1), strict=True))
    assert motion.poses[-1, 3] == pytest.approx(first @ second @ third, abs=1e-12)


@pytest.mark.parametrize("kind", LOOPED)
def test_the_matrix_is_the_derivative_of_the_residual(kind):
    mechanism, angles = halfway(kind)
    steps = 1e-6 * np.eye(len(angles))
    columns = [
        (mechanism.residual(angles + step) - mechanism.residual(angles - step)) / 2e-6 for step in steps
    ]
    assert mechanism.constraint_matrix(angles).toarray() == pytest.approx(np.array(columns).T, abs=1e-8)


@pytest.mark.parametrize("kind", LOOPED)
def test_the_null_space_is_that_of_six_rows_for_every_loop(kind):
    mechanism, angles = halfway(kind)
    loops = mechanism.loops
    full = np.zeros((len(loops), 6, len(angles)))
    for loop, start in enumerate(loops.starts[:-1]):
        pose = np.eye(4)
        for hinge, sign in zip(loops[loop], loops.signs[start:], strict=False):
            local = twist(mechanism.screws[hinge] * sign)
            spatial = pose @ local @ np.linalg.inv(pose)
            full[loop, :, hinge] = *spatial[[2, 0, 1], [1, 2, 0]], *spatial[:3, 3]
            pose = pose @ expm(local * angles[hinge])
        assert pose == pytest.approx(np.eye(4), abs=1e-9)
    full = full.reshape(-1, len(angles))
    basis = mechanism.null_space(angles)
    assert basis.shape[1] == mechanism.dof(angles) == len(angles) - np.linalg.matrix_rank(full, 1e-7)
    assert basis.T @ basis == pytest.approx(np.eye(basis.shape[1]), abs=1e-9)
    # Near a singular pose, the least singular values are small but not zero, and no basis can do better.
    least = np.linalg.svd(np.vstack([full, np.zeros_like(full.T @ full)]))[1][-basis.shape[1]]
    assert np.linalg.norm(full @ basis, 2) < 1.5 * least + 1e-9


def test_only_loops_whose_axes_meet_get_three_rows():
    assert Mechanism(load("miura:rows=3,cols=3")).constraint_matrix().shape == (4 * 3, 12)
    assert Mechanism(perforated(3, 3)).constraint_matrix().shape == (6, 8)
    assert Mechanism(example("bennett")).constraint_matrix().shape == (6, 4)


def test_axes_that_meet_beyond_a_hole_get_three_rows():
    rays = np.exp(1j * np.radians([0, 70, 170, 280]))
    points = [(z.real, z.imag) for ray in rays for z in (ray, 2 * ray)]
    facets = [(2 * i, 2 * i + 1, (2 * i + 3) % 8, (2 * i + 2) % 8) for i in range(4)]
    assert Mechanism(Structure((Sheet(points, facets),))).constraint_matrix().shape == (3, 4)


def test_units_and_position_leave_the_matrix_alone():
    structure = example("holes")
    far = moved(structure, lambda points: 2500.0 * points + (4e4, -1e4, 3e3))
    first, second = (Mechanism(s).constraint_matrix().toarray() for s in (structure, far))
    assert first == pytest.approx(second, abs=1e-11)


def test_a_half_turn_is_not_taken_for_closure():
    mechanism = Mechanism(load("miura:rows=2,cols=2"))
    assert np.abs(mechanism.residual([np.pi, 0, 0, 0])).max() > 1


def test_hinges_outside_every_loop_count_as_freedom():
    mechanism = Mechanism(example("tree"))
    assert (mechanism.constraint_matrix().shape, mechanism.dof()) == ((0, 3), 3)


def test_flat_has_more_freedom_than_the_motion():
    mechanism = Mechanism(load("miura:rows=12,cols=9"))
    assert mechanism.dof() == len(mechanism.hinges) - np.linalg.matrix_rank(
        mechanism.constraint_matrix().toarray()
    )
    assert mechanism.dof(fold(mechanism, 3).angles[1]) == 1


@pytest.mark.parametrize("angles", [[0.0], [0, 0, 0, np.nan], "flat"])
def test_wrong_angles_are_refused(angles):
    with pytest.raises(InputError, match="4 finite angles"):
        Mechanism(load("miura:rows=2,cols=2")).constraint_matrix(angles)


@pytest.mark.parametrize("source", ["miura:rows=17,cols=12", "resch:orbits=3", "stacked-miura", "pop-up"])
def test_old_and_new_factors_solve_the_normal_equations(source):
    mechanism, random = Mechanism(load(source)), np.random.default_rng(1)
    angles, diagonal, right = random.uniform(0.1, 1, (3, len(mechanism.hinges)))
    matrix, blocks = mechanism.constraint_matrix(angles).toarray(), mechanism.constraints.linearize(angles)[1]
    expected = np.linalg.solve(matrix.T @ matrix + np.diag(diagonal), right)
    factor, later = (mechanism.equations.factor(blocks, each) for each in (diagonal, 2 * diagonal))
    assert factor.solve(right) == pytest.approx(expected, abs=1e-10)
    assert later.solve(right) != pytest.approx(expected, abs=1e-3)
    assert factor.solve(right) == pytest.approx(expected, abs=1e-10)

import numpy as np
import pytest
from foldables import miura, moved, noisy, quad_tiling, square_twist, vertex
from reference import SHARED, broken_limits, needs_shared, strain
from rfs.core import Cancelled, InputError, Mechanism, adopt_branch, fold, load, repair, save
from rfs.core.design.repair.sensitivity import MovableLoops
from scipy.optimize import minimize
from scipy.spatial.transform import Rotation


def points(structure):
    return np.vstack([sheet.vertices for sheet in structure.sheets])


def distances(first, second):
    return np.linalg.norm(points(first) - points(second), axis=1)


def assert_folds_as_assigned(structure, least=2.0):
    motion = fold(structure, 20)
    assert np.array_equal(np.sign(motion.angles[-1]), np.sign(motion.mechanism.hinges.targets))
    assert np.abs(motion.angles[-1]).max() > least
    assert strain(motion) < 1e-6


@pytest.mark.parametrize("seed", range(6))
def test_a_noisy_miura_is_repaired_by_less_than_its_noise(seed):
    exact, random = miura(9, 8), np.random.default_rng(seed)
    errors = (random.normal(0, 0.02, (90, 3)) if seed % 2 else random.uniform(-0.02, 0.02, (90, 3))) * [
        1,
        1,
        0,
    ]
    given = moved(exact, lambda vertices: vertices + errors)
    result = repair(given)
    moves = distances(result.structure, given)
    assert result.status == "repaired"
    assert moves.max() < 0.06
    # The pattern before the noise folds, so the nearest one is no further away than that.
    assert np.linalg.norm(moves) < np.linalg.norm(errors)
    assert result.moves == pytest.approx(moves / Mechanism(given).edge_length)
    assert result.place.vertices[0] == (0, moves.argmax())
    assert not points(result.structure)[:, 2].any()
    assert_folds_as_assigned(result.structure)


def test_the_repair_is_as_near_as_the_nearest_flat_foldable_mesh():
    """Four vertices fold flat together if each meets Kawasaki's condition and their gear ratios agree."""
    given = noisy(miura(3, 3, 180), 0.02, 5)
    start, inner = points(given)[:, :2].ravel(), np.array([5, 6, 9, 10])

    def conditions(flat):
        plane = flat[::2] + 1j * flat[1::2]
        spokes = plane[inner[:, None] + [1, 4, -1, -4]] - plane[inner, None]
        sectors = np.angle(np.roll(spokes, -1, axis=1) / spokes)
        first, second = sectors.T[:2]
        gears = np.log(np.abs(np.sin((first - second) / 2) / np.sin((first + second) / 2)))
        return [*(sectors[:, 0] + sectors[:, 2] - np.pi), gears @ [1, -1, -1, 1]]

    nearest = minimize(
        lambda flat: np.sum((flat - start) ** 2),
        start,
        constraints={"type": "eq", "fun": conditions},
        tol=1e-14,
    )
    result = repair(given)
    assert np.abs(conditions(points(result.structure)[:, :2].ravel())).max() < 1e-8
    # The repair gives up a little of the least sum of squares to make its largest move smaller.
    moves, least = distances(result.structure, given), np.hypot(*(nearest.x - start).reshape(-1, 2).T)
    assert moves.max() < least.max()
    assert np.linalg.norm(least) <= np.linalg.norm(moves) < 1.03 * np.linalg.norm(least)


def test_a_pattern_that_never_folds_flat_is_repaired():
    given = noisy(adopt_branch(quad_tiling(4, 4), 1), 0.01, 1)
    result = repair(given)
    assert result.status == "repaired"
    assert result.largest_move < 0.03
    assert_folds_as_assigned(result.structure, 1.5)


def test_pins_stay_and_a_tilted_sheet_stays_in_its_plane():
    turn = Rotation.from_rotvec([0.5, -0.3, 0.9])
    given = moved(noisy(miura(4, 5), 0.02, 2), lambda p: 40 * turn.apply(p.copy()) + 100)
    pins = [0, 5, 14, 24, 29]
    after = points(repair(given, pinned=pins).structure)
    assert np.array_equal(after[pins], points(given)[pins])
    assert 0.1 < np.abs(after - points(given)).max() < 2.4
    assert np.ptp(after @ turn.apply([0, 0, 1])) < 1e-10


def test_the_repair_does_not_depend_on_units():
    given = noisy(miura(4, 4), 0.02, 3)
    assert repair(moved(given, lambda p: p * 1e-3)).moves == pytest.approx(repair(given).moves, abs=1e-4)


def test_a_sheet_with_noise_out_of_its_plane_is_repaired():
    result = repair(noisy(miura(4, 4), 0.01, 0, axes=(1, 1, 1)))
    assert result.status == "repaired"
    assert result.largest_move < 0.03
    assert_folds_as_assigned(result.structure)


def test_an_exact_pattern_and_a_repaired_one_are_left_alone():
    for structure in (miura(4, 4), repair(noisy(miura(4, 4), 0.02, 0)).structure):
        result = repair(structure)
        assert (result.status, result.largest_move) == ("exact", 0)
        assert result.structure is structure


def test_a_rounded_pattern_that_needs_no_move_closes_exactly_afterwards():
    given = moved(vertex([60, 85, 100, 115], [-60, 60, 60, 60]), lambda p: p.round(5))
    result = repair(given)
    assert result.status == "exact"
    assert not distances(result.structure, given).any()
    assert fold(result.structure).gap < 1e-10


@pytest.mark.parametrize(
    ("structure", "options"),
    [
        (vertex([100, 120, 140], [90] * 3), {}),
        (vertex([50, 70, 130, 110], [90] * 4), {}),
        (square_twist((1, 1, 1, 1)), {}),
        (noisy(miura(4, 4), 0.02, 0), {"max_move": 0.001}),
        (noisy(miura(4, 4), 0.02, 0), {"pinned": range(25)}),
    ],
    ids=["three creases", "four mountains", "square twist", "too far", "all pinned"],
)
def test_without_a_pattern_nearby_nothing_changes(structure, options):
    result = repair(structure, **options)
    assert (result.status, result.largest_move) == ("failed", 0)
    assert result.structure is structure
    assert "nothing was changed" in result.message


def test_bad_arguments_are_refused():
    with pytest.raises(InputError, match="No hinge has a target"):
        repair(miura(3, 3, None))
    for options in ({"max_move": 0}, {"max_move": np.nan}, {"pinned": [16]}, {"pinned": [(1, 0)]}):
        with pytest.raises(InputError):
            repair(miura(3, 3), **options)


def test_progress_rises_to_one_and_cancel_stops():
    given, seen = noisy(miura(4, 4), 0.02, 0), []
    repair(given, progress=seen.append)
    assert seen == sorted(seen)
    assert seen[-1] == 1
    seen = [0]
    with pytest.raises(Cancelled):
        repair(given, progress=seen.append, cancel=lambda: seen[-1] > 0.2)


@pytest.mark.parametrize("name", ["miura:rows=3,cols=3", "thick-miura"])
def test_the_derivatives_match_finite_differences(name):
    motion = fold(load(name), 4)
    vertices, poses = motion.mechanism.facets.vertices, motion.angles[1:3]
    loops, random = MovableLoops(motion.mechanism, np.arange(len(vertices))), np.random.default_rng(0)
    shift, turn = 1e-6 * random.standard_normal(vertices.shape), 1e-6 * random.standard_normal(poses.shape)
    change = loops.residual(vertices + shift, poses + turn) - loops.residual(vertices - shift, poses - turn)
    by_vertices, by_angles = loops.jacobians(vertices, poses)
    assert change / 2 == pytest.approx(by_vertices @ shift.ravel() + by_angles @ turn.ravel(), abs=1e-11)


@needs_shared
@pytest.mark.parametrize(
    "name", ["miura-ori.svg", "popupSimple.svg", "frogBase.svg", "squaretwist.fold", None]
)
def test_a_saved_repair_passes_the_independent_checker(name, tmp_path):
    result = repair(load(SHARED / "data/patterns" / name) if name else noisy(miura(9, 8), 0.02, 9))
    assert result.largest_move < (0.003 if name else 0.06)
    save(result.structure, tmp_path / "repaired.fold")
    motion = fold(load(tmp_path / "repaired.fold"))
    assert np.abs(motion.angles).max() > 1
    assert not broken_limits(motion, 1e-6)

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from foldables import miura, moved, noisy, quad_tiling, square_twist, vertex
from reference import SHARED, broken_limits, needs_shared, strain
from rfs.core import (
    Cancelled,
    EdgeKind,
    InputError,
    LockedError,
    Mechanism,
    Sheet,
    Stage,
    Structure,
    adopt_branch,
    find_mobility,
    fold,
    let_panels_bend,
    load,
)
from scipy.spatial.transform import Rotation

GENERIC = [50, 70, 130, 110]


def around(structure, angles):
    """Return a fan's angles in the order of its creases."""
    return angles[..., Mechanism(structure).find_hinges((0, 0, 1 + i) for i in range(4))]


def unassigned(structure):
    kinds = [np.where(s.kinds == EdgeKind.CREASE, EdgeKind.UNMARKED, s.kinds) for s in structure.sheets]
    sheets = [replace(s, targets=0, kinds=k) for s, k in zip(structure.sheets, kinds, strict=True)]
    return replace(structure, sheets=sheets)


def with_limits(structure, lower, upper):
    return replace(structure, sheets=[replace(structure.sheets[0], limits=np.radians([lower, upper]))])


@pytest.mark.parametrize("seed", range(8))
def test_a_flat_foldable_vertex_has_the_two_branches_of_the_closed_form(seed):
    random = np.random.default_rng(seed)
    a, b = random.uniform(25, 55), random.uniform(65, 115)
    structure = vertex([a, b, 180 - a, 180 - b])
    mobility = find_mobility(structure)
    assert (mobility.instantaneous, mobility.finite, mobility.complete) == (2, 1, True)
    ratios = []
    for branch in mobility.branches:
        assert sorted([branch.mountains, branch.valleys]) == [1, 3]
        tangents = np.abs(np.tan(around(structure, branch.path) / 2))
        assert tangents[:, :2] == pytest.approx(tangents[:, 2:])
        ratio = tangents.min(axis=1) / tangents.max(axis=1)
        assert ratio == pytest.approx(ratio[0])
        ratios.append(ratio[0])
    mean, half = np.radians([a + b, b - a]) / 2
    assert sorted(ratios) == pytest.approx(sorted([np.cos(mean) / np.cos(half), np.sin(half) / np.sin(mean)]))


@pytest.mark.parametrize(
    ("sectors", "instantaneous", "finite", "count"),
    [
        ([100, 120, 140], 1, 0, 0),
        ([90, 90, 90, 90], 2, 1, 2),
        ([60, 85, 95, 120], 2, 1, 2),
        # Three creases cannot span more than a half turn of paper and leave the plane.
        ([40, 50, 70, 200], 2, 0, 0),
    ],
)
def test_single_vertices(sectors, instantaneous, finite, count):
    mobility = find_mobility(vertex(sectors))
    assert (mobility.instantaneous, mobility.finite) == (instantaneous, finite)
    assert len(mobility.branches) == count
    assert mobility.complete


@pytest.mark.parametrize("degree", [5, 6, 8])
def test_a_vertex_moves_with_three_fewer_freedoms_than_creases(degree):
    sectors = np.random.default_rng(degree).uniform(1, 2, degree)
    mobility = find_mobility(vertex(360 * sectors / sectors.sum()))
    assert (mobility.instantaneous, mobility.finite) == (degree - 2, degree - 3)


def test_the_square_twist_has_six_branches_and_the_classic_is_not_one():
    # Round the square, two vertices must multiply the fold and two divide it: 4 choose 2 ways.
    structure = square_twist((1, 1, 1, 1))
    mobility = find_mobility(structure)
    assert len(mobility.branches) == 6
    assert mobility.complete
    classic = np.sign(Mechanism(structure).hinges.targets)
    assert all(abs(branch.signs @ classic) < 12 for branch in mobility.branches)


def test_panels_that_may_bend_count_as_rigid():
    bent = let_panels_bend(square_twist((1, 1, 1, 1)), stiffness=1).structure
    mobility, bends = find_mobility(bent), Mechanism(bent).hinges.kinds == EdgeKind.BEND
    assert (mobility.instantaneous, len(mobility.branches)) == (4, 6)
    end = fold(adopt_branch(bent, 2, reverse=True), 2).angles[-1]
    assert np.abs(end[bends]).max() < 1e-6
    assert np.array_equal(np.sign(end[~bends]), -mobility.branches[1].signs[~bends])


def test_a_map_folds_along_its_rows_or_its_columns():
    mobility = find_mobility(miura(3, 5, None, angle=90))
    assert sorted(branch.dof for branch in mobility.branches) == [2, 4]
    assert mobility.complete


def test_a_null_vector_that_leads_nowhere_is_not_a_branch():
    mobility = find_mobility(noisy(miura(5, 5), 0.02, 0))
    assert (mobility.instantaneous, mobility.finite, mobility.branches) == (8, 0, ())
    assert "locked" in mobility.message
    with pytest.raises(LockedError, match="no branch"):
        adopt_branch(noisy(miura(5, 5), 0.02, 0), 1)


@needs_shared
@pytest.mark.parametrize("height", [None, 0.2])
def test_the_thick_miura_moves_only_with_its_own_thickness(height):
    structure = load(SHARED / "data/paper/thick_miura.npz")
    if height is not None:
        sheets = list(structure.sheets)
        sheets[2] = replace(sheets[2], vertices=sheets[2].vertices * [1, 1, 0] + [0, 0, height])
        structure = replace(structure, sheets=sheets)
    mobility = find_mobility(structure)
    assert mobility.instantaneous == 1
    assert mobility.finite == len(mobility.branches) == (height is None)
    assert mobility.complete


def test_hinges_outside_loops_are_all_finite_freedom():
    mobility = find_mobility(miura(1, 5, None))
    assert (mobility.instantaneous, mobility.finite, len(mobility.branches)) == (4, 4, 1)


def test_a_single_facet_has_no_freedom():
    mobility = find_mobility(Structure((Sheet([(0, 0), (1, 0), (0, 1)], [(0, 1, 2)]),)))
    assert (mobility.instantaneous, mobility.finite, mobility.complete) == (0, 0, True)


def test_separate_pieces_combine_their_branches():
    one = vertex(GENERIC)
    mobility = find_mobility(Structure((*one.sheets, *moved(one, lambda p: p + 5).sheets)))
    assert [branch.dof for branch in mobility.branches] == [2] * 4


def test_a_folded_home_pose_has_one_branch():
    end = fold(miura(3, 3, 70), 2).positions[-1]
    mobility = find_mobility(moved(miura(3, 3, None), lambda points: end))
    assert (mobility.instantaneous, mobility.finite, len(mobility.branches)) == (1, 1, 1)


@pytest.mark.parametrize(("scale", "dtype"), list(product([1e-3, 700.0], [np.float32, np.float64])))
def test_moving_scaling_and_rounding_change_nothing(scale, dtype):
    def signs(structure):
        rows = [branch.signs for branch in find_mobility(structure, limit=50).branches]
        return {tuple(row * row[row != 0][0]) for row in rows}

    turn = Rotation.from_rotvec([0.4, -1.1, 0.7])
    structure = miura(3, 4, None)
    assert signs(moved(structure, lambda p: (scale * (turn.apply(p.copy()) + 2)).astype(dtype))) == signs(
        structure
    )


def test_a_rounded_drawing_that_was_turned_keeps_its_motion():
    rounded = moved(quad_tiling(4, 4), lambda p: Rotation.from_rotvec([0, 0, 0.5]).apply(p.copy()).round(4))
    mobility = find_mobility(moved(rounded, lambda p: p * np.e))
    assert mobility.branches[0].still == 0
    assert "forgiven" in mobility.message


def test_the_branch_of_the_targets_comes_first_and_a_higher_limit_only_adds():
    structure = miura(4, 5)
    few, more = (find_mobility(structure, limit=limit) for limit in (2, 6))
    assert np.array_equal(few.branches[0].signs, np.sign(Mechanism(structure).hinges.targets))
    assert not few.complete
    assert [b.signs.tolist() for b in few.branches] == [b.signs.tolist() for b in more.branches[:2]]


@pytest.mark.parametrize("structure", [vertex(GENERIC), miura(4, 4, None), quad_tiling(3, 4)])
def test_a_pattern_without_an_assignment_folds_along_each_branch_both_ways(structure):
    with pytest.raises(InputError, match="No hinge has a target"):
        fold(structure)
    for (number, branch), way in product(enumerate(find_mobility(structure, limit=3).branches, 1), (1, -1)):
        motion = fold(adopt_branch(structure, number, reverse=way < 0), 8)
        assert motion.status == "reached"
        assert motion.angles[-1] == pytest.approx(way * branch.angles, abs=1e-3)
        assert np.abs(motion.angles[-1]).max() > 1
        assert strain(motion) < 1e-9


def test_adopting_drops_stages_and_says_so():
    adopted = adopt_branch(replace(miura(2, 2), stages=[Stage()]), 1)
    assert not adopted.stages
    assert "stages were dropped" in adopted.notices[-1].message


def test_limits_bar_branches_and_their_reverse():
    assert not find_mobility(with_limits(vertex(GENERIC, [0] * 4), 0, 180)).branches
    with pytest.raises(LockedError, match="only one way"):
        adopt_branch(with_limits(vertex([90] * 4, [0] * 4), 0, 180), 1, reverse=True)


def test_a_motion_shorter_than_the_first_step_is_found_through_the_targets():
    structure = with_limits(miura(2, 2), -0.6, 0.6)
    assert fold(structure, 2).status == "stopped"
    mobility = find_mobility(structure)
    assert mobility.finite == 1
    assert not mobility.complete


def test_bad_arguments_are_refused():
    structure = vertex(GENERIC)
    for limit in (0, 1001, 2.5):
        with pytest.raises(InputError, match="from 1 to 1000"):
            find_mobility(structure, limit=limit)
    with pytest.raises(InputError, match="Choose from 1 to 2"):
        adopt_branch(structure, 3)
    with pytest.raises(InputError, match="another structure"):
        adopt_branch(miura(3, 3), find_mobility(structure).branches[0])
    with pytest.raises(InputError, match="too large"):
        find_mobility(miura(140, 140, None))


def test_progress_rises_to_one_and_cancel_stops():
    seen = []
    find_mobility(miura(4, 4), progress=seen.append)
    assert seen == sorted(seen)
    assert seen[0] < 0.5 < seen[-1] == 1
    seen = []
    with pytest.raises(Cancelled):
        find_mobility(miura(4, 4), progress=seen.append, cancel=lambda: len(seen) > 2)


@needs_shared
@pytest.mark.parametrize(
    "name", ["hypar.svg", "traditionalCrane.svg", "popupSimple.svg", "miura-ori.svg", "frogBase.svg"]
)
def test_drawings_fold_without_their_assignment(name):
    structure = unassigned(load(SHARED / "data/patterns" / name))
    motion = fold(adopt_branch(structure, 1), 20)
    assert np.abs(motion.angles).max() > 0.5
    assert not broken_limits(motion, 5e-3)


@needs_shared
def test_the_resch_pattern_has_far_fewer_finite_freedoms_than_null_vectors():
    mobility = find_mobility(load(SHARED / "data/paper/triResch_4orbit.npz"), limit=1)
    assert (mobility.instantaneous, mobility.finite) == (214, 45)

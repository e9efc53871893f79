"""Limits, compromises, locked structures, initial angles, progress and cancelling."""

from dataclasses import replace

import numpy as np
import pytest
from foldables import miura, moved, noisy, square_twist, vertex
from linkages import example, prism, squares, strip
from reference import strain
from rfs.core import Cancelled, EdgeKind, InputError, Mechanism, Sheet, Structure, fold, load, trace
from rfs.core.base.monitor import Monitor, OutOfEffort
from rfs.core.numerics import rank
from rfs.core.solver.branches.branch_search import Search
from rfs.core.solver.recovery import plan
from scipy.optimize import minimize_scalar


def changed(structure, **changes):
    return replace(structure, sheets=[replace(structure.sheets[0], **changes)])


def test_a_crease_stops_at_flat_folded():
    motion = fold(strip([250, -30]))
    assert motion.status == "stopped" and "limit" in motion.reason
    assert np.degrees(motion.angles[-1]) == pytest.approx([180, -30])


def test_the_default_limit_counts_from_a_folded_home_pose():
    motion = fold(prism([(0, 0), (2, 0), (2, 1), (0, 1)], 150))
    assert np.degrees(motion.angles[-1]) == pytest.approx([90, -90, 90, -90])


def test_one_limit_stops_the_whole_linkage_with_every_frame_closed():
    structure = miura(4, 4)
    limits = np.full((24, 2), np.nan)
    limits[5] = np.radians([-70, 70])
    motion = fold(changed(structure, limits=limits))
    assert motion.status == "stopped" and strain(motion) < 1e-9
    assert np.degrees(np.abs(motion.angles).max()) == pytest.approx(70)


@pytest.mark.parametrize("weight", [0.1, 1.0, 30.0])
def test_conflicting_targets_end_at_the_least_energy(weight):
    structure = miura(2, 2)
    targets = np.sign(structure.sheets[0].targets) * np.radians([150, 150, 20, 20])
    motion = fold(changed(structure, targets=targets, stiffness=[1, 1, weight, weight]))

    def energy(major):
        minor = 2 * np.arctan(np.tan(major / 2) / 2)
        return (major - np.radians(150)) ** 2 + weight * (minor - np.radians(20)) ** 2

    best = minimize_scalar(energy, bounds=(0, np.pi), method="bounded", options={"xatol": 1e-10})
    assert motion.status == "stopped" and "compromise" in motion.reason
    assert abs(motion.angles[-1, 0]) == pytest.approx(best.x, abs=1e-4)
    assert motion.energies[-1] == pytest.approx(best.fun) and (np.diff(motion.energies) < 0).all()


def test_free_hinges_follow_one_that_is_driven():
    structure = miura(5, 5)
    stiffness = np.where(np.arange(40) == 7, 1.0, 1e-6)
    motion = fold(changed(structure, stiffness=stiffness))
    assert motion.angles[-1] == pytest.approx(structure.sheets[0].targets, abs=1e-6)


def test_unmarked_edges_move_only_when_they_must():
    lines = vertex([90, 90, 90, 90]).sheets[0]
    book = fold(Structure((Sheet(lines.vertices, lines.facets, [(0, 1), (0, 3)], 2.0),)))
    assert book.angles[-1] == pytest.approx([2, 2, 0, 0])
    generic = vertex([50, 80, 130, 100]).sheets[0]
    needed = fold(Structure((Sheet(generic.vertices, generic.facets, [(0, 2)], 2.0),)))
    assert needed.status == "reached" and np.abs(needed.angles[-1]).min() > 0.1


@pytest.mark.parametrize("amount", [0.0, 0.001, 0.4, -1.0])
def test_the_amount_scales_every_target(amount):
    structure = prism([(0, 0), (2, 0), (2, 1), (0, 1)], 60)
    motion = fold(structure, amount=amount)
    assert motion.status == "reached"
    assert np.degrees(motion.angles[-1]) == pytest.approx(amount * np.array([60, -60, 60, -60]), abs=1e-6)


def wrong_thickness():
    structure = load("thick-miura:rows=2,cols=2")
    top = replace(structure.sheets[2], vertices=structure.sheets[2].vertices * (1, 1, 0.6))
    return replace(structure, sheets=[*structure.sheets[:2], top])


LOCKED = {
    "degree 3": lambda: vertex([100, 120, 140], [90, 90, 90]),
    "square twist": lambda: square_twist((1, 1, 1, 1)),
    "noisy quads": lambda: noisy(miura(6, 6), 0.02, 0),
    "wrong thickness": wrong_thickness,
    "no hinges": lambda: squares((2, 0, 0)),
    "all rigid": lambda: strip([90], kinds=EdgeKind.RIGID),
}


@pytest.mark.parametrize("digits", [np.float64, np.float32])
@pytest.mark.parametrize("name", LOCKED)
def test_a_locked_structure_stays_at_home(name, digits):
    motion = fold(moved(LOCKED[name](), lambda points: points.astype(digits)), frames=4)
    assert motion.status == "locked" and (motion.positions == motion.positions[0]).all()


def test_hidden_errors_are_forgiven_and_reported_unless_the_precision_is_given():
    structure = noisy(miura(8, 8), 3e-5, 1)
    motion = fold(structure)
    assert motion.status == "reached" and [notice.kind for notice in motion.notices] == ["forgiven"]
    assert 1e-6 < motion.gap < 1e-3
    assert fold(replace(structure, precision=0.0)).status == "locked"


def test_initial_angles_start_the_motion_and_can_unfold_it():
    structure = miura(3, 3, fold=100)
    start = structure.sheets[0].targets
    motion = fold(changed(structure, initial=start, targets=0.0), frames=11)
    assert motion.status == "reached" and strain(motion) < 1e-9
    assert motion.angles[0] == pytest.approx(start) and np.abs(motion.angles[-1]).max() < 1e-9


def test_initial_angles_that_nearly_close_are_corrected_with_a_notice():
    structure = miura(3, 3)
    motion = fold(changed(structure, initial=miura(3, 3, fold=60).sheets[0].targets.round(2)), frames=3)
    assert motion.gap < 1e-9 and [notice.kind for notice in motion.notices] == ["initial-angles"]


def test_a_trajectory_gives_a_closed_pose_at_any_time():
    trajectory = trace(example("thick"))
    motion = trajectory.sample(np.random.default_rng(0).random(30))
    assert strain(motion) < 1e-9
    assert trajectory.positions_at(motion.times[4]) == pytest.approx(motion.positions[4], abs=1e-9)
    with pytest.raises(InputError, match="from 0 to 1"):
        trajectory.angles_at(1.5)


def test_progress_rises_to_one():
    seen = []
    fold(example("resch"), progress=seen.append)
    assert len(set(seen)) > 20 and seen == sorted(seen) and seen[0] >= 0 and seen[-1] == 1


@pytest.mark.parametrize("when", [0.0, 0.3, 0.8])
def test_cancelling_stops_at_once(when):
    seen = [0.0]
    with pytest.raises(Cancelled):
        fold(example("resch"), progress=seen.append, cancel=lambda: seen[-1] >= when)
    assert when <= seen[-1] < when + 0.1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [({"frames": 1}, "frames is 1"), ({"frames": 10**9}, "frames"), ({"amount": np.nan}, "amount is nan")],
)
def test_wrong_arguments_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        fold(strip([90]), **arguments)


@pytest.mark.parametrize(("size", "seed"), [(10, 0), (10, 2), (10, 5), (14, 1)])
def test_a_miura_with_random_holes_folds_exactly(size, seed):
    whole = load(f"miura:rows={size},cols={size}")
    facets = np.array(whole.sheets[0].facets)[np.random.default_rng(seed).random(size**2) > 0.25]
    motion = fold(replace(whole, sheets=[replace(whole.sheets[0], facets=facets)]), 20)
    assert motion.status == "reached" and max(motion.gap, strain(motion)) < 1e-8


def test_a_pattern_without_targets_is_refused():
    with pytest.raises(InputError, match="No hinge has a target"):
        fold(miura(2, 2, fold=None))


@pytest.mark.parametrize("seed", range(12))
def test_random_targets_on_a_triangulation_end_closed_and_downhill(seed):
    random = np.random.default_rng(seed)
    structure = noisy(load("yoshimura:rows=2,cols=2"), 0.03, seed)
    count = len(structure.sheets[0].edges)
    settings = {"targets": random.uniform(-3.5, 3.5, count), "stiffness": random.choice([0, 0.1, 1], count)}
    motion = fold(changed(structure, **settings), frames=30)
    assert motion.status == "stopped" and max(motion.gap, strain(motion)) < 1e-8
    assert np.abs(motion.angles).max() <= np.pi + 1e-12 and motion.energies[-1] < 0.9 * motion.energies[0]
    assert not motion.notices


def test_a_search_that_cannot_afford_its_null_space_stops_before_it(monkeypatch):
    monkeypatch.setattr(rank, "null_space", lambda *_: pytest.fail("the basis was computed"))
    mechanism = Mechanism(miura(6, 6))
    with pytest.raises(OutOfEffort):
        next(Search(mechanism, mechanism.precision, Monitor().limited(5)).branches())


def test_a_search_that_was_cut_short_is_not_repeated_with_looser_coordinates():
    precisions = []

    def fruitless(task, best):
        precisions.append(task.precision)
        return iter(())

    plan(Mechanism(square_twist([1, 1, 1, 1])), 1.0, Monitor(), recoveries=(fruitless,))
    assert len(precisions) == 1

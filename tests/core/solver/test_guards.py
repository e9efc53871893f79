"""For each guard of the solver, a structure that goes wrong without it.

With RFS_WITHOUT_GUARDS=1, each test switches its guard off, and has to fail. How a solver goes wrong
depends on the last digits, so that is no part of the usual run.
"""

import os
from dataclasses import replace
from functools import partial

import pytest
from foldables import miura, moved, noisy, square_twist
from known_mechanisms import folded_vertex, holey_miura, jessen_icosahedron, twist
from reference import SHARED, needs_shared
from rfs.core import load
from rfs.core.solver.options import OPTIONS
from rfs.core.solver.recovery import QUICK_RECOVERIES, RECOVERIES
from solver_trials import (
    in_float32,
    one_crease,
    outcome,
    random_targets,
    through_flat,
    unmarked_vertex,
)

WITHOUT = bool(os.environ.get("RFS_WITHOUT_GUARDS"))
pytestmark = pytest.mark.xfail(WITHOUT, reason="its guard is off", raises=AssertionError, strict=True)
NEVER = 10**9


def solved(structure, recoveries=QUICK_RECOVERIES, **off):
    return outcome(structure, options=replace(OPTIONS, **off) if WITHOUT else OPTIONS, recoveries=recoveries)


def is_clean(result):
    return result.gap < 1e-8 and not result.notices & {"forgiven", "snap"}


def roughly(structure, precision):
    return replace(structure, precision=precision)


def noisy_miura(noise, seed):
    return noisy(miura(5, 5), noise, seed)


def reference(path):
    return partial(load, SHARED / "data" / path)


def case(build, *truth, marks=(), **off):
    return pytest.param(build, *truth, off, id=next(iter(off)), marks=marks)


@pytest.mark.parametrize("off", [{"approach": NEVER}, {"drift": NEVER}, {"heavier": NEVER}], ids=str)
def test_a_dead_point_is_not_passed(off):
    assert solved(through_flat(1e-5), **off).status == "stopped"


@pytest.mark.parametrize(
    ("build", "off"),
    [
        case(partial(holey_miura, 10, 5), weak_step=0),
        case(reference("mechanisms/holey_miura_1.fold"), sharpening=1, marks=needs_shared),
    ],
)
def test_weak_constraints_close_exactly(build, off):
    result = solved(build(), **off)
    assert result.status == "reached" and is_clean(result)


@pytest.mark.parametrize(
    ("build", "off"),
    [
        case(partial(random_targets, 5, cols=2), least_damping=OPTIONS.exact_damping),
        case(partial(random_targets, 9), agreement=1),
    ],
)
def test_conflicting_targets_give_a_clean_motion(build, off):
    result = solved(build(), RECOVERIES, **off)
    assert result.status == "stopped" and is_clean(result)


@pytest.mark.parametrize(
    ("build", "off"),
    [
        case(lambda: roughly(square_twist([1, 1, 1, 1]), 1e-3), backlash=(0, 0)),
        case(lambda: roughly(twist(3, 12), 1e-3), middle_drift=NEVER),
        case(partial(noisy_miura, 1e-3, 3), stale_misfit=1),
        case(partial(noisy_miura, 1e-3, 3), frame_misfit=1),
        case(reference("models/144_xiao_Bull.fold"), creep_steps=NEVER, marks=needs_shared),
    ],
)
def test_slack_is_not_taken_for_a_motion(build, off):
    assert solved(build(), **off).status == "locked"


@needs_shared
def test_errors_are_not_forgiven_for_a_small_gain():
    assert is_clean(solved(reference("models/001_traditional_Sailboat.fold")(), convincing=0, better=1))


def test_a_frame_that_does_not_close_at_once_is_approached():
    assert "snap" not in solved(random_targets(53), most_halvings=0).notices


def test_rounding_does_not_turn_a_crossing_into_a_bend():
    result = solved(in_float32(folded_vertex([50, 80, 125, 105], 24, -30)), blur_per_error=0)
    exact = outcome(folded_vertex([50, 80, 125, 105], 24, -30))
    assert result.end == pytest.approx(exact.end, abs=1e-4)


def thin_miura(precision):
    return roughly(noisy(moved(miura(4, 4), lambda points: points * [1, 0.1, 1]), 1e-5, 1), precision)


@pytest.mark.parametrize(
    ("build", "energy", "off"),
    [
        case(partial(thin_miura, 1e-6), 0.065, tilts=(1, 1)),
        case(partial(random_targets, 20), 0.177, fine_drift=OPTIONS.drift),
    ],
)
def test_it_does_not_give_up_early(build, energy, off):
    assert solved(build(), RECOVERIES, **off).energy < energy


@pytest.mark.parametrize(
    ("build", "iterations", "off"),
    [
        case(partial(through_flat, 0), 150, crossing=0),
        case(partial(jessen_icosahedron, 2), 400, least_kept=0),
        case(partial(thin_miura, 1e-4), 250, idle_steps=NEVER),
        case(partial(random_targets, 5), 1100, stale_reach=NEVER**2),
        case(partial(random_targets, 5), 570, memory=0),
        case(partial(miura, 7, 8, 180), 145, history=2),
        case(partial(through_flat, 1e-3), 270, leeway=NEVER),
        case(reference("models/144_xiao_Bull.fold"), 2300, soaring=NEVER, marks=needs_shared),
    ],
)
def test_no_iterations_are_wasted(build, iterations, off):
    assert solved(build(), **off).iterations < iterations


def test_a_long_probe_saves_the_search_for_branches():
    assert solved(random_targets(18), RECOVERIES, long_probe=OPTIONS.first_step).iterations < 650


def test_unmarked_edges_are_released():
    assert solved(unmarked_vertex(), () if WITHOUT else QUICK_RECOVERIES).status == "reached"


def test_the_branches_are_searched():
    result = solved(one_crease(3), QUICK_RECOVERIES if WITHOUT else RECOVERIES)
    assert result.status == "reached" and is_clean(result)

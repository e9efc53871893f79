"""Timing and posing by hand: what was asked for happens, and every frame closes."""

from dataclasses import replace

import numpy as np
import pytest
from foldables import vertex
from linkages import strip, strip_key
from rfs.core import LockedError, Stage, load, trace
from rfs.core.animation.hand_pose import take_hold
from rfs.core.animation.stage_timing import Timing
from rfs.core.animation.timing import stage_clocks, timed_motion
from rfs.core.base.monitor import Monitor


def timed(structure, frames, *timings):
    trajectory = trace(structure)
    return timed_motion(trajectory, timings, frames, trace, Monitor()), trajectory


def strain(motion):
    """Return how far any two corners of a face part. A hinge that opened would stretch a face."""
    sides = np.array([(a, b) for face in motion.mesh.faces for a in face for b in face])
    lengths = np.linalg.norm(np.diff(motion.positions[:, sides], axis=2), axis=3)
    return np.abs(lengths - lengths[0]).max()


@pytest.mark.parametrize("seed", range(20))
def test_stages_start_and_end_on_frames_in_order_with_their_pauses(seed):
    random = np.random.default_rng(seed)
    count = random.integers(1, 6)
    timings = [
        Timing(pause=int(random.integers(4)), overlap=random.choice([0, 0, 0.4, 1])) for _ in range(count)
    ]
    clocks = stage_clocks(random.uniform(0.01, 1, count), timings, frames := int(random.integers(22, 60)))
    starts, ends = (clocks == 0).sum(axis=1) - 1, (clocks < 1).sum(axis=1)
    assert starts[0] == 0 and ends[-1] + timings[-1].pause == frames - 1 and (starts < ends).all()
    for stage in range(1, count):
        wait = starts[stage] - ends[stage - 1] - timings[stage - 1].pause
        assert wait <= 0 if timings[stage].overlap else wait == 0


@pytest.mark.parametrize(
    ("easing", "quarter"), [("EASE_IN", 1 / 16), ("EASE_OUT", 7 / 16), ("EASE_IN_OUT", 5 / 32)]
)
def test_easing_follows_its_curve(easing, quarter):
    motion, _ = timed(strip([80]), 5, Timing(easing))
    assert np.degrees(motion.angles[[1, 4], 0]) == pytest.approx([80 * quarter, 80], abs=1e-4)


def test_a_stagger_runs_across_a_pattern_with_freedom_and_ends_where_it_should():
    motion, plain = timed(load("yoshimura"), 21, Timing(stagger=0.6, direction=(1.0, 0.0, 0.0)))
    other, _ = timed(load("yoshimura"), 21, Timing(stagger=0.6, direction=(0.0, 1.0, 0.0)))
    places, end = plain.mechanism.hinges.axes.mean(axis=1), plain.angles_at(1.0)
    leads = [np.corrcoef(m.angles[10] / end, places[:, axis])[0, 1] for axis, m in enumerate((motion, other))]
    assert min(leads) < -0.8 and max(strain(motion), strain(other)) < 1e-7
    assert motion.angles[-1] == pytest.approx(end, abs=1e-4) and motion.status == plain.status


def test_a_pattern_with_one_way_to_move_says_that_it_cannot_be_staggered():
    motion, plain = timed(load("miura:rows=3,cols=3"), 9, Timing(stagger=0.5))
    assert [notice.kind for notice in motion.notices] == ["unstaggered"] and strain(motion) < 1e-7
    assert motion.angles[4] == pytest.approx(plain.angles_at(0.5), abs=1e-3)


def test_folds_that_exclude_each_other_still_close_when_overlapped():
    across = ({(0, 0, 1): np.pi, (0, 0, 3): np.pi}, {(0, 0, 2): np.pi / 2, (0, 0, 4): -np.pi / 2})
    stages = Stage(targets=across[0]), Stage(targets=across[1], hold=tuple(across[0]))
    motion, plain = timed(replace(vertex([90] * 4), stages=stages), 15, Timing(), Timing(overlap=0.8))
    assert strain(motion) < 1e-7 and motion.angles[-1] == pytest.approx(plain.angles_at(1.0), abs=1e-2)


def test_a_hand_turns_one_hinge_within_its_limits_and_leaves_the_others():
    handle = take_hold(strip([90, 45], limits=(-1, 2)), strip_key(1), np.array([0.5, 0.25]), trace, Monitor())
    assert handle.reach == pytest.approx((-1, 2)) and handle.start == pytest.approx(0.25)
    for wanted, reached in ((-0.3, -0.3), (0.25, 0.25), (1.7, 1.7), (3, 2)):
        assert handle.angles(wanted) == pytest.approx([0.5, reached], abs=1e-7)


def test_a_flat_foldable_vertex_follows_the_hand_by_its_closed_form():
    handle = take_hold(vertex([50, 70, 130, 110], [-60, 120, 60, 120]), (0, 0, 2), None, trace, Monitor())
    halves = np.tan(np.abs(handle.angles(1.0)) / 2)
    ratios = np.cos(np.radians(60)) / np.cos(np.radians(10)), np.sin(np.radians(10)) / np.sin(np.radians(60))
    assert min(abs(halves.min() / halves.max() - ratio) for ratio in ratios) < 1e-6


def test_a_hinge_that_cannot_turn_is_refused():
    with pytest.raises(LockedError, match="cannot turn"):
        take_hold(vertex([100, 120, 140]), (0, 0, 1), None, trace, Monitor())

from functools import cache

import numpy as np
import pytest
from reference import broken_limits, expected, needs_shared, strain
from rfs.core import InputError, Mechanism, find_collision, fold, pattern
from rfs.core.patterns.catalog import PATTERNS, from_text

OTHER_SIZES = [
    "miura:rows=5,cols=12,angle=75,fold=180,size=30,aspect=0.7",
    "resch:orbits=3,size=0.02",
    "pop-up:angle=30,fold=80,size=50",
    "stacked-miura:floors=5,rows=3,cols=5,angle=50,rise=0.6",
    "tmp:floors=3,rows=3,cols=3,angle=60,start=20,wall=0.5",
    "thick-miura:rows=5,cols=3,angle=70,thickness=0.2",
    "thick-yoshimura:rows=2,cols=5,angle=20",
    "yoshimura:rows=3,cols=7",
    "waterbomb:rows=3,cols=7",
    "eggbox:rows=3,cols=5,angle=70,aspect=1.5",
    "miura-tube:rows=3,start=0,fold=180",
    "box:width=30,depth=80,height=120",
    "carton:style=mailer,length=200,width=140,height=50,thickness=1.5",
]
RIGID = [name for name, entry in PATTERNS.items() if entry.material == "rigid"]
CASES = [*RIGID, *OTHER_SIZES]
ONE_FREEDOM = ["miura", "stacked-miura", "tmp", "thick-miura", "thick-yoshimura", "eggbox", "miura-tube"]


@cache
def folded(text):
    return fold(from_text(text), frames=25)


def test_every_pattern_has_another_size():
    assert [text.partition(":")[0] for text in OTHER_SIZES] == RIGID


@pytest.mark.parametrize("text", CASES)
def test_it_reaches_its_targets_rigidly_and_without_colliding(text):
    motion = folded(text)
    assert motion.status == "reached"
    assert np.abs(motion.angles[-1] - motion.mechanism.hinges.targets).max() < 1e-3
    assert max(motion.gap, strain(motion)) < 1e-8
    assert find_collision(motion) is None


@needs_shared
@pytest.mark.parametrize("text", CASES)
def test_it_passes_the_independent_checker(text):
    assert broken_limits(folded(text)) == {}


@pytest.mark.parametrize("text", [text for text in CASES if text.partition(":")[0] in ONE_FREEDOM])
def test_it_moves_with_one_degree_of_freedom(text):
    assert folded(text).mechanism.dof(folded(text).angles[12]) == 1


@pytest.mark.parametrize("name", RIGID)
def test_targets_close_for_any_parameters_and_fold_means_what_it_says(name):
    random = np.random.default_rng(len(name))
    built = 0
    while built < 6:
        draws = {
            "count": lambda p: random.integers(p.minimum, 6),
            "angle": lambda p: random.uniform(p.minimum, p.maximum),
            "length": lambda p: p.default * random.uniform(0.5, 2),
            "ratio": lambda p: random.uniform(0.3, 2),
            "style": lambda p: random.choice(list(p.choices)),
        }
        values = {p.name: draws[p.kind](p) for p in PATTERNS[name].parameters}
        try:
            mechanism = Mechanism(pattern(name, **values))
        except InputError as error:
            assert "is impossible here" in str(error) or "larger counts" in str(error)
            continue
        built += 1
        targets = mechanism.hinges.targets
        assert np.abs(mechanism.residual(targets)).max(initial=0) < 1e-9, values
        if "fold" in values and not mechanism.notices:
            turns = np.degrees(np.abs(targets))
            is_largest = any(p.name == "fold" and "Largest" in p.help for p in PATTERNS[name].parameters)
            assert np.isclose(turns.max() if is_largest else turns, values["fold"]).any(), values


@needs_shared
@pytest.mark.parametrize(
    ("text", "case"),
    [
        ("miura:rows=2,cols=2", "miura_unit_cell"),
        ("resch:orbits=2", "triResch_2orbit"),
        ("resch:orbits=4", "triResch_4orbit"),
        ("pop-up", "square_pop_up_kirigami"),
        ("stacked-miura:floors=2,rows=3,cols=3", "stacked_miura_tessellation_2floor"),
        ("thick-miura:rows=2,cols=2", "thick_miura"),
        ("thick-yoshimura:rows=1,cols=1", "thick_yoshimura"),
    ],
)
def test_counts_agree_with_the_papers_structures(text, case):
    mechanism, known = Mechanism(from_text(text)), expected("paper")[case]
    counts = mechanism.graph.body_count, len(mechanism.hinges), mechanism.dof()
    assert counts == (known["bodies"], known["hinge_count"], known["dof_home"])


@pytest.mark.parametrize("text", ["yoshimura:rows=3,cols=7", "waterbomb:rows=3,cols=7"])
def test_a_wide_sheet_stops_as_it_closes_into_a_tube_and_says_so(text):
    motion = folded(text)
    home, end = motion.positions[[0, -1]]
    left, right = (end[np.isclose(home[:, 0], x)].mean(axis=0) for x in (home[:, 0].min(), home[:, 0].max()))
    assert np.linalg.norm(left - right) < 0.03 * np.ptp(home[:, 0])
    assert "closes-early" in [notice.kind for notice in motion.notices]


def test_the_box_closes_one_set_of_flaps_at_a_time():
    motion = folded("box")
    moving = (
        np.abs(np.diff([leg.start for leg in motion.trajectory.legs] + [motion.angles[-1]], axis=0)) > 1e-6
    )
    assert moving.sum(axis=1).tolist() == [4, 2, 2, 2, 1, 1]
    assert (moving.sum(axis=0) == 1).all()
    assert np.ptp(motion.positions[-1], axis=0) == pytest.approx([2, 1.5, 1])

import os
import pickle
from dataclasses import replace

import numpy as np
import pytest
from carton_judges import facets_in, outside_flaps, piercings, wrong_angles
from dielines import DIELINES, loaded, slit_lock_box, slotted_case, square, tuck_box
from rfs.core import Cancelled, InputError, find_collision, find_order, fold, load, pattern, save

STYLES = ("straight-tuck", "reverse-tuck", "slotted", "mailer", "tray", "crash-lock")
SAMPLE = ("hipped gable", "webbed tray", "hanger", "wide glue flap", "double wall case")
ASTRAY = pytest.mark.xfail(reason="from the square tube, the solver may fold a gusset outwards")
EVERY = [pytest.param(name, marks=[ASTRAY] * (name == "milk carton")) for name in DIELINES]
NAMES = EVERY if os.environ.get("RFS_ALL_DIELINES") else SAMPLE


@pytest.mark.parametrize("name", NAMES)
def test_a_drawn_dieline_closes_wherever_it_lies_on_the_page(name, tmp_path):
    random = np.random.default_rng(len(name))
    die = DIELINES[name]().moved(random.uniform(0, 360), random.random() < 0.5)
    order = find_order(loaded(die, tmp_path))
    motion = fold(order.structure, 60)
    assert (order.status, motion.status) == ("found", "reached")
    assert not piercings(motion, 0.01)
    assert not wrong_angles(die, motion)
    assert not outside_flaps(die, motion, 1e-3)


def test_rounded_coordinates_and_creases_of_180_degrees_close_a_hexagon(tmp_path):
    die = DIELINES["hexagon"]().moved(31)
    order = find_order(loaded(die, tmp_path, decimals=2, crease='stroke="red"'))
    motion = fold(order.structure, 60)
    assert order.status == "found" and "found-angles" in [notice.kind for notice in order.notices]
    assert not wrong_angles(die, motion) and find_collision(motion) is None


@pytest.mark.parametrize(("style", "suffix"), list(zip(STYLES, ("svg", "dxf", "pdf") * 2, strict=True)))
def test_each_style_closes_when_it_is_read_from_its_dieline(style, suffix, tmp_path):
    save(pattern("carton", style=style, length=120, width=70, height=45), tmp_path / f"die.{suffix}")
    blank = load(tmp_path / f"die.{suffix}")
    assert not blank.stages and blank.unit == "mm"
    motion = fold(find_order(blank).structure, 120)
    assert motion.status == "reached" and not piercings(motion, 0.01)
    # A tuck or a glue flap that ended outside would make the box larger. The mailer's locks do stand out.
    size = np.sort(np.ptp(motion.positions[-1], axis=0))
    assert size == pytest.approx([45 + 0.25 * (style == "mailer"), 70, 120], abs=0.01)


def test_a_tuck_overshoots_by_what_its_lid_demands_and_both_ends_close_together(tmp_path):
    order = find_order(loaded(tuck_box(80, 40, 120, board=0.01, inset=1, gap=1), tmp_path))
    assert [stage.name for stage in order][:4] == ["Body", "Flaps", "Lids", "Tuck in"]
    angles = fold(order.structure, 60).angles
    assert np.sort(angles.max(axis=0))[-2:] - np.pi / 2 == pytest.approx(np.arcsin(15 / 80), abs=0.02)


def test_flaps_that_cannot_pass_are_named(tmp_path):
    die = tuck_box(80, 60, 20, square(30))
    blank = loaded(die, tmp_path)
    order = find_order(blank)
    tucks = {facet for name in die.panels if "tuck" in name for facet in facets_in(blank, die.panels[name])}
    assert order.status == "blocked" and order.blocked
    assert all(tucks & {first[1], second[1]} for first, second in order.blocked)
    assert fold(order.structure, 10).status == "reached"


def test_a_lock_that_needs_the_board_to_flex_still_closes_in_the_usual_order(tmp_path):
    die = slit_lock_box()
    blank = loaded(die, tmp_path)
    order = find_order(blank)
    assert order.status == "blocked" and [stage.name for stage in order] == [
        "Body",
        "Flaps",
        "Lids",
        "Tuck in",
    ]
    motion = fold(order.structure, 60)
    assert {frozenset(hit[1:]) for hit in piercings(motion, 0.01)} <= {
        frozenset((a[1], b[1])) for a, b in order.blocked
    }
    assert not outside_flaps(die, motion, 1e-3)


def test_no_flap_is_bent_aside_for_what_can_wait(tmp_path):
    order = find_order(loaded(DIELINES["eared mailer"](), tmp_path))
    assert order.status == "found" and fold(order.structure, 20).angles.max() < np.radians(120)


def test_the_order_is_ordinary_stages(tmp_path):
    blank = loaded(slotted_case(), tmp_path)
    order = pickle.loads(pickle.dumps(find_order(blank)))
    save(replace(blank, stages=order), tmp_path / "case.fold")
    assert [stage.name for stage in load(tmp_path / "case.fold").stages] == ["Body", "Flaps", "Outer flaps"]
    assert order.status == "found"


def test_what_is_no_blank_is_refused(tmp_path):
    blank = loaded(slotted_case(), tmp_path)
    for structure, wishes, words in (
        (pattern("eggbox"), (), "not flat"),
        (pattern("miura", rows=21, cols=21), (), "up to 400 panels"),
        (pattern("ripple", rows=2, cols=1), (), "curved"),
        (blank, [(0, 99)], "two facets that exist"),
        (blank, [(1, 1)], "cannot each lie inside|do not end on one another"),
    ):
        with pytest.raises(InputError, match=words):
            find_order(structure, inside=wishes)
    with pytest.raises(Cancelled):
        find_order(blank, cancel=lambda: True)

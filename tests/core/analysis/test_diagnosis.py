"""Each fault is planted at a known place, and the diagnosis has to find it there."""

import re
from dataclasses import replace

import numpy as np
import pytest
from foldables import miura, moved, square_twist, vertex
from linkages import KINDS, example, prism, strip, strip_key
from rfs.core import Sheet, Stage, Structure, diagnose, fold, load


def found(structure):
    notices = diagnose(structure)
    assert all(notice.message.endswith(".") for notice in notices)
    return {notice.kind: notice for notice in reversed(notices)}


def with_sheet(structure, **changes):
    return replace(structure, sheets=[replace(structure.sheets[0], **changes), *structure.sheets[1:]])


@pytest.mark.parametrize("kind", KINDS)
def test_what_folds_has_no_problem(kind):
    assert diagnose(example(kind)) == ()


def test_a_degree_three_vertex():
    (notice,) = diagnose(vertex([100, 120, 140], [90] * 3))
    assert notice.kind == "degree-3" and notice.place.vertices == ((0, 0),) and len(notice.place.edges) == 3


@pytest.mark.parametrize("targets", [[90] * 4, [90, -90, 90, -90]])
def test_mountains_and_valleys_that_cannot_move_together(targets):
    assert found(vertex([60, 85, 100, 115], targets))["vertex-assignment"].place.vertices == ((0, 0),)


@pytest.mark.parametrize("edge", [9, 31])
def test_one_reversed_crease_of_a_miura_is_named(edge):
    structure = miura(5, 5)
    sheet = structure.sheets[0]
    targets = np.where(np.arange(len(sheet.edges)) == edge, -sheet.targets, sheet.targets)
    notices = found(with_sheet(structure, targets=targets))
    low, high = sorted(sheet.edges[edge].tolist())
    assert notices["vertex-assignment"].place.vertices == ((0, low), (0, high))
    assert f"Reverse edge {low}-{high}" in notices["vertex-assignment"].message
    assert notices["against-assignment"].place.edges == ((0, low, high),)


def test_the_ring_of_the_classic_square_twist():
    assert found(square_twist((1, 1, 1, 1)))["ring"].place.vertices == tuple((0, v) for v in range(4))


def test_a_triangular_tube_cannot_close():
    assert len(found(prism([(0, 0), (1, 0), (0.4, 0.8)], 30))["hole"].place.edges) == 3


@pytest.mark.parametrize("error", [0.02, 0.05])
def test_a_misplaced_vertex_is_nearly_foldable_by_less_than_its_error(error):
    structure = moved(miura(3, 3), lambda p: p + np.outer(np.arange(len(p)) == 5, [error, 0, 0]))
    notice = found(structure)["nearly-foldable"]
    shift = float(re.search(r"([\d.]+)% of an edge", notice.message)[1]) / 100
    assert (0, 5) in notice.place.vertices and error / 20 < shift < error and "repair" in notice.message


def test_a_wrong_thickness_is_blamed_on_a_loop_across_sheets():
    structure = load("thick-miura:rows=2,cols=2")
    top = max(range(len(structure.sheets)), key=lambda s: abs(structure.sheets[s].vertices[0, 2]))
    sheets = [
        replace(s, vertices=s.vertices * [1, 1, 2]) if i == top else s for i, s in enumerate(structure.sheets)
    ]
    motion = fold(replace(structure, sheets=sheets))
    assert motion.status == "locked" and "across sheets" in diagnose(motion)[0].message


def test_a_hinge_at_its_limit():
    notice = found(strip([90, 120], limits=np.radians([[-180, 180], [0, 45]])))["limit"]
    assert notice.place.edges == (strip_key(1),) and "limit of 45°" in notice.message


def test_creases_that_never_moved():
    notices = found(vertex([90] * 4, [120, 30, 120, -30]))
    assert set(notices["never-moved"].place.edges) == {(0, 0, 2), (0, 0, 4)}


def test_a_vertex_that_cannot_fold_flat_cites_kawasaki():
    notice = found(vertex([60, 85, 100, 115], [-180, 180, 180, 180]))["not-flat-foldable"]
    assert "by 20° (Kawasaki" in notice.message


def test_a_held_hinge_is_named_with_its_stage():
    structure = miura(2, 2)
    held = (0, *structure.sheets[0].edges[0].tolist())
    notice = found(replace(structure, stages=(Stage("Stuck", hold=[held]),)))["held"]
    assert notice.message.startswith('Stage 0 ("Stuck")') and notice.place.edges == (held,)


def test_a_sheet_without_hinges():
    assert "no-hinges" in found(Structure((Sheet([(0, 0), (1, 0), (0, 1)], [(0, 1, 2)]),)))

from dataclasses import replace

import numpy as np
import pytest
from foldables import miura, noisy, square_twist, vertex
from reference import SHARED, broken_limits, needs_shared, strain
from rfs.core import (
    Cancelled,
    EdgeKind,
    InputError,
    Mechanism,
    Sheet,
    Structure,
    fold,
    let_panels_bend,
    load,
    save,
)
from rfs.core.design.bends.diagonals import possible_diagonals, split_facets, triangulate

TWIST = square_twist((1, 1, 1, 1))


@pytest.fixture(scope="module")
def twist():
    return let_panels_bend(TWIST)


def is_bend(motion):
    return motion.mechanism.hinges.kinds == EdgeKind.BEND


def test_the_square_twist_bends_on_the_way_and_ends_flat(twist):
    assert fold(TWIST, 2).status == "locked"
    assert twist.status == "bent"
    motion = fold(twist.structure)
    bends = np.abs(motion.angles[:, is_bend(motion)])
    # The twist is flat-foldable, so its panels are flat again at the end.
    assert motion.angles[-1] == pytest.approx(motion.mechanism.hinges.targets, abs=np.radians(3))
    assert np.sort(bends.max(axis=0))[::-1] == pytest.approx(twist.angles, abs=np.radians(1))
    assert bends.max() > np.radians(5)
    assert strain(motion) < 1e-9


def test_only_diagonals_are_added(twist):
    old, new = TWIST.sheets[0], twist.structure.sheets[0]
    assert np.array_equal(new.vertices, old.vertices)
    assert np.array_equal(new.edges[:12], old.edges)
    assert np.array_equal(new.targets[:12], old.targets)
    assert {(0, *sorted(edge)) for edge in new.edges[12:].tolist()} == set(twist.diagonals)
    assert len(new.facets) == 9 + len(twist.diagonals) < 18
    assert all(set(piece) <= set(facet) for piece, facet in zip(new.facets, old.facets, strict=False))


def test_the_motion_is_labelled_bent_even_after_saving(twist, tmp_path):
    save(twist.structure, tmp_path / "bent.fold")
    (label,) = (notice for notice in fold(load(tmp_path / "bent.fold"), 2).notices if notice.kind == "bent")
    assert label.place.edges[0] == twist.diagonals[0]
    assert f"{np.degrees(twist.angles[0]):.3g}°" in label.message
    assert not [notice for notice in fold(miura(3, 3), 2).notices if notice.kind == "bent"]


def test_less_noise_needs_less_bending():
    results = [let_panels_bend(noisy(miura(4, 4, 120), noise, 0)) for noise in (0.01, 0.05)]
    assert [result.status for result in results] == ["bent", "bent"]
    assert 0 < 2 * results[0].angles[0] < results[1].angles[0] < np.radians(30)


def test_a_given_stiffness_is_relative_to_the_stiffest_crease():
    stiff = replace(TWIST, sheets=[replace(TWIST.sheets[0], stiffness=50.0)])
    sheet = let_panels_bend(stiff, stiffness=0.5).structure.sheets[0]
    assert set(sheet.stiffness[sheet.kinds == EdgeKind.BEND]) == {25.0}


@pytest.mark.parametrize(
    ("structure", "status", "words"),
    [(miura(3, 3), "rigid", "none needs to bend"), (vertex([100, 120, 140], [90] * 3), "failed", "triangle")],
)
def test_nothing_changes_where_bending_is_needless_or_impossible(structure, status, words):
    result = let_panels_bend(structure)
    assert (result.status, result.diagonals) == (status, ())
    assert result.structure is structure
    assert words in result.message


def test_soldered_panels_are_never_split():
    assert not possible_diagonals(Mechanism(load("thick-miura")))


@pytest.mark.parametrize("seed", range(5))
def test_the_pieces_of_a_concave_facet_tile_it(seed):
    random = np.random.default_rng(seed)
    turns = np.linspace(0.1, 2.0, 9)
    rim = random.uniform(0.4, 2.0, 9) * np.exp(1j * turns)
    corners = np.array([0, *rim, np.exp(3.4j), np.exp(5j)])
    facets = [tuple(range(10)), (0, 9, 10), (0, 10, 11), (0, 11, 1)]
    mechanism = Mechanism(Structure((Sheet(np.column_stack([corners.real, corners.imag]), facets),)))
    diagonals = triangulate(mechanism.facets.ring(0), possible_diagonals(mechanism)[0])
    pieces = [corners[list(ring)] for ring in split_facets(mechanism, {0: diagonals}, 1.0).sheets[0].facets]

    def area(ring):
        return (ring.conj() * np.roll(ring, -1)).imag.sum()

    assert [len(piece) for piece in pieces] == [3] * 11
    assert min(map(area, pieces)) > 0
    assert sum(map(area, pieces)) == pytest.approx(sum(area(corners[list(ring)]) for ring in facets))


def test_bad_arguments_are_refused():
    with pytest.raises(InputError, match="No hinge has a target"):
        let_panels_bend(miura(3, 3, None))
    with pytest.raises(InputError, match=r"from 0.001 to 1000"):
        let_panels_bend(TWIST, stiffness=-1)


def test_progress_rises_to_one_and_cancel_stops():
    given, seen = noisy(miura(3, 3), 0.02, 0), []
    let_panels_bend(given, progress=seen.append)
    assert seen == sorted(seen)
    assert seen[-1] == 1
    seen = [0]
    with pytest.raises(Cancelled):
        let_panels_bend(given, progress=seen.append, cancel=lambda: seen[-1] > 0.2)


@needs_shared
@pytest.mark.parametrize(("name", "folds_fully"), [("singlesquaretwist", True), ("traditionalCrane", False)])
def test_drawings_get_a_closed_motion_and_an_honest_report(name, folds_fully):
    result = let_panels_bend(load(SHARED / "data/patterns" / f"{name}.svg"))
    motion = fold(result.structure)
    misses = np.abs(motion.angles[-1] - motion.mechanism.hinges.targets)[~is_bend(motion)]
    assert result.status == "bent"
    assert not broken_limits(motion, 5e-3)
    assert (misses.max() < np.radians(3)) == folds_fully
    assert ("wrong way" in result.message) != folds_fully

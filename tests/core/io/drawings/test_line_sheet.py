"""Loose lines to facets, held to exact arithmetic, to areas and to patterns whose answer is known."""

from fractions import Fraction
from itertools import combinations, pairwise

import networkx as nx
import numpy as np
import pytest
from drawn import areas, bodies, box, build, creases, miura, notices, ring, segments_of, tally
from rfs.core import InputError, Mechanism, fold
from rfs.core.io.drawings.neighbours import near_pairs
from rfs.core.io.drawings.runs import without_straight_joints

SQUARE = box(0, 0, 100, 100)


def exact_regions(lines):
    """Count the regions of lines with whole coordinates by Euler's formula, in rational arithmetic."""
    ends = [((x1, y1), (x2, y2)) for _, x1, y1, x2, y2 in lines]
    points = {point for pair in ends for point in pair}
    for ((ax, ay), (bx, by)), ((cx, cy), (dx, dy)) in combinations(ends, 2):
        if turn := (bx - ax) * (dy - cy) - (by - ay) * (dx - cx):
            t = Fraction((cx - ax) * (dy - cy) - (cy - ay) * (dx - cx), turn)
            u = Fraction((cx - ax) * (by - ay) - (cy - ay) * (bx - ax), turn)
            if 0 <= t <= 1 and 0 <= u <= 1:
                points.add((ax + t * (bx - ax), ay + t * (by - ay)))
    graph = nx.Graph()
    for a, b in map(sorted, ends):
        on = (
            p
            for p in points
            if a <= p <= b and (p[0] - a[0]) * (b[1] - a[1]) == (p[1] - a[1]) * (b[0] - a[0])
        )
        graph.add_edges_from(pairwise(sorted(on)))
    return len(graph.edges) - len(graph) + nx.number_connected_components(graph)


@pytest.mark.parametrize("seed", range(25))
def test_random_lines_give_the_exact_number_of_regions(seed):
    random = np.random.default_rng(seed)
    starts = random.integers(0, 11, (20, 2))
    ends = (starts + random.integers(-4, 5, (20, 2))).clip(0, 10)
    lines = box(0, 0, 10, 10) + [("M", *row) for row in np.hstack([starts, ends]).tolist()]
    structure = build(lines, tolerance=0)
    sheet = structure.sheets[0]
    owners = {frozenset(side): [] for facet in sheet.facets for side in pairwise((*facet, facet[0]))}
    for index, facet in enumerate(sheet.facets):
        for side in pairwise((*facet, facet[0])):
            owners[frozenset(side)].append(index)
    graph = nx.empty_graph(len(sheet.facets))
    graph.add_edges_from(owners[frozenset(edge)] for edge in sheet.edges[sheet.kinds == 2].tolist())
    assert nx.number_connected_components(graph) == exact_regions(lines)
    assert areas(structure).min() > 0
    assert areas(structure).sum() == pytest.approx(100)
    Mechanism(structure)


@pytest.mark.parametrize("seed", range(20))
def test_any_scribble_gives_a_valid_sheet(seed):
    random = np.random.default_rng(seed)
    ends = random.integers(0, 5, (25, 4)) * 25 + random.normal(0, 10.0 ** random.uniform(-4, 0.5), (25, 4))
    lines = box(-9, -9, 109, 109) + [(random.choice(list("MVCUF")), *row) for row in ends]
    structure = build(lines, tolerance=[None, 0.3, 2.0][seed % 3])
    assert areas(structure).min() > 0
    assert areas(structure).sum() == pytest.approx(118**2, rel=0.02)
    Mechanism(structure)


def test_the_search_for_near_pairs_misses_none():
    random = np.random.default_rng(1)
    starts = random.uniform(0, 100, (400, 1, 2))
    segments = np.concatenate([starts, starts + random.normal(0, 1, (400, 1, 2)) ** 3 * 4], axis=1)
    found = set()
    for pairs in near_pairs(segments, np.full(400, 0.5), np.ones(400, bool)):
        found |= set(map(frozenset, np.transpose(pairs).tolist()))
    start, along = segments[:, 0], segments[:, 1] - segments[:, 0]
    arms = segments[:, :, None] - start
    shares = ((arms * along).sum(axis=3) / (along**2).sum(axis=1)).clip(0, 1)
    near = np.linalg.norm(arms - shares[..., None] * along, axis=3).min(axis=1) < 1
    straddles = (arms[..., 0] * along[:, 1] - arms[..., 1] * along[:, 0]).prod(axis=1) < 0
    wanted = {frozenset(pair) for pair in np.argwhere(near | (straddles & straddles.T)).tolist()}
    assert {pair for pair in wanted if len(pair) == 2} <= found
    assert 300 < len(found) < 8000


@pytest.mark.parametrize("scale", [1e-6, 1.0, 1e5])
@pytest.mark.parametrize("miss", [1e-3, 0.05, 0.5])
def test_lines_that_miss_are_joined_at_any_scale(scale, miss):
    lines = miura(6)
    random = np.random.default_rng(2)
    segments = segments_of(lines) + random.uniform(-miss, miss, (len(lines), 2, 2))
    structure = build(lines, (segments + 5000) * scale)
    assert (len(structure.sheets[0].facets), len(structure.sheets[0].vertices)) == (36, 49)
    assert tally(structure) == tally(build(lines))
    assert 0.3 * miss < structure.rounding / scale < 2 * miss


def test_lines_that_stop_short_or_overshoot_meet_exactly_and_fold():
    lines = miura(4, shift=8.123456789)
    segments = segments_of(lines)
    slips = np.random.default_rng(3).uniform(-0.015, 0.015, (len(lines), 2, 1))
    structure = build(lines, segments + slips * (segments[:, 1:] - segments[:, :1]))
    assert creases(structure, 8) == creases(build(lines), 8)
    assert "joined-ends" in notices(structure)
    assert fold(structure, frames=3).status == "reached"


def test_long_lines_that_nearly_cross_in_one_point_make_one_vertex():
    star = [
        ("M", 0, 0, 100, 100),
        ("M", 0, 100, 100, 0),
        ("V", 0, 50.2, 100, 50.2),
        ("V", 49.9, 0, 49.9, 100),
    ]
    sheet = build(SQUARE + star).sheets[0]
    assert (len(sheet.facets), len(sheet.vertices)) == (8, 9)


def test_a_line_drawn_twice_is_one_crease():
    assert tally(build([*SQUARE, ("M", 50, 0, 50, 100), ("M", 50.03, 100, 50.03, 0)])) == {180: 1}


def test_an_exact_drawing_keeps_its_small_features():
    notch = ring("B", (0, 0), (50, 0), (50, 0.2), (50.2, 0.2), (50.2, 0), (100, 0), (100, 100), (0, 100))
    lines = [*notch, ("M", 0, 60, 100, 60), ("M", 0, 60.3, 100, 60.3), *box(20, 20, 20.3, 20.3)]
    structure = build(lines)
    assert bodies(structure) == 3
    assert areas(structure).sum() == pytest.approx(1e4 - 0.04 - 0.09, abs=1e-9)


def test_fine_pleats_and_fans_are_not_taken_for_slivers():
    pleats = [("MV"[i % 2], i / 20, 0, i / 20, 100) for i in range(1, 2000)]
    fan = [("MV"[i % 2], 50, 0, i / 20, 100) for i in range(300)]
    assert len(build(SQUARE + pleats).sheets[0].facets) == 2000
    assert len(build(SQUARE + fan).sheets[0].facets) == 301


def test_a_given_tolerance_decides():
    lines = [*SQUARE, ("M", 50, 0, 50, 97)]
    assert "1 dangling crease" in notices(build(lines))["dangling-lines"]
    assert "(50, 97)" in notices(build(lines))["dangling-lines"]
    assert creases(build(lines, tolerance=4)) == {(50, 50): 180}
    assert creases(build([*SQUARE, ("M", 50, 0, 50, 99.9)], tolerance=0.01)) == {}
    with pytest.raises(InputError, match="tolerance of 500"):
        build(lines, tolerance=500)


def test_a_tolerance_does_not_swallow_a_finely_drawn_curve():
    turns = np.linspace(0, 2 * np.pi, 400, endpoint=False)
    disc = ring("B", *(50 * np.stack([np.cos(turns), np.sin(turns)], axis=1)).tolist())
    structure = build([*disc, ("M", -50, 0, 50, 0)], tolerance=1.0)
    assert areas(structure) == pytest.approx([np.pi * 1250] * 2, rel=0.02)


def test_a_dangling_line_leaves_no_trace():
    structure = build([*SQUARE, ("M", 50, 0, 50, 100), ("V", 30, 30, 70, 40), ("V", 200, 0, 300, 0)])
    assert creases(structure) == {(50, 50): 180}
    assert [len(facet) for facet in structure.sheets[0].facets] == [4, 4]
    assert "2 dangling creases" in notices(structure)["dangling-lines"]


def test_overlaps_go_to_the_cut_and_then_to_the_shorter_line():
    lines = [*SQUARE, ("C", 50, 0, 50, 20), ("V", 50, 60, 50, 100), ("M", 50, 0, 50, 100), ("M", 0, 0, 9, 0)]
    structure = build(lines)
    assert creases(structure) == {(50, 10): "CUT", (50, 40): 180, (50, 80): -180}
    assert set(notices(structure)) == {"overlapping-lines"}


def test_a_crease_over_two_outlined_panels_joins_them():
    assert creases(build([("V", 1, 0, 1, 1), *box(0, 0, 1, 1), *box(1, 0, 2, 1)])) == {(1, 0.5): -180}


@pytest.mark.parametrize("slit", "CB")
def test_slits_open_into_a_pop_up(slit):
    lines = [
        *SQUARE,
        (slit, 30, 30, 30, 70),
        (slit, 70, 30, 70, 70),
        ("V", 0, 50, 30, 50),
        ("V", 70, 50, 100, 50),
    ]
    lines += [("V", 30, 30, 70, 30), ("M", 30, 50, 70, 50), ("V", 30, 70, 70, 70)]
    motion = fold(build(lines), frames=3, amount=0.5)
    assert motion.status == "reached"
    middles = motion.positions[-1][(motion.positions[0] == [30, 50, 0]).all(axis=1)]
    assert np.linalg.norm(middles[0] - middles[1]) == pytest.approx(20 * np.sqrt(2))


def test_a_slit_within_one_facet_is_reported():
    structure = build([*SQUARE, ("M", 50, 0, 50, 100), ("C", 10, 10, 20, 20)])
    assert len(structure.sheets[0].facets) == 2
    assert "closed-slits" in notices(structure)


@pytest.mark.parametrize(
    ("extra", "area", "count"),
    [
        (box(10, 10, 20, 20), 9900, 2),
        (box(10, 10, 20, 20) + box(10, 30, 20, 40) + box(30, 10, 40, 20), 9700, 2),
        (box(10, 10, 20, 20) + box(20, 20, 30, 30), 9800, 2),
        (ring("B", (0, 50), (20, 40), (20, 60)), 9800, 2),
        (box(10, 10, 40, 40) + box(20, 20, 30, 30), 9100, 2),
        (box(40, 40, 60, 60), 9600, 2),
        (box(50, 40, 60, 60), 9800, 2),
        (box(10, 10, 20, 20, "C"), 10000, 3),
        ([*ring("B", (10, 10), (10, 30), (30, 30), (30, 10))[:3], ("V", 30, 10, 10, 10)], 10000, 3),
    ],
    ids=["hole", "holes", "touching", "at rim", "nested", "on crease", "beside crease", "cut out", "flap"],
)
def test_holes(extra, area, count):
    structure = build([*SQUARE, ("M", 50, 0, 50, 100), *extra])
    assert areas(structure).min() > 0
    assert areas(structure).sum() == pytest.approx(area)
    assert bodies(structure) == count
    assert fold(structure, frames=2).status == "reached"


def test_a_frame_around_the_pattern_is_ignored():
    structure = build([*box(-50, -50, 150, 150), *SQUARE, ("M", 50, 0, 50, 100), *box(10, 10, 20, 20)])
    assert areas(structure).sum() == pytest.approx(9900)
    assert set(notices(structure)) == {"holes", "ignored-frame"}


def test_creases_beyond_the_outline_are_cropped():
    grid = [
        line for at in range(-125, 250, 50) for line in (("M", at, -200, at, 300), ("V", -200, at, 300, at))
    ]
    structure = build(SQUARE + grid)
    assert (len(areas(structure)), areas(structure).sum()) == (9, pytest.approx(1e4))
    assert "outside-outline" in notices(structure)


def test_creases_alone_can_bound_a_sheet():
    structure = build([*box(0, 0, 100, 100, "M"), ("V", 0, 0, 100, 100), *box(60, 10, 70, 20)])
    assert areas(structure).sum() == pytest.approx(9900)
    assert "4 creases" in notices(structure)["crease-as-boundary"]


def test_separate_pieces_are_kept_and_counted():
    assert "2 separate pieces" in notices(build([*miura(2), *box(200, 0, 250, 50)]))["separate-pieces"]


def test_an_open_outline_is_refused_with_its_gap():
    with pytest.raises(InputError, match=r"open between \(0, 0\) and \(0, 30\), a gap of 30"):
        build([*SQUARE[:3], ("B", 0, 100, 0, 30)])


def test_a_crease_of_many_short_lines_is_called_curved():
    arc = [(50 + 20 * np.sin(np.pi * y / 100), y) for y in range(0, 101, 10)]
    assert "1 curved crease" in notices(build(SQUARE + ring("M", *arc)[:-1]))["curved-crease"]


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ([], "no outline or creases"),
        ([("B", 1, 1, 1, 1)], "no outline or creases"),
        ([("M", 0, 0, 1, 1)], "it has no outline"),
        ([*SQUARE, ("M", 0, 0, np.nan, 1)], "line 5 .* not a finite number"),
        ([*SQUARE, ("X", 0, 0, 1, 1)], "letters"),
        ([("M", *row) for row in np.random.default_rng(0).random((5000, 4))], "cross more often"),
    ],
)
def test_refusals(lines, cause):
    with pytest.raises(InputError, match=cause):
        build(lines)


def test_a_run_is_not_straightened_onto_the_line_beside_it():
    points = np.array([[0, 0], [1, 0.01], [2, 0], [-1, 0], [3, 0]])
    edges = np.array([[0, 1], [1, 2], [0, 2], [3, 0], [2, 4]])
    assert len(without_straight_joints(points, edges, np.zeros((5, 1)), 0.1)[0]) == 5
    assert without_straight_joints(points, edges[:2], np.zeros((2, 1)), 0.1)[0].tolist() == [[0, 2]]

"""Mechanisms with known answers get their true verdict."""

import json
from dataclasses import replace

import numpy as np
import pytest
from foldables import miura, moved, noisy, square_twist
from known_mechanisms import (
    bricard_octahedron,
    convex_polyhedron,
    dead_point,
    driven,
    flat_foldable_quads,
    folded_vertex,
    holey_miura,
    jessen_icosahedron,
    kaleidocycle,
    shaky_antiprism,
    spherical_four_bar,
    twist,
)
from linkages import bennett, strip, strip_key
from reference import SHARED, expected, needs_shared, strain
from rfs.cli import main
from rfs.core import Mechanism, Sheet, Stage, Structure, diagnose, find_mobility, fold, load, trace
from scipy.spatial.transform import Rotation


def is_exact(motion):
    return (
        motion.status == "reached"
        and max(motion.gap, strain(motion)) < 1e-8
        and not kinds(motion) & {"forgiven", "snap"}
    )


def kinds(result):
    return {notice.kind for notice in result.notices}


@pytest.mark.parametrize("seed", range(6))
def test_a_quad_mesh_folds_exactly_from_few_driven_creases(seed):
    structure, angles = flat_foldable_quads(4, seed)
    chosen = np.random.default_rng(seed).choice(len(angles), 1 + 4 * (seed % 2), replace=False)
    motion = fold(driven(structure, dict(zip(chosen.tolist(), angles[chosen], strict=True))), 8)
    assert is_exact(motion) and motion.angles[-1] == pytest.approx(angles, abs=1e-6)


def test_the_branch_is_also_found_where_a_stage_starts_folded():
    structure, angles = flat_foldable_quads(4, 3)
    mechanism, shut = Mechanism(structure), np.pi * np.sign(angles)
    stages = (
        Stage(targets=dict(zip(map(mechanism.hinge_key, range(len(shut))), shut, strict=True))),
        Stage(targets={mechanism.hinge_key(7): angles[7]}),
    )
    free = replace(structure.sheets[0], stiffness=0)
    motion = fold(replace(structure, sheets=[free], stages=stages), 9)
    assert is_exact(motion) and motion.angles[-1] == pytest.approx(angles, abs=1e-6)


@pytest.mark.parametrize("seed", range(10))
def test_miuras_with_random_holes_fold_exactly(seed):
    assert is_exact(fold(holey_miura(10 + 2 * (seed % 4), seed, 0.25 if seed % 3 else 0.15), 12))


def sectors_off_by(excess, seed):
    first, second = np.random.default_rng(seed).uniform([35, 70], [65, 100])
    return [first, second, 235 - second - 20, 145 - first + excess]


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(
    ("excess", "seed"), [(-1, 0), (-0.1, 1), (-0.01, 2), (-0.01, 3), (-1e-3, 4), (-1e-4, 5)]
)
def test_a_vertex_just_short_of_developable_stays_on_its_branch(excess, seed, side):
    sectors = sectors_off_by(excess, seed)
    motion = fold(folded_vertex(sectors, 30, -30, side), 12)
    assert is_exact(motion) and motion.positions[-1, 1:] == pytest.approx(
        spherical_four_bar(sectors, -30, side), abs=1e-6
    )


@pytest.mark.parametrize(("excess", "seed"), [(1, 0), (0.1, 1), (0.01, 2), (0.01, 3), (1e-3, 4), (1e-4, 5)])
def test_a_vertex_just_past_developable_stops_at_its_dead_point(excess, seed):
    sectors = sectors_off_by(excess, seed)
    motion = fold(folded_vertex(sectors, 30, -30), 12)
    assert motion.status == "stopped" and not motion.notices and motion.gap < 1e-8
    assert 30 + np.degrees(motion.angles[-1, 0]) == pytest.approx(dead_point(sectors), abs=1e-3)


def test_a_near_miss_is_seen_beside_a_large_soft_sheet():
    sectors = sectors_off_by(-0.01, 2)
    small = folded_vertex(sectors, 30, -30)
    motion = fold(
        replace(small, sheets=[*small.sheets, *moved(miura(14, 14, 60), lambda p: p + 5).sheets]), 5
    )
    assert is_exact(motion) and motion.positions[-1, 1:5] == pytest.approx(
        spherical_four_bar(sectors, -30, 1), abs=1e-6
    )


@pytest.mark.parametrize("digits", [np.float64, np.float32])
def test_a_developable_vertex_goes_straight_through_flat(digits):
    sectors = sectors_off_by(0, 1)
    motion = fold(moved(folded_vertex(sectors, 30, -30), lambda points: points.astype(digits)), 12)
    assert motion.status == "reached"
    assert motion.positions[-1] == pytest.approx(motion.positions[0] * (1, 1, -1), abs=1e-4)


@pytest.mark.parametrize("links", [6, 8, 12])
def test_a_kaleidocycle_turns(links):
    assert is_exact(fold(kaleidocycle(links, -40), 8))


@pytest.mark.parametrize("seed", range(3))
def test_a_flexible_polyhedron_flexes_and_keeps_its_volume(seed):
    motion = fold(bricard_octahedron(seed), 8)
    volumes = np.linalg.det(motion.positions[:, np.array(motion.mesh.faces)]).sum(axis=1)
    assert is_exact(motion) and np.ptp(volumes) < 1e-8 and find_mobility(motion.mechanism).finite == 1


STIFF = {
    "convex": ("rigid", lambda: convex_polyhedron(9, 0)),
    "tetrahedron": ("rigid", lambda: convex_polyhedron(4, 1)),
    "Jessen": ("shaky", jessen_icosahedron),
    "Kresling": ("shaky", lambda: shaky_antiprism(5)),
}


@pytest.mark.parametrize("name", STIFF)
def test_what_cannot_move_at_all_is_called_rigid_or_shaky(name):
    kind, build = STIFF[name]
    motion = fold(build(), 3)
    notices = diagnose(motion)
    assert motion.status == "locked" and find_mobility(motion.mechanism).finite == 0
    assert kind in [notice.kind for notice in notices]
    assert not any(
        word in notice.message.lower() for notice in notices for word in ("revers", "repair", "nearly")
    )


def tilted_bennett(tilt):
    def change(points):
        return np.vstack([Rotation.from_rotvec([tilt, 0, 0]).apply(points[:2].copy()), points[2:]])

    return moved(bennett(1.0, 0.5, 1.1, 1.0, 0.6)[0], change)


@pytest.mark.parametrize("build", [lambda: twist(3, 2), lambda: twist(3, 1), lambda: tilted_bennett(3e-4)])
def test_what_is_rigid_as_drawn_has_no_finite_freedom_and_its_coordinates_are_not_blamed(build):
    motion, mobility = fold(build(), 5), find_mobility(build())
    (notice,) = motion.notices
    assert mobility.finite == 0 and kinds(mobility) == ({"rigid-as-drawn"} if mobility.branches else set())
    assert (
        notice.kind == "forgiven"
        and "As drawn, it is rigid" in notice.message
        and "coordinates" not in notice.message
    )


def test_rounding_is_blamed_where_the_digits_show_it():
    rounded = moved(
        miura(6, 6), lambda points: Rotation.from_rotvec([0, 0, 0.3]).apply(points.copy()).round(4)
    )
    assert "coordinates are rounded to about 5e-05" in fold(rounded, 3).notices[0].message
    assert find_mobility(rounded, limit=1).finite == 1


@pytest.mark.parametrize("angle", [10, 30, 50])
def test_a_square_twist_folds_only_with_a_rigid_assignment(angle):
    assert is_exact(fold(twist(4, angle, [1, 1, -1, -1]), 6))
    assert fold(twist(4, angle), 3).reason == "No rigid motion leads towards the targets."


def test_only_tools_that_work_are_offered():
    def tools(structure):
        return {remedy.tool for notice in diagnose(structure) for remedy in notice.remedies} - {None}

    assert tools(square_twist((1, 1, 1, 1))) >= {"branches", "paper"}
    assert "repair" in tools(noisy(miura(3, 3), 0.02, 0))
    assert not tools(twist(3, 40)) & {"branches", "repair"}


def test_the_share_weighs_creases_by_length_and_leads_the_reason():
    points = [(0, 0), (0, 1), (1, 0), (1, 1), (2, -1), (2, 2), (3, 0), (3, 1)]
    sheet = strip([90, -120]).sheets[0]
    motion = fold(
        Structure([Sheet(points, sheet.facets, sheet.edges, sheet.targets, limits=np.radians([-30, 180]))])
    )
    assert motion.share == pytest.approx(1 - 3 * 90 / (90 + 3 * 120)) == motion.trajectory.share
    assert motion.reason.startswith("40% of the way to the targets")
    assert motion.trajectory.sample([0.0]).share == 0 and fold(miura(2, 2), 2).share == 1


def test_the_share_of_a_sequence_sums_its_stages():
    stages = Stage(targets={strip_key(0): 1.0}), Stage(targets={strip_key(0): -2.0})
    assert trace(replace(strip([0], limits=(-1, 1)), stages=stages)).share == pytest.approx(3 / 4)


def test_verbose_logs_each_step_and_recovery(tmp_path, capsys):
    from rfs.core import save

    structure, angles = flat_foldable_quads(4, 0)
    save(driven(structure, {3: angles[3]}), tmp_path / "quads.fold")
    assert main(["analyze", str(tmp_path / "quads.fold"), "--verbose", "--json"]) == 0
    output, log = capsys.readouterr()
    assert json.loads(output)["share"] == pytest.approx(1) and "recovery: search the branches" in log
    assert sum("size" in line and "residual" in line and "rank 23" in line for line in log.splitlines()) > 5


@needs_shared
@pytest.mark.parametrize("name", expected("mechanisms"))
def test_the_reference_mechanisms(name):
    path, truth = SHARED / "data/mechanisms" / name, expected("mechanisms")[name]
    motion, document = fold(load(path), 12), json.loads(path.read_text())
    assert motion.status == truth.get("status", motion.status)
    assert not any("coordinates" in notice.message for notice in motion.notices)
    if "finite_dof" in truth:
        assert find_mobility(motion.mechanism).finite == truth["finite_dof"]
    else:
        assert motion.gap < 1e-8
    if "truth:foldAngle" in document:
        hinges = motion.mechanism.find_hinges((0, *edge) for edge in document["edges_vertices"])
        ends = -np.degrees(motion.mechanism.hinges.home + motion.angles[-1])[hinges[hinges >= 0]]
        wanted = np.array(document["truth:foldAngle"], float)[hinges >= 0]
        assert np.abs((ends - wanted + 180) % 360 - 180).max() < 0.05

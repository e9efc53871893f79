"""Paper, judged from its vertex positions."""

import json
import pickle
import subprocess
import sys
from dataclasses import replace
from functools import cache
from itertools import combinations, pairwise

import numpy as np
import pytest
from foldables import miura, noisy, square_twist, vertex
from known_mechanisms import twist
from linkages import example, squares, strip, strip_key
from reference import SHARED, needs_shared
from rfs.cli import main
from rfs.core import (
    Anchor,
    Cancelled,
    Connection,
    EdgeKind,
    InputError,
    Mechanism,
    Sheet,
    Stage,
    Steer,
    Structure,
    find_collision,
    fold,
    load,
    save,
)
from rfs.core.io.formats import MOTION_SUFFIXES


def paper(structure, frames=30, **arguments):
    return fold(structure, frames, material="paper", **arguments)


@cache
def crane():
    return fold(load("crane"), material="auto")


def strains(motion):
    pairs = np.unique([sorted(pair) for face in motion.mesh.faces for pair in combinations(face, 2)], axis=0)
    spans = np.linalg.norm(motion.positions[:, pairs[:, 0]] - motion.positions[:, pairs[:, 1]], axis=2)
    return np.abs(spans / np.linalg.norm(np.subtract(*motion.mesh.vertices[pairs.T]), axis=1) - 1)


def creases(motion):
    """Return the last angle of each hinge that is not a panel's own, in degrees."""
    return np.degrees(motion.angles[-1, motion.mechanism.hinges.kinds != EdgeKind.BEND])


def test_the_crane_folds_flat_with_little_strain_and_says_that_it_is_paper():
    motion, measured = crane(), strains(crane())
    assert (motion.material, motion.status) == ("paper", "reached") and motion.share > 0.999
    assert [notice.kind for notice in motion.notices] == ["paper"] and len(motion.face_orders)
    assert motion.strain == pytest.approx((measured.mean(axis=1).max(), measured.max()))
    assert motion.strain.mean < 0.015
    last = motion.positions[-1] - motion.positions[-1].mean(axis=0)
    assert np.linalg.svd(last, compute_uv=False)[2] < 1e-4 * np.ptp(last)


def test_vertices_and_facets_keep_their_numbers():
    sheet, mesh = load("crane").sheets[0], crane().mesh
    assert np.array_equal(mesh.vertices, sheet.vertices) and np.array_equal(
        crane().positions[0], sheet.vertices
    )
    origins = crane().trajectory.origins[0]
    assert origins[: len(sheet.facets)].tolist() == list(range(len(sheet.facets)))
    assert all(
        set(face) <= set(sheet.facets[origin]) for face, origin in zip(mesh.faces, origins, strict=True)
    )


@pytest.mark.parametrize(
    "build", [lambda: square_twist((1, 1, 1, 1)), lambda: twist(3, 25), lambda: twist(6, 40)]
)
def test_twists_that_are_locked_when_rigid_fold(build):
    motion = fold(build(), material="auto")
    assert (motion.material, motion.status) == ("paper", "reached") and strains(motion).mean(
        axis=1
    ).max() < 0.015


@pytest.mark.parametrize("kind", ["miura", "kirigami", "thick", "bennett"])
def test_auto_is_exact_where_rigid_panels_reach_the_targets(kind):
    motion = fold(example(kind), 5, material="auto")
    assert motion.material == "rigid" and np.array_equal(motion.positions, fold(example(kind), 5).positions)


def test_a_rigid_motion_that_ends_flat_gets_its_layers_in_order_only_if_the_material_is_open():
    assert (
        len(fold(miura(3, 3, 180), 3, material="auto").face_orders)
        and fold(miura(3, 3, 180), 3).face_orders is None
    )
    assert fold(miura(3, 3, 150), 3, material="auto").face_orders is None


def test_layers_without_an_order_get_a_notice_and_an_animation():
    motion = fold(strip([180, 180], widths=[2, 1, 2]), material="auto")
    assert motion.status == "reached" and motion.face_orders is None
    assert [notice.kind for notice in motion.notices] == ["no-layer-order"]


@pytest.mark.parametrize(
    "kind", ["tree", "miura", "holes", "kirigami", "tube", "stacked", "soldered", "thick"]
)
def test_paper_ends_where_rigid_panels_do(kind):
    rigid, motion = fold(example(kind), 2), paper(example(kind))
    count = len(rigid.mechanism.facets.vertices)
    assert motion.status == "reached" and motion.strain.mean < 0.01
    assert motion.positions[-1, :count] == pytest.approx(
        rigid.positions[-1, :count], abs=2e-3 * np.ptp(rigid.positions)
    )
    assert len(motion.positions[0]) == len(rigid.positions[0])


def test_stiffness_weighs_targets_that_disagree():
    def end(weight):
        sheet = vertex([60, 85, 100, 115], [-30, 120, 30, 30]).sheets[0]
        return creases(paper(Structure([replace(sheet, stiffness=[0.1, weight, 0.1, 0.1])])))[1]

    assert end(0.001) < 45 < end(0.1) < 100 < end(10)


def test_limits_hold_in_every_frame():
    limits = np.full((12, 2), np.nan)
    limits[0] = np.radians([-50, 50])
    structure = miura(3, 3)
    motion = paper(replace(structure, sheets=[replace(structure.sheets[0], limits=limits)]))
    assert motion.status == "stopped" and "of the way" in motion.reason
    assert 49 < np.degrees(np.abs(motion.angles[:, 0]).max()) < 51
    assert creases(paper(strip([250]))) == pytest.approx([180], abs=0.01)


def test_stages_hold_and_drive():
    first, second = strip_key(0), strip_key(1)
    stages = Stage(hold=[first]), Stage(targets={first: 1.0}, drive={second: -0.5}, share=2)
    motion = paper(replace(strip([50, 60]), stages=stages), 31)
    assert motion.status == "reached" and motion.stages.tolist() == [0] * 11 + [1] * 20
    assert np.abs(motion.angles[:11, 0]).max() < 1e-3
    assert motion.angles[[10, 30], :2] == pytest.approx(np.array([[0, np.pi / 3], [1, -0.5]]), abs=1e-3)


def test_a_steered_facet_reaches_its_aim():
    first, second = 0.7, -1.1
    aim = (
        1 + np.cos(first) + 0.5 * np.cos(first + second),
        0.5,
        -np.sin(first) - 0.5 * np.sin(first + second),
    )
    steer = Steer((0, 2), aim, (np.sin(first + second), 0, np.cos(first + second)))
    motion = paper(replace(strip([0, 0]), stages=[Stage(targets={}, steer=[steer])]))
    assert motion.status == "reached" and motion.angles[-1, :2] == pytest.approx([first, second], abs=0.02)


def test_initial_angles_start_the_motion():
    motion = paper(strip([10, 20], initial=np.radians([90, -45])))
    assert np.degrees(motion.angles[[0, -1], :2]) == pytest.approx(np.array([[90, -45], [10, 20]]), abs=0.1)


def test_anchors_hold():
    structure = strip([90, -45, 120])
    held = paper(replace(structure, anchor=Anchor(facet=(0, 2)))).positions[:, 4:8]
    assert np.ptp(held, axis=0).max() < 5e-3
    assert (
        np.ptp(paper(replace(structure, anchor=Anchor(centered=True))).positions.mean(axis=1), axis=0).max()
        < 1e-9
    )
    assert (
        np.ptp(
            paper(replace(structure, anchor=Anchor(frame=((0, 9), (0, 8), (0, 0))))).positions[:, 9], axis=0
        ).max()
        < 1e-9
    )


def test_a_cut_opens_and_a_hinge_between_sheets_does_not():
    sheet = vertex([90] * 4, [0, 90, 0, 0]).sheets[0]
    cut = paper(Structure([replace(sheet, kinds=[EdgeKind.CUT, 0, 0, 0])]))
    assert cut.status == "reached" and np.linalg.norm(
        cut.positions[-1, 1] - cut.positions[-1, 5]
    ) == pytest.approx(2**0.5, abs=1e-3)
    joined = paper(squares((1, 0, 0), Connection((0, 0), (1, 0), "hinge", 1.0, 1.0)))
    assert joined.positions[:, [1, 2]] == pytest.approx(joined.positions[:, [4, 7]])
    assert joined.positions[-1, 5] == pytest.approx([1 + np.cos(1), 0, -np.sin(1)], abs=1e-3)


def arc_crease(radius, angle, steps=24):
    """Return a quarter of a ring with one crease along its middle."""
    turns = np.exp(0.5j * np.pi * np.linspace(0, 1, steps + 1))
    points = np.concatenate([radius * turns, 0.8 * radius * turns, 1.2 * radius * turns])
    middle, inner, outer = np.arange(len(points)).reshape(3, -1).tolist()
    edges = list(pairwise(middle))
    facets = [middle + inner[::-1], outer + middle[::-1]]
    return Structure([Sheet(np.column_stack([points.real, points.imag]), facets, edges, np.radians(angle))])


@pytest.mark.parametrize(("radius", "angle"), [(1, 50), (40, -80), (0.02, 110)])
def test_a_curved_crease_curves_in_space_by_its_flat_curvature_over_the_cosine_of_half_its_angle(
    radius, angle
):
    motion = fold(arc_crease(radius, angle), 5, material="auto")
    before, here, after = (motion.positions[-1, start : start + 13] for start in (4, 6, 8))
    sides = [np.linalg.norm(a - b, axis=1) for a, b in ((before, here), (here, after), (before, after))]
    curvatures = 2 * np.linalg.norm(np.cross(here - before, after - before), axis=1) / np.prod(sides, axis=0)
    fold_angle = motion.angles[-1, 6:18].mean()
    assert motion.material == "paper" and motion.strain.mean < 0.01 and motion.share > 0.9
    assert curvatures.mean() * radius == pytest.approx(1 / np.cos(fold_angle / 2), rel=0.02)


def test_a_stage_takes_along_every_part_of_a_crease_that_is_divided():
    structure = arc_crease(1, 60, steps=12)
    sheet = structure.sheets[0]
    flap = [(2.0, 0), (2.0, -0.5), (1.0, -0.5)]
    vertices = np.vstack([sheet.vertices[:, :2] * [1, 1], flap])
    vertices[26, 0] = 2.0
    sheet = Sheet(
        np.delete(vertices, 39, axis=0), [*sheet.facets, (0, 40, 39, 26)], sheet.edges, sheet.targets
    )
    motion = paper(Structure([sheet], stages=[Stage(targets={(0, 26, 0): 1.0})]))
    assert motion.trajectory.goals[0].driven.sum() > 3 and motion.status == "reached"
    assert motion.positions[-1, 40, 2] == pytest.approx(-0.5 * np.sin(1), abs=0.02)


def test_rigid_panels_refuse_a_curve_and_name_paper():
    with pytest.raises(InputError, match=r"curved creases.*as paper"):
        fold(load("ripple"))


def test_any_time_has_a_pose_and_the_frames_do_not_pop():
    motion = crane()
    assert np.array_equal(motion.trajectory.positions_at(motion.times[17]), motion.positions[17])
    copy = pickle.loads(pickle.dumps(motion.trajectory))
    assert np.array_equal(copy.angles_at(motion.times[17]), motion.angles[17])
    spans = np.linalg.norm(motion.positions[:, :, None] - motion.positions[:, None], axis=3)
    changes = np.abs(np.diff(spans, axis=0)).mean(axis=(1, 2))
    assert changes.max() < 3 * changes.mean()


def test_the_poses_of_the_facets_fit_their_vertices():
    motion = crane()
    corners = np.array(motion.mesh.faces)
    moved = (
        np.einsum("fij,fcj->fci", motion.poses[30, :, :3, :3], motion.mesh.vertices[corners])
        + motion.poses[30, :, None, :3, 3]
    )
    assert np.abs(moved - motion.positions[30, corners]).max() < 0.05 * motion.mechanism.edge_length


@pytest.mark.parametrize("suffix", MOTION_SUFFIXES)
def test_every_output_takes_it(suffix, tmp_path):
    save(crane(), tmp_path / f"crane{suffix}")
    if suffix in (".fold", ".npz"):
        assert "Paper: this motion is not rigid" in (
            (tmp_path / "crane.fold").read_text()
            if suffix == ".fold"
            else str(np.load(tmp_path / "crane.npz")["notices"])
        )
        assert len(Mechanism(load(tmp_path / f"crane{suffix}")).facets) == len(crane().mesh.faces)
    assert (tmp_path / f"crane{suffix}").stat().st_size > 1000


def test_progress_rises_to_one_and_cancel_stops():
    seen = []
    fold(noisy(miura(4, 4, 180), 0.02, 0), material="auto", progress=seen.append)
    assert len(set(seen)) > 20 and seen == sorted(seen) and seen[-1] == 1
    seen = [0.0]
    with pytest.raises(Cancelled):
        paper(load("crane"), progress=seen.append, cancel=lambda: seen[-1] > 0.2)
    assert seen[-1] < 0.3


def test_what_paper_cannot_do_is_refused():
    with pytest.raises(InputError, match="rigid, paper, auto"):
        fold(strip([90]), material="card")
    with pytest.raises(InputError, match="rigid panels only"):
        find_collision(crane())
    with pytest.raises(InputError, match="No hinge has a target"):
        paper(miura(2, 2, None))


def test_the_command_names_paper_as_the_way_out_and_takes_it(tmp_path, capsys):
    source, output = tmp_path / "twist.fold", str(tmp_path / "out.fold")
    save(square_twist((1, 1, 1, 1)), source)
    assert main(["fold", str(source), "-o", output]) == 3 and "--material paper" in capsys.readouterr().out
    assert main(["fold", str(source), "-o", output, "--material", "auto", "--stop-at-contact", "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert report["material"] == "paper" and 0 < report["strain"]["mean"] < report["strain"]["max"] < 0.1


@needs_shared
@pytest.mark.parametrize(
    "name",
    ["004_traditional_Crane", "006_ku_Thirds_Pinwheel", "002_traditional_Kabuto", "288_xiao_Skating_Girl"],
)
def test_real_models_pass_the_independent_judges(name, tmp_path):
    source, output = SHARED / f"data/models/{name}.fold", tmp_path / "out.fold"
    assert main(["fold", str(source), "-o", str(output), "--material", "auto"]) == 0
    judged = subprocess.run(
        [sys.executable, SHARED / "tools/check_flexible.py", output, source], capture_output=True
    )
    figures = json.loads(judged.stdout)
    assert figures["share"] > 0.99 and figures["mean_strain"] < 0.015 and figures["jump"] <= 3
    assert (
        subprocess.run(
            [sys.executable, SHARED / "tools/check_layers.py", output], capture_output=True
        ).returncode
        == 0
    )

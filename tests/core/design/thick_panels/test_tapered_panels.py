"""Tapered panels, judged by the solids in their STL file."""

from dataclasses import replace

import numpy as np
import pytest
from colliders import doors
from foldables import moved
from linkages import strip, strip_key
from polyhedra import CUBE
from rfs.core import EdgeKind, InputError, Stage, find_collision, fold, load, thicken, unfold_mesh
from scipy.spatial.transform import Rotation
from solid_judges import largest_overlap, moving_panels


def rounded(structure):
    turn = Rotation.from_rotvec([0.4, -1.1, 0.7])
    return moved(structure, lambda points: (turn.apply(points.copy()) + 2).astype(np.float32).astype(float))


def wedge(thickness, degrees):
    return (thickness / 2) ** 2 * np.tan(np.radians(degrees) / 2) / 2


def test_each_panel_loses_a_wedge_on_the_valley_side_of_each_hinge(tmp_path):
    thick = thicken(strip([-120, 60]), 0.2, taper=True)
    solids, _, _ = moving_panels(thick, tmp_path, 2)
    lost = np.array([wedge(0.2, 120), wedge(0.2, 120) + wedge(0.2, 60), wedge(0.2, 60)])
    assert [solid.volume() for solid in solids] == pytest.approx(0.2 - lost, rel=2e-5)
    top = thick.sheets[0].vertices[list(thick.sheets[0].facets[0])]
    assert top[:, 2] == pytest.approx(0.1) and top[:, 0].max() == pytest.approx(1 - 0.1 * 3**0.5, abs=1e-5)


def test_bevels_are_for_the_sharpest_fold_of_any_stage_each_way(tmp_path):
    stages = tuple(Stage(str(angle), {strip_key(0): np.radians(angle)}) for angle in (100, -40, 10))
    solids, _, _ = moving_panels(thicken(replace(strip([0]), stages=stages), 0.2, taper=True), tmp_path, 2)
    assert solids[0].volume() == pytest.approx(0.2 - wedge(0.2, 100) - wedge(0.2, 40), rel=2e-5)


@pytest.mark.parametrize(
    ("thin", "thickness"),
    [
        (rounded(load("miura:rows=3,cols=3")), 0.03),
        (load("waterbomb:rows=1,cols=2"), 0.05),
        (load("yoshimura:rows=2,cols=2"), 0.02),
        (load("miura-tube:rows=2"), 0.02),
        (strip([90, 0, -150], kinds=[EdgeKind.CREASE, EdgeKind.RIGID, EdgeKind.CREASE]), 0.1),
    ],
    ids=["miura", "waterbomb", "yoshimura", "tube", "welded"],
)
def test_closed_panels_follow_the_thin_motion_and_never_overlap(tmp_path, thin, thickness):
    solids, poses, motion = moving_panels(thicken(thin, thickness, taper=True), tmp_path, 6)
    assert np.abs(motion.angles) == pytest.approx(np.abs(fold(thin, 6).angles), abs=1e-3)
    assert largest_overlap(solids, poses) < 1e-6 * thickness**3 and find_collision(motion) is None


def test_the_corners_of_a_cube_are_mitred(tmp_path):
    thick = thicken(unfold_mesh(*CUBE), 0.1, taper=True)
    solids, poses, _ = moving_panels(thick, tmp_path, 5)
    # Each of the 24 sides loses the inner wedge, which those at a corner share in part.
    assert sum(solid.volume() for solid in solids) == pytest.approx(3 * 0.1 + (1 - 0.9**3), rel=5e-3)
    assert largest_overlap(solids, poses) == 0 and thick.notices[-1].kind == "mitred"


def test_a_flap_that_ends_in_the_plane_of_a_panel_shares_its_thickness(tmp_path):
    thin = strip([-90] * 4, [1, 1, 1, 1, 0.5])
    stages = tuple(Stage(str(at), {strip_key(at): -np.pi / 2}) for at in range(4))
    solids, poses, _ = moving_panels(thicken(replace(thin, stages=stages), 0.1, taper=True), tmp_path, 9)
    assert largest_overlap(solids, poses) == 0
    assert solids[4].volume() == pytest.approx(0.025, rel=0.05) and 0.07 < solids[0].volume() < 0.076


def test_a_refusal_names_the_small_panel_and_what_would_fit():
    thin = strip([-160, 20], [1, 0.3, 1])
    with pytest.raises(InputError, match="facet 1 are too small") as caught:
        thicken(thin, 0.2, taper=True)
    figures = caught.value.notice.figures
    assert caught.value.place.facets == ((0, 1),)
    assert figures["thickness"] == pytest.approx(0.6 / np.tan(np.radians(80)), rel=0.01)
    assert figures["largest_angle"] == pytest.approx(2 * np.degrees(np.arctan(3)), abs=1.6)
    assert thicken(thin, 0.2, taper=True, amount=figures["amount"]).notices[0].kind == "thickened"


@pytest.mark.parametrize(
    ("structure", "message"),
    [
        (strip([180]), "reaches 180°.*offset panels"),
        (doors(), "Even without thickness"),
        (load("thick-miura:rows=2,cols=2"), "solid panels already"),
    ],
    ids=range(3),
)
def test_it_refuses_where_no_bevel_helps(structure, message):
    with pytest.raises(InputError, match=message):
        thicken(structure, 0.05, taper=True)

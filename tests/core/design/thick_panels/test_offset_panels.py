from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import trimesh
from colliders import crossing_faces, doors
from foldables import moved, square_twist, vertex
from linkages import strip, strip_key
from reference import strain
from rfs.core import (
    Anchor,
    Cancelled,
    EdgeKind,
    InputError,
    LockedError,
    Stage,
    Steer,
    find_collision,
    fold,
    load,
    save,
    thicken,
)
from rfs.core.design.thick_panels import offset_panels
from scipy.spatial.transform import Rotation
from solid_judges import largest_overlap, moving_panels

CASES = {
    "miura:rows=2,cols=2,fold=180": 0.1,
    "miura:rows=3,cols=3": 0.03,
    "box": 0.05,
    "yoshimura:rows=2,cols=2": 0.02,
    "resch:orbits=1": 0.02,
}
MOST_STRAIN = {"miura:rows=3,cols=3": 2e-9}
"""Its error is that of the thin sheet, 2e-11, but the sides of its holes make the median edge 0.016."""


@cache
def thick(text):
    return thicken(load(text), CASES[text])


def same_motion(thin, solid, frames=9, most_strain=1e-9):
    first, second = fold(thin, frames), fold(solid, frames)
    count = len(first.mechanism.facets)
    relative = [np.linalg.inv(m.poses[:, :1]) @ m.poses[:, :count] for m in (first, second)]
    assert second.status == first.status and strain(second) < most_strain
    assert relative[1] == pytest.approx(relative[0], abs=1e-4)
    return second


@pytest.mark.parametrize("text", CASES)
def test_every_panel_moves_as_its_facet_does_and_none_collides(text):
    motion = same_motion(load(text), thick(text), most_strain=MOST_STRAIN.get(text, 1e-9))
    assert find_collision(motion) is None
    assert not {"thin-arms", "needs-clearance"} & {notice.kind for notice in thick(text).notices}
    assert not any(crossing_faces(motion.mesh, positions) for positions in motion.positions[[4, -1]])


def test_panels_that_need_no_arms_are_closed_solids_of_the_thickness():
    mesh = fold(thicken(strip([-170], [1, 2]), 0.1), 2).mesh
    faces = [face for index, face in enumerate(mesh.faces) if not 4 <= index < mesh.facet_count]
    for body, area in enumerate((1, 2)):
        own = [face for face in faces if mesh.vertex_bodies[face[0]] == body]
        solid = trimesh.Trimesh(
            mesh.vertices, [(f[0], f[i], f[i + 1]) for f in own for i in range(1, len(f) - 1)]
        )
        assert solid.is_watertight and solid.volume == pytest.approx(area * 0.1)


def test_solid_arms_pass_through_their_holes_as_a_miura_of_six_by_six_folds(tmp_path):
    structure = thicken(load("miura:rows=6,cols=6,fold=170"), 0.03)
    solids, poses, motion = moving_panels(structure, tmp_path, 6)
    assert np.abs(motion.angles).max() == pytest.approx(np.radians(170))
    assert [notice.kind for notice in structure.notices] == ["thickened", "clearance-cut"]
    assert largest_overlap(solids, poses) < 1e-10
    assert all(0.8 < solid.volume() / (0.03 * np.sin(np.pi / 3)) < 1.2 for solid in solids)


def test_a_flat_folded_vertex_stacks_to_four_thicknesses():
    motion = fold(replace(thick("miura:rows=2,cols=2,fold=180"), anchor=Anchor()), 2)
    assert np.ptp(motion.positions[-1, :, 2]) == pytest.approx(0.4)


def test_a_turned_pattern_in_other_units_gets_the_same_panels():
    turn = Rotation.from_rotvec([0.4, -1.1, 0.7])
    given = moved(load("miura:rows=2,cols=2,fold=180"), lambda points: 250 * turn.apply(points.copy()) + 40)
    expected, found = thick("miura:rows=2,cols=2,fold=180").sheets[0], thicken(given, 25).sheets[0]
    back = turn.inv().apply(found.vertices - 40) / 250
    # The corners of a hole may lie anywhere within its clearance, so the panels are compared by their boxes.
    for first, second in zip(expected.facets[:4], found.facets[:4], strict=True):
        for bound in (np.min, np.max):
            assert bound(back[list(second)], 0) == pytest.approx(bound(expected.vertices[list(first)], 0))


def test_rigid_edges_stages_and_steers_carry_over(tmp_path):
    stages = (
        Stage("Drive", targets={}, drive={strip_key(0): -1.0}),
        Stage("Pull", targets={strip_key(2): 0.8}, hold=[strip_key(0)]),
        Stage(
            "Back", targets={}, hold=[strip_key(2)], steer=(Steer((0, 1), (1 + 0.5 * 0.8, 0.5, 0.5 * 0.6)),)
        ),
    )
    thin = replace(strip([0, 0, 0], kinds=[EdgeKind.CREASE, EdgeKind.RIGID, EdgeKind.CREASE]), stages=stages)
    save(thicken(thin, 0.1), tmp_path / "thick.fold")
    motion = same_motion(thin, load(tmp_path / "thick.fold"), 7)
    assert motion.mechanism.graph.body_count == 3
    assert np.abs(motion.angles[-1]) == pytest.approx([np.arcsin(0.6), 0.8], abs=1e-3)


def test_arms_that_stay_thin_and_need_holes_are_reported(monkeypatch):
    monkeypatch.setattr(offset_panels, "MOST_SOLID_HINGES", 10)
    structure = thicken(load("miura:rows=4,cols=4,fold=180"), 0.02)
    assert structure.notices[-2].kind == "thin-arms"
    notice, collision = structure.notices[-1], find_collision(fold(structure))
    assert notice.kind == "needs-clearance"
    assert {facet for facet in collision.pairs[0] if facet[0] == 2} & set(notice.place.facets)


@pytest.mark.parametrize(
    ("structure", "thickness", "message"),
    [
        (load("eggbox"), 0.1, "not flat"),
        (load("miura-tube"), 0.1, "2 sheets"),
        (load("miura"), 0, r"use 0\.001 to 1"),
        (load("miura"), float("nan"), "thickness is nan"),
        (load("miura:rows=51,cols=50"), 0.1, "limit is 2,500"),
        (strip([]), 0.1, "no hinges"),
        (load("waterbomb:rows=2,cols=2"), 0.3, "cannot be stacked|would collide"),
        (doors(), 0.05, "facets 0 and 2 would collide|cannot be stacked"),
    ],
)
def test_it_refuses_where_the_technique_does_not_apply(structure, thickness, message):
    with pytest.raises(InputError, match=message):
        thicken(structure, thickness)


@pytest.mark.parametrize("structure", [square_twist((1, 1, 1, 1)), vertex([100, 120, 140], [90] * 3)])
def test_a_locked_pattern_is_refused(structure):
    with pytest.raises(LockedError):
        thicken(structure, 0.05)


def test_it_can_be_cancelled():
    seen = []
    with pytest.raises(Cancelled):
        thicken(load("miura"), 0.05, progress=seen.append, cancel=lambda: bool(seen) and seen[-1] > 0.1)

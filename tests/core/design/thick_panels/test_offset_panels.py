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
from scipy.spatial.transform import Rotation

CASES = {
    "miura:rows=2,cols=2,fold=180": 0.1,
    "miura:rows=3,cols=3": 0.03,
    "box": 0.05,
    "yoshimura:rows=2,cols=2": 0.02,
    "resch:orbits=1": 0.02,
}


@cache
def thick(text):
    return thicken(load(text), CASES[text])


def same_motion(thin, solid, frames=9):
    first, second = fold(thin, frames), fold(solid, frames)
    count = len(first.mechanism.facets)
    relative = [np.linalg.inv(m.poses[:, :1]) @ m.poses[:, :count] for m in (first, second)]
    assert second.status == first.status and strain(second) < 1e-9
    assert relative[1] == pytest.approx(relative[0], abs=1e-4)
    return second


@pytest.mark.parametrize("text", CASES)
def test_every_panel_moves_as_its_facet_does_and_none_collides(text):
    motion = same_motion(load(text), thick(text))
    assert find_collision(motion) is None
    assert not any(crossing_faces(motion.mesh, positions) for positions in motion.positions[[4, -1]])


@pytest.mark.parametrize("text", list(CASES)[:3])
def test_panels_are_closed_solids_of_the_thickness(text):
    thin, mesh = fold(load(text), 2).mechanism, fold(thick(text), 2).mesh
    count = len(thin.facets)
    faces = [face for index, face in enumerate(mesh.faces) if not 2 * count <= index < mesh.facet_count]
    for body, area in enumerate(np.linalg.norm(thin.facets.areas, axis=1)):
        own = [face for face in faces if mesh.vertex_bodies[face[0]] == body]
        solid = trimesh.Trimesh(
            mesh.vertices, [(f[0], f[i], f[i + 1]) for f in own for i in range(1, len(f) - 1)]
        )
        assert solid.is_watertight and solid.volume == pytest.approx(area * CASES[text])


def test_a_flat_folded_vertex_stacks_to_four_thicknesses():
    motion = fold(replace(thick("miura:rows=2,cols=2,fold=180"), anchor=Anchor()), 2)
    assert np.ptp(motion.positions[-1, :, 2]) == pytest.approx(0.4)


def test_a_turned_pattern_in_other_units_gets_the_same_panels():
    turn = Rotation.from_rotvec([0.4, -1.1, 0.7])
    given = moved(load("miura:rows=3,cols=3"), lambda points: 250 * turn.apply(points.copy()) + 40)
    expected = 250 * turn.apply(thick("miura:rows=3,cols=3").sheets[0].vertices.copy()) + 40
    assert thicken(given, 7.5).sheets[0].vertices == pytest.approx(expected)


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


def test_arms_that_need_holes_are_reported():
    structure = thicken(load("miura:rows=5,cols=5,fold=180"), 0.02)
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
        thicken(load("box"), 0.05, progress=seen.append, cancel=lambda: bool(seen) and seen[-1] > 0.22)

"""Parts to print, judged from their files."""

import zipfile
from dataclasses import replace
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
import trimesh
from foldables import moved
from linkages import strip
from manifold3d import Manifold
from polyhedra import CUBE
from rfs.core import EdgeKind, InputError, Sheet, Structure, fold, load, save_part, unfold_mesh
from scipy.spatial.transform import Rotation
from solid_judges import as_manifold, closed_parts, largest_overlap


def cards(angles, widths=None):
    """Return a strip that is 20 mm wide."""
    return moved(strip(angles, widths), lambda points: 20 * points)


def by_body(path, motion, thickness):
    """Return the file's solids about the plane of the hinges, in the order of the bodies."""
    parts, mechanism = closed_parts(path), motion.mechanism
    middles = np.array([part.center_mass[:2] for part in parts])
    nearest = np.linalg.norm(middles[:, None] - mechanism.facets.centers[:, :2], axis=2).argmin(axis=1)
    assert sorted(mechanism.graph.bodies[nearest]) == list(range(mechanism.graph.body_count))
    order = np.argsort(mechanism.graph.bodies[nearest])
    return [as_manifold(parts[at]).translate((0, 0, -thickness / 2)) for at in order]


def test_a_living_hinge_is_a_web_of_its_thickness_and_width(tmp_path):
    part = save_part(cards([-90]), tmp_path / "a.stl", 4, web_thickness=0.5, web_width=3)
    (mesh,) = closed_parts(tmp_path / "a.stl")
    # Each panel begins 1.5 from the hinge, and loses a wedge of 2 by 2 but for the web's corner of it.
    panel, web = 20 * (18.5 * 4 - 2 * 2 / 2), (20 - 0.05) * (3 * 0.5 + 0.25**2)
    assert mesh.volume == pytest.approx(2 * panel + web, rel=1e-5) == part.volume
    assert mesh.bounds == pytest.approx(np.array([[0, 0, 0], [40, 20, 4]]), abs=1e-3)
    between = as_manifold(mesh) ^ Manifold.cube((2.99, 99, 99), True).translate((20, 0, 0))
    assert between.bounding_box()[2::3] == pytest.approx([1.75, 2.25]) and not part.notices


def test_webs_join_a_miura_into_one_solid_with_a_hole_at_each_vertex(tmp_path):
    part = save_part(load("miura:rows=3,cols=3,size=30,fold=130"), tmp_path / "a.stl", 2)
    (mesh,) = closed_parts(tmp_path / "a.stl")
    assert mesh.euler_number == 2 - 2 * 4 and [notice.kind for notice in part.notices] == ["overhang"]
    assert part.sizes == {"thickness": 2, "web_thickness": 0.4, "web_width": 2, "clearance": 0.25}


@pytest.mark.parametrize(
    ("thin", "kinds"),
    [
        (load("miura:rows=2,cols=2,size=50,fold=165"), ["overhang"]),
        (unfold_mesh(30 * CUBE[0], CUBE[1]), ["mitred"]),
        (cards([-120, -120, 60], [1.5, 1, 1, 0.7]), ["mitred", "pockets-cut"]),
    ],
    ids=["miura", "cube", "hinge on a panel"],
)
def test_pinned_bodies_keep_their_clearance_and_fold_without_overlap(tmp_path, thin, kinds):
    part, motion = save_part(thin, tmp_path / "a.stl", 3, hinge="pin", clearance=0.35), fold(thin, 9)
    solids = by_body(tmp_path / "a.stl", motion, 3)
    assert min(a.min_gap(b, 1) for a, b in combinations(solids, 2)) == pytest.approx(0.35, rel=2e-3)
    assert largest_overlap(solids, motion.body_poses) < 1e-6
    assert [notice.kind for notice in part.notices] == kinds


def test_a_pin_holds_its_panels_together_in_every_direction(tmp_path):
    save_part(cards([90]), tmp_path / "a.stl", 3, hinge="pin")
    first, second = map(as_manifold, closed_parts(tmp_path / "a.stl"))
    for way in (*np.eye(3), *-np.eye(3)):
        assert [(first ^ second.translate(tuple(far * way))).volume() > 0 for far in (0.29, 0.4)] == [0, 1]


def test_a_long_crease_has_several_short_pins(tmp_path):
    save_part(moved(strip([90]), lambda points: points * [20, 200, 1]), tmp_path / "a.stl", 3, hinge="pin")
    axis = Manifold.cube((0.1, 999, 0.1), True).translate((20, 0, 1.5))
    pins = [
        pin for part in closed_parts(tmp_path / "a.stl") for pin in (as_manifold(part) ^ axis).decompose()
    ]
    assert [pin.volume() / 0.01 for pin in pins] == pytest.approx([24] * 4, rel=1e-3)


@pytest.mark.parametrize("slit", [0.0, 0.2])
def test_flaps_side_by_side_do_not_fuse(tmp_path, slit):
    points = [(0, 0), (40, 0), (40, 20), (20, 20), (0, 20), (0, 40), (20, 40), (20 + 2 * slit, 40), (40, 40)]
    sheet = Sheet(points, [(0, 1, 2, 3, 4), (4, 3, 6, 5), (3, 2, 8, 7)], [(3, 4), (2, 3)], [-1.0, 1.0])
    save_part(Structure((sheet,)), tmp_path / "a.stl", 3)
    (mesh,) = closed_parts(tmp_path / "a.stl")
    left, right = as_manifold(mesh).trim_by_plane((0, 1, 0), 23).decompose()
    assert left.min_gap(right, 1) == pytest.approx(0.3, abs=0.05) and left.min_gap(right, 1) > 0.299


def test_a_crease_of_many_short_edges_is_one_hinge_but_its_cuts_stay_open(tmp_path):
    line = [(20, y) for y in range(0, 42, 2)]
    kinds = [EdgeKind.CUT if 8 <= at < 12 else EdgeKind.CREASE for at in range(20)]
    facets = [(*range(21), 21, 22), (*range(20, -1, -1), 23, 24)]
    edges = [(at, at + 1) for at in range(20)]
    sheet = Sheet([*line, (0, 40), (0, 0), (40, 0), (40, 40)], facets, edges, -1.0, kinds=kinds)
    save_part(Structure((sheet,)), tmp_path / "a.stl", 3)
    assert [mesh.euler_number for mesh in closed_parts(tmp_path / "a.stl")] == [0]
    assert len(save_part(Structure((sheet,)), tmp_path / "a.stl", 3, hinge="pin").solids) == 2


def test_a_3mf_file_has_a_turned_pattern_flat_on_the_bed_in_millimetres(tmp_path):
    turned = moved(strip([90]), lambda points: Rotation.from_rotvec([2, 1, 0.5]).apply(2 * points) + 3)
    part = save_part(replace(turned, unit="cm", name='<a & "b">\0'), tmp_path / "a.3mf", 0.3, hinge="pin")
    with zipfile.ZipFile(tmp_path / "a.3mf") as archive:
        (link,) = ElementTree.fromstring(archive.read("_rels/.rels"))
        model = ElementTree.fromstring(archive.read(link.get("Target")[1:]))
    assert model.get("unit") == "millimeter" and model.find("{*}metadata").text == '<a & "b">'
    meshes = [
        trimesh.Trimesh(
            *([list(map(float, row.attrib.values())) for row in rows] for rows in mesh), process=False
        )
        for mesh in model.findall(".//{*}mesh")
    ]
    assert len(meshes) == len(model.findall(".//{*}component")) == 2 and len(model.find("{*}build")) == 1
    assert all(mesh.is_volume and mesh.bounds[:, 2] == pytest.approx([0, 3], abs=1e-6) for mesh in meshes)
    assert sum(mesh.volume for mesh in meshes) == pytest.approx(2400, rel=0.1)
    assert part.sizes["clearance"] == pytest.approx(0.3)


def test_hinges_too_fine_for_a_printer_are_reported(tmp_path):
    (notice,) = save_part(strip([-60]), tmp_path / "a.stl", 0.1).notices
    assert notice.kind == "too-fine" and "web thickness of 0.025 mm" in notice.message


@pytest.mark.parametrize(
    ("thin", "options", "message"),
    [
        (cards([30, 30], [1, 0.09, 1]), {}, "facet 1 are too small for their living hinges"),
        (cards([30, -30], [1, 0.18, 1]), {"hinge": "pin"}, "facets 0, 1 and 2 are too small for their pin"),
        (cards([-160, 0], [1, 0.5, 1]), {}, "facet 1 are too small for their bevels and hinges"),
        (load("eggbox:rows=2,cols=2,size=30"), {}, "one flat sheet"),
        (cards([90]), {"hinge": "piano"}, "Use living or pin"),
        (cards([90]), {"web_thickness": 3}, r"use 0\.003 to 2\.7"),
        (cards([90]), {"hinge": "pin", "web_width": 2}, "no web"),
        (cards([90]), {"hinge": "pin", "clearance": float("nan")}, "clearance is nan"),
    ],
    ids=range(8),
)
def test_what_cannot_be_printed_is_refused_and_nothing_is_written(tmp_path, thin, options, message):
    with pytest.raises(InputError, match=message):
        save_part(thin, tmp_path / "a.3mf", 3, **options)
    assert not list(tmp_path.iterdir())

"""Nets on pages, judged from the files."""

from collections import Counter

import ezdxf
import numpy as np
import pypdf
import pytest
import shapely
import trimesh
from polyhedra import CUBE, bumpy, flat_polygons, overlap
from rfs.core import InputError, fold, load
from rfs.core.nets import save_net
from scipy.spatial.distance import pdist

DIE = 40 * CUBE[0]


@pytest.mark.parametrize("suffix", ["svg", "dxf", "pdf"])
def test_a_net_reads_back_at_true_scale_and_folds_to_its_mesh(tmp_path, suffix):
    vertices, faces = bumpy(0, 1, 0.4)
    save_net(20 * vertices, path := tmp_path / f"a.{suffix}", faces=faces, tabs=0)
    again = load(path)
    points = fold(again, 2).positions[-1] * {"mm": 1, "pt": 25.4 / 72}[again.unit]
    welded = trimesh.Trimesh(points, again.sheets[0].facets, process=False)
    welded.merge_vertices(digits_vertex=2)
    assert np.sort(pdist(welded.vertices)) == pytest.approx(np.sort(pdist(20 * vertices)), abs=0.02)
    assert welded.volume == pytest.approx(trimesh.Trimesh(20 * vertices, faces).volume, rel=1e-3)


def test_tabs_fold_onto_the_faces_that_they_are_glued_to(tmp_path):
    printed = save_net(DIE, tmp_path / "a.svg", faces=CUBE[1])
    motion = fold(load(tmp_path / "a.svg"), 2)
    assert (printed.seams, printed.tabs, len(motion.mesh.faces)) == (7, 7, 13)
    assert np.ptp(motion.positions[-1], axis=0) == pytest.approx(40)
    assert (
        np.abs(motion.positions[-1] - motion.positions[-1].min(axis=0) - 20).max(axis=1)
    ) == pytest.approx(20)


def test_pieces_fit_their_pages_and_nothing_overlaps(tmp_path):
    vertices, faces = bumpy(1, 2)
    printed = save_net(vertices, tmp_path / "a.dxf", faces=faces, size=160, paper="A5")
    space = ezdxf.readfile(tmp_path / "a.dxf").modelspace()
    outlines = [shapely.Polygon(line.get_points("xy")) for line in space.query("LWPOLYLINE")]
    assert len(outlines) == printed.pieces > 2 and all(shapely.is_valid(outlines)) and overlap(outlines) == 0
    bounds = shapely.bounds(outlines).reshape(-1, 2, 2) % (np.array([148, 210]) + 0.05 * 148)
    assert (bounds[:, 0] < bounds[:, 1]).all() and bounds.min() > 7.99 and (bounds < [140.01, 202.01]).all()
    polygons = flat_polygons(load(tmp_path / "a.dxf").sheets[0])
    assert len(polygons) == len(faces) + printed.tabs and printed.tabs > 0.9 * printed.seams
    area = sum(polygon.area for polygon in polygons if len(polygon.exterior.coords) == 4)
    assert area == pytest.approx(trimesh.Trimesh(vertices, faces).area * printed.scale**2)

    assert save_net(vertices, tmp_path / "a.pdf", faces=faces, size=160, paper="148x210") == printed
    pages = pypdf.PdfReader(tmp_path / "a.pdf").pages
    assert len(pages) == printed.pages and pages[0].mediabox.width == pytest.approx(148 * 72 / 25.4)


def test_edges_with_one_number_meet_when_it_is_folded(tmp_path):
    vertices, faces = bumpy(0, 3)
    save_net(30 * vertices, tmp_path / "a.dxf", faces=faces, tabs=0)
    motion = fold(load(tmp_path / "a.dxf"), 2)
    sides = np.array([(f[i - 1], f[i]) for f in motion.mesh.faces for i in range(3)])
    flat, folded = motion.positions[:, sides].mean(axis=2)
    texts = ezdxf.readfile(tmp_path / "a.dxf").modelspace().query("TEXT")
    assert Counter(text.dxf.text for text in texts) == {str(number): 2 for number in range(1, 12)}
    places = {}
    for text in texts:
        place = folded[np.linalg.norm(flat - text.dxf.align_point.xyz, axis=1).argmin()]
        assert places.setdefault(text.dxf.text, place) == pytest.approx(place, abs=0.02)


def test_a_flat_panel_of_many_faces_is_drawn_without_lines(tmp_path):
    mesh = trimesh.creation.box([40, 40, 40]).subdivide()
    printed = save_net(mesh.vertices, tmp_path / "a.svg", faces=mesh.faces, tabs=0)
    (sheet,) = load(tmp_path / "a.svg").sheets
    assert printed.pieces == 1 and shapely.area(flat_polygons(sheet)) == pytest.approx([1600] * 6)


@pytest.mark.parametrize(("side", "kind"), [(1, "scaled-to-fit"), (40, "no-unit"), (250, "larger-paper")])
def test_a_guess_at_the_scale_or_paper_is_reported(tmp_path, side, kind):
    printed = save_net(side * CUBE[0], tmp_path / "a.pdf", faces=CUBE[1])
    assert printed.notices[-1].kind == kind and (printed.scale == 1) == (side > 1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"paper": "B7"}, "Use one of A5"),
        ({"size": float("nan")}, "size is nan"),
        ({"tabs": -1}, "tabs are -1"),
        ({"size": 500, "paper": "A4"}, r"too small for 6 faces .* at most 18\d mm"),
    ],
)
def test_bad_options_are_refused_and_nothing_is_written(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        save_net(DIE, tmp_path / "a.pdf", faces=CUBE[1], **options)
    assert not list(tmp_path.iterdir())

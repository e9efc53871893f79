import csv
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
import scipy.io
import svgelements
from format_samples import book, everything, load_json
from rfs.core import InputError, Sheet, Structure, fold, load, save


@pytest.fixture(scope="module")
def miura():
    return fold(load("miura:rows=4,cols=4"), 9)


def read_csv(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_history_of_one_hinge_matches_its_closed_form(tmp_path):
    structure = load_json(tmp_path, book(edges_foldAngle=[0] * 6 + [90], frame_unit="mm"))
    save(fold(structure, 4), tmp_path / "out.csv")
    table = np.genfromtxt(tmp_path / "out.csv", delimiter=",", names=True)
    turns = np.radians([0, 30, 60, 90])
    assert table["crease_0_1_4_deg"] == pytest.approx(-np.degrees(turns), abs=1e-4)
    assert table["energy"] == pytest.approx((np.pi / 2 - turns) ** 2 / 2, abs=1e-5)
    assert table["size_x_mm"] == pytest.approx(1 + np.cos(turns), abs=1e-5)
    assert table["size_z_mm"] == pytest.approx(np.sin(turns), abs=1e-5)
    assert table["gap"].max() < 1e-12


def test_names_stay_text_in_the_history(tmp_path):
    motion = fold(everything(), 9)
    save(motion, tmp_path / "out.csv")
    rows = read_csv(tmp_path / "out.csv")
    assert list(dict.fromkeys(row["stage_name"] for row in rows)) == ["'=1+1", 'Zwölf, "two"', ""]
    assert [float(row["connection_0_deg"]) for row in rows] == np.degrees(motion.angles[:, -1]).tolist()
    assert "bend_0_10_11_deg" in rows[0]


def test_numpy_reads_the_arrays_without_pickles(tmp_path, miura):
    save(miura, tmp_path / "out.npz")
    with np.load(tmp_path / "out.npz") as file:
        arrays = dict(file)
    assert np.array_equal(arrays["angles"], miura.angles)
    corners = arrays["face_corners"]
    poses = np.repeat(arrays["poses"], np.diff(arrays["face_starts"]), axis=1)
    carried = np.einsum("fcij,cj->fci", poses[..., :3, :3], arrays["home"][corners]) + poses[..., :3, 3]
    assert carried == pytest.approx(arrays["positions"][:, corners], abs=1e-8)
    assert arrays["status"] == "reached"


def test_the_matrix_allows_the_motion_and_no_other(tmp_path, miura):
    save(miura, tmp_path / "out.mat", frame=4)
    variables = scipy.io.loadmat(tmp_path / "out.mat")
    assert np.array_equal(variables["theta"][:, 0], miura.angles[4])
    _, values, vectors = np.linalg.svd(variables["A"].toarray())
    assert (values < 1e-8).sum() == 1
    velocity = np.subtract(*miura.trajectory.sample(miura.times[4] + np.array([-1e-4, 1e-4])).angles)
    assert abs(vectors[-1] @ velocity) == pytest.approx(np.linalg.norm(velocity), rel=1e-6)


@pytest.mark.parametrize(("facets", "hinges"), [([[0, 1, 4, 5], [1, 2, 3, 4]], 1), ([[0, 2, 3, 5]], 0)])
def test_a_structure_without_loops_has_a_matrix_without_rows(tmp_path, facets, hinges):
    save(Structure((Sheet(book()["vertices_coords"], facets),)), tmp_path / "out.mat")
    assert scipy.io.loadmat(tmp_path / "out.mat")["A"].shape == (0, hinges)


def read_series(path):
    reading = pytest.importorskip("vtkmodules.vtkIOXML")
    for entry in ElementTree.parse(path).iter("DataSet"):
        reader = reading.vtkXMLPolyDataReader()
        reader.SetFileName(str(path.parent / entry.get("file")))
        reader.Update()
        yield float(entry.get("timestep")), reader.GetOutput()


def test_vtk_reads_the_series(tmp_path, miura):
    save(miura, tmp_path / "a & b.pvd")
    series = list(read_series(tmp_path / "a & b.pvd"))
    assert [time for time, _ in series] == list(range(9))
    for frame, (_, data) in enumerate(series):
        assert np.array_equal([data.GetPoint(i) for i in range(25)], miura.positions[frame])
        cells = [[data.GetCell(i).GetPointId(corner) for corner in range(4)] for i in range(16)]
        assert np.array_equal(cells, miura.mesh.faces)
        assert data.GetFieldData().GetArray("energy").GetValue(0) == miura.energies[frame]
    assert data.GetCellData().GetArray("largest_angle_deg").GetRange() == pytest.approx((170, 170), abs=0.01)


def test_a_concave_facet_is_not_drawn_as_a_fan(tmp_path):
    points = [[2, 1], [1, 1], [1, 2], [0, 2], [0, 0], [2, 0], [3, 0]]
    save(fold(Structure((Sheet(points, [range(6), [5, 6, 0]], [[0, 5]], 1.0),)), 2), tmp_path / "l.pvd")
    _, data = next(read_series(tmp_path / "l.pvd"))
    assert sum(data.GetCell(i).ComputeArea() for i in range(data.GetNumberOfCells())) == pytest.approx(3.5)


def test_a_series_replaces_its_own_frames_and_nothing_else(tmp_path, miura):
    save(miura, tmp_path / "out.pvd")
    save(fold(miura.structure, 3), tmp_path / "out.pvd")
    assert len(list(tmp_path.rglob("*"))) == 2 + 3
    (tmp_path / "out_frames/notes.txt").touch()
    with pytest.raises(InputError, match="holds other files"):
        save(miura, tmp_path / "out.pvd")
    assert len(list(tmp_path.rglob("*"))) == 2 + 4


def test_the_curves_can_be_read_off_the_axis(tmp_path, miura):
    save(miura, tmp_path / "plot.svg")
    shapes = list(svgelements.SVG.parse(tmp_path / "plot.svg").elements())
    labels = [s for s in shapes if isinstance(s, svgelements.Text) and s.text.endswith("°")]
    ticks = [float(label.text[:-1].replace("−", "-")) for label in labels]
    scale = np.polyfit([label.y - 4 for label in labels], ticks, 1)
    curves = [
        np.polyval(scale, [p.y for p in s.points]) for s in shapes if isinstance(s, svgelements.Polyline)
    ]
    misses = np.abs(np.array(curves)[:, :, None] - np.degrees(miura.angles)).max(axis=1)
    assert len(curves) == 4
    assert max(misses.min(axis=0).max(), misses.min(axis=1).max()) < 0.2


def test_names_stay_text_in_the_plot(tmp_path):
    save(fold(replace(everything(), name="<b>\0&"), 9), tmp_path / "plot.svg")
    assert {"<b> &", "=1+1", "Stage 3"} <= set(ElementTree.parse(tmp_path / "plot.svg").getroot().itertext())


def test_many_curves_are_counted_by_side(tmp_path):
    points = [[x, y] for x in range(702) for y in (0, 1)]
    facets = np.arange(701)[:, None] * 2 + [0, 2, 3, 1]
    sheet = Sheet(points, facets, facets[1:, [0, 3]], np.linspace(-1, 2.5, 700) + 0.001)
    save(fold(Structure((sheet,)), 3), tmp_path / "plot.svg")
    text = (tmp_path / "plot.svg").read_text(encoding="utf-8")
    assert all(part in text for part in ("Mountain: 500 hinges", "Valley: 200 hinges", "600 of 700"))

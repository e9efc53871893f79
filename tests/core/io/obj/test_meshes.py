from dataclasses import replace

import numpy as np
import pytest
from format_samples import SQUARE, everything, kinds_of, kirigami
from rfs.core import Connection, InputError, Mechanism, Sheet, Structure, fold, load, save
from rfs.core.numerics.triangulation import triangulate

FLAT = "v 0 0 0\nv 1 0 0\nv 2 0 0\nv 2 1 0\nv 1 1 0\nv 0 1 0\n"
RAISED = FLAT.replace("v 2 0 0\nv 2 1 0", "v 1 0 1\nv 1 1 1")
FACES = "f 1 2 5 6\nf 2 3 4 5\n"


def load_obj(folder, text, **options):
    (folder / "sample.obj").write_text(text)
    return load(folder / "sample.obj", **options)


@pytest.mark.parametrize(
    ("text", "target"),
    [
        (RAISED + FACES, -90),
        (RAISED + "vt 0 0\nvn 0 0 1\ns off\nf 1/1/1 2//1 5/1 6 # left\nf -5 -4 \\\n -3 -2\n", -90),
        (RAISED.replace("0 1\n", "0,0 1,0 0.5 0.5 0.5\n") + FACES, -90),
        ("# Created by ORIPA\n" + FLAT + FACES + "#e 2 5 2 180\n", 180),
        ("#output from OrigamiSimulator/\n" + FLAT + FACES + "#e 2 5 2 0\n", -180),
        (FLAT + "l 1 2 3 4 5 6 1\nl 2 5\ne 5 2 3 180", -180),
        (RAISED + "v 1 0 0\nv 1 1 0\no a\nf 1 2 5 6\no b\nf 7 3 4 8\n", -90),
    ],
)
def test_shape_or_marks_give_the_target(tmp_path, text, target):
    assert np.degrees(Mechanism(load_obj(tmp_path, text)).hinges.targets) == pytest.approx([target])


def test_objects_are_sheets_unless_a_tolerance_merges_them(tmp_path):
    text = "o Pages\n" + FLAT + FACES + "o Tab é\nv 0 0 0.001\nv 0 1 0\nv -1 0 0\nf 7 8 9\n"
    structure = load_obj(tmp_path, text)
    assert [(sheet.name, len(sheet.vertices)) for sheet in structure.sheets] == [("Pages", 6), ("Tab é", 3)]
    merged = load_obj(tmp_path, text, tolerance=0.01)
    assert (len(Mechanism(merged).hinges), kinds_of(merged)) == (2, ["merged-vertices"])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (FLAT, "no faces"),
        (FLAT + "cstype bspline\n", "curved surfaces"),
        (FLAT + "f 1 2 9\n", "Line 7 .* vertex 9"),
        (FLAT + "f 0 1 2\n", "Line 7 .* from 1"),
        (FLAT + "f 1 2", "Line 7 .* truncated"),
        ("v 0 0\n", "Line 1 .* three numbers"),
        ("v 0 nan 0\n", "Line 1 .* NaN"),
    ],
)
def test_a_fault_is_named(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        load_obj(tmp_path, text)


@pytest.mark.parametrize("suffix", [".obj", ".stl"])
@pytest.mark.parametrize("frame", [None, 0, 3])
def test_trimesh_reads_any_pose(tmp_path, suffix, frame):
    trimesh = pytest.importorskip("trimesh")
    motion = fold(everything(), 7)
    save(motion, tmp_path / f"pose{suffix}", frame=frame)
    mesh = trimesh.load(tmp_path / f"pose{suffix}", force="mesh")
    pose = motion.positions[-1 if frame is None else frame, np.unique(motion.mesh.corners)]
    distances = np.linalg.norm(mesh.vertices[:, None] - pose, axis=2)
    assert max(distances.min(axis=0).max(), distances.min(axis=1).max()) < 1e-6
    assert mesh.area == pytest.approx(7 + 1 + 1 + 4 * 0.25)


@pytest.mark.parametrize("height", [0.5, -0.5])
def test_a_thick_panel_is_a_solid_in_stl(tmp_path, height):
    trimesh = pytest.importorskip("trimesh")
    outline = np.array([[2, 1, 0], [1, 1, 0], [1, 2, 0], [0, 2, 0], [0, 0, 0], [2, 0, 0]])
    sheets = [Sheet(outline + np.array([0, 0, z]), [range(6)]) for z in (0, height)]
    save(Structure(sheets, [Connection((0, 0), (1, 0), "solder")]), tmp_path / "panel.stl")
    mesh = trimesh.load(tmp_path / "panel.stl")
    assert mesh.is_volume
    assert (mesh.volume, mesh.area) == pytest.approx((1.5, 10))


def test_a_pose_comes_back_from_obj_with_every_digit_and_its_unit(tmp_path):
    motion = fold(replace(kirigami(), unit="cm", name=everything().name), 3)
    save(motion, tmp_path / "pose.obj")
    structure = load(tmp_path / "pose.obj", unfold=True)
    assert np.array_equal(structure.sheets[0].vertices, motion.positions[-1])
    assert (structure.sheets[0].facets, structure.unit) == (motion.mesh.faces, "cm")
    assert np.abs(fold(structure, 3).positions[-1, :, 2]).max() < 1e-6


@pytest.mark.parametrize("seed", range(10))
def test_triangles_cover_a_star_exactly(seed):
    random = np.random.default_rng(seed)
    turns = np.linspace(0, 2 * np.pi, 30, endpoint=False)
    star = np.stack([np.cos(turns), np.sin(turns), 0 * turns], axis=1) * random.uniform(0.2, 1, (30, 1))
    area = np.cross(star, np.roll(star, -1, axis=0))[:, 2].sum() / 2
    points = np.vstack([star, np.pad(SQUARE, [(0, 0), (0, 1)])]) @ np.linalg.qr(random.normal(size=(3, 3)))[0]
    triangles, faces = triangulate(points, np.arange(34), np.array([0, 30, 34]))
    first, second, third = points[triangles.T]
    areas = np.linalg.norm(np.cross(second - first, third - first), axis=1) / 2
    assert np.bincount(faces, areas) == pytest.approx([area, 1])

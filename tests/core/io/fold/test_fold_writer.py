import json
from dataclasses import replace

import numpy as np
import pytest
from format_samples import assert_same, book, everything, kinds_of, kirigami, load_json
from reference import checker, needs_shared
from rfs.core import Anchor, EdgeKind, InputError, fold, load, save
from rfs.core.io.common.angle_styles import FOLD_DEGREES


def written(folder, subject):
    save(subject, folder / "out.fold")
    return json.loads((folder / "out.fold").read_text(), parse_constant=pytest.fail)


def without_record(document):
    return {key: value for key, value in document.items() if not key.startswith("rfs:")}


def valley_angles(document, points):
    """Measure each edge as the specification defines it: a valley points the normals into each other."""
    left = {}
    for face in document["faces_vertices"]:
        ring = np.array(points)[face]
        normal = np.cross(ring, np.roll(ring, -1, axis=0)).sum(axis=0)
        left.update(
            dict.fromkeys(zip(face, face[1:] + face[:1], strict=True), normal / np.linalg.norm(normal))
        )
    angles = []
    for start, end in document["edges_vertices"]:
        first, second = left[start, end], left.get((end, start), left[start, end])
        along = np.subtract(points[end], points[start])
        angles.append(np.arctan2(np.cross(second, first) @ along / np.linalg.norm(along), first @ second))
    return np.degrees(angles)


@pytest.mark.parametrize("name", ["copy.fold", "copy.npz"])
@pytest.mark.parametrize(
    "anchor", [Anchor((0, 1)), Anchor(frame=((0, 0), (0, 2), (1, 2))), Anchor(centered=True)]
)
def test_a_structure_loses_nothing(tmp_path, name, anchor):
    structure = replace(everything(), anchor=anchor)
    save(structure, tmp_path / name)
    assert_same(structure, load(tmp_path / name))


@pytest.mark.parametrize("name", ["motion.fold", "motion.npz"])
@pytest.mark.parametrize("structure", [everything(), kirigami()], ids=["walls", "cuts"])
def test_a_motion_gives_its_structure_back(tmp_path, name, structure):
    motion = fold(structure, 7)
    assert len(motion.mesh.vertices) > sum(len(sheet.vertices) for sheet in structure.sheets)
    save(motion, tmp_path / name)
    assert_same(structure, load(tmp_path / name))


def test_degrees_are_short_and_lose_at_most_the_last_bit():
    whole = np.arange(-180.0, 181)
    assert (FOLD_DEGREES.write(np.radians(whole)) == -whole).all()
    angles = np.random.default_rng(0).uniform(-4, 4, 1000)
    assert (
        np.abs(FOLD_DEGREES.read(FOLD_DEGREES.write(angles)) - angles) <= np.spacing(np.abs(angles))
    ).all()


@pytest.mark.parametrize("source", ["miura", "kirigami", "folded"])
def test_an_animation_means_the_same_to_any_reader(tmp_path, source):
    structures = {"miura": load("miura:rows=3,cols=4"), "kirigami": kirigami()}
    structure = structures.get(source) or load_json(tmp_path, book(70), unfold=True)
    motion = fold(structure, 6)
    document = written(tmp_path, motion)
    frames = [document, *document["file_frames"]]
    assert np.array_equal(document["vertices_coords"], motion.mesh.vertices)
    assert np.array_equal([frame["vertices_coords"] for frame in frames[1:]], motion.positions[1:])
    for frame in frames[1:]:
        assert (frame["frame_parent"], frame["frame_inherit"]) == (0, True)
        measured = valley_angles(document, frame["vertices_coords"])
        assert frame["edges_foldAngle"] == pytest.approx(measured, abs=1e-6)
        letters = np.array(frame.get("edges_assignment", document["edges_assignment"]))
        assert set(letters[measured > 1e-3]) <= {"V"}
        assert set(letters[measured < -1e-3]) <= {"M"}


def test_a_crease_pattern_folds_the_same_without_our_keys(tmp_path):
    document = written(tmp_path, kirigami())
    assert document["frame_attributes"] == ["2D", "cuts"]
    plain = fold(load_json(tmp_path, without_record(document)), 4)
    assert plain.positions == pytest.approx(fold(kirigami(), 4).positions)


@needs_shared
def test_the_checker_accepts_an_animation(tmp_path):
    save(fold(load("miura:rows=4,cols=3"), 20), tmp_path / "out.fold")
    figures = checker().measure(*checker().read_motion(tmp_path / "out.fold"))[0]
    assert (figures["frames"], checker().broken_limits(figures, 1e-8)) == (20, [])


def test_the_top_level_stays_home_when_the_motion_starts_elsewhere(tmp_path):
    structure = load_json(tmp_path, book())
    structure = replace(structure, sheets=[replace(structure.sheets[0], initial=np.radians(-30))])
    document = written(tmp_path, fold(structure, 5))
    assert document["vertices_coords"] == book()["vertices_coords"]
    assert (len(document["file_frames"]), document["rfs:motion"]["start"]) == (5, 1)
    assert document["file_frames"][0]["edges_foldAngle"][1] == pytest.approx(30)


def test_the_status_and_notices_travel(tmp_path):
    motion = fold(kirigami(), 3)
    motion = replace(motion, status="stopped", reason="It touched.", notices=everything().notices)
    document = written(tmp_path, motion)
    assert document["frame_description"] == "Status: stopped. It touched. A guess."
    assert document["rfs:motion"]["notices"][0]["edges"] == [[0, 2, 3]]


def test_a_newer_version_is_refused(tmp_path):
    with pytest.raises(InputError, match="newer Rigid Fold"):
        load_json(tmp_path, {"rfs:version": 2})


@pytest.mark.parametrize(
    ("key", "value", "kind", "target"),
    [
        ("edges_foldAngle", -20, EdgeKind.CREASE, 20),
        ("edges_assignment", "V", EdgeKind.CREASE, -60),
        ("edges_assignment", "J", EdgeKind.RIGID, 0),
    ],
)
@pytest.mark.parametrize("animated", [False, True])
def test_an_edge_that_was_edited_overrules_the_record(tmp_path, animated, key, value, kind, target):
    document = written(tmp_path, fold(kirigami(), 2) if animated else kirigami())
    document[key][document["edges_vertices"].index([4, 3])] = value
    structure = load_json(tmp_path, document)
    sheet = structure.sheets[0]
    settings = {
        tuple(sorted(e)): (k, t) for e, k, t in zip(sheet.edges, sheet.kinds, sheet.targets, strict=True)
    }
    assert settings[3, 4] == pytest.approx((kind, np.radians(target)))
    assert settings[4, 5] == (EdgeKind.CREASE, np.radians(-40))
    assert kinds_of(structure) == ["edited-edges"]


def test_a_record_for_other_faces_is_ignored(tmp_path):
    document = written(tmp_path, kirigami())
    del document["faces_vertices"][0]
    structure = load_json(tmp_path, document)
    assert (len(structure.sheets[0].facets), kinds_of(structure)[0]) == (3, "stale-record")


def test_the_last_frame_of_an_animation_unfolds_to_its_first(tmp_path):
    save(fold(kirigami(), 3), tmp_path / "out.fold")
    motion = fold(load(tmp_path / "out.fold", frame=-1, unfold=True), 3)
    assert np.abs(motion.positions[0, :, 2]).max() > 0.5
    assert motion.positions[-1] == pytest.approx(fold(kirigami(), 2).positions[0], abs=1e-6)


def test_a_later_frame_keeps_the_sheets_and_connections(tmp_path):
    motion = fold(everything(), 7)
    save(motion, tmp_path / "out.fold")
    structure = load(tmp_path / "out.fold", frame=4)
    assert [c.type for c in structure.connections] == ["hinge", "solder"]
    assert np.array_equal(structure.sheets[1].vertices, motion.positions[4, 17:21])

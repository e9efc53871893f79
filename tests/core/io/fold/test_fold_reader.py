import numpy as np
import pytest
from format_samples import BOOK, SQUARE, book, kinds_of, load_json
from reference import SHARED, broken_limits, needs_shared
from rfs.core import EdgeKind, InputError, Mechanism, fold, load

AROUND = [[1, 5], [2, 4, 0], [3, 1], [4, 2], [5, 1, 3], [0, 4]]
FACE_EDGES = [[0, 6, 4, 5], [1, 2, 3, 6]]


def far_corner(structure):
    """Return where the corner of the right page that starts furthest from the left edge ends up."""
    motion = fold(structure, 4)
    home = motion.mesh.vertices
    left = [np.flatnonzero((home == corner).all(axis=1))[0] for corner in ([0, 0, 0], [1, 0, 0], [0, 1, 0])]
    corner = next(v for v in np.flatnonzero(home[:, 1] == 0)[::-1] if v not in left)
    origin, x, y = motion.positions[-1, left]
    axes = np.array([x - origin, y - origin, np.cross(x - origin, y - origin)])
    return axes @ (motion.positions[-1, corner] - origin)


def page_at(degrees):
    return pytest.approx([1 + np.cos(np.radians(degrees)), 0, np.sin(np.radians(degrees))], abs=1e-6)


def angles(last):
    return [0, 0, 0, 0, 0, 0, last]


@pytest.mark.parametrize(
    ("changes", "degrees", "notices"),
    [
        ({}, 180, []),
        ({"edges_foldAngle": angles(60)}, 60, []),
        ({"edges_foldAngle": angles(-60), "edges_assignment": [*"BBBBBBM"]}, -60, []),
        ({"edges_foldAngle": angles(-60), "edges_assignment": None}, -60, []),
        ({"edges_foldAngle": angles(-60)}, -60, ["contradicted-assignment"]),
        ({"edges_foldAngle": [None] * 7}, 180, []),
        ({"edges_foldAngle": angles(0)}, 180, ["zero-angles"]),
        ({"edges_foldAngles": angles(45)}, 45, []),
        ({"edges_foldAngles": angles(np.pi)}, 180, ["radians"]),
        ({"edges_foldAngle": angles(60), "edges_assignment": [*"mbbbbbv"]}, 60, ["ignored-creases"]),
        ({"edges_foldAngle": angles(60), "faces_vertices": [[5, 4, 1, 0], [1, 2, 3, 4]]}, 60, []),
        ({"edges_foldAngle": angles(60), "faces_vertices": [[5, 4, 1, 0], [4, 3, 2, 1]]}, -60, []),
        ({"frame_unit": "furlong"}, 180, ["unknown-unit"]),
    ],
)
def test_a_valley_rises_towards_the_normal_by_its_angle(tmp_path, changes, degrees, notices):
    structure = load_json(tmp_path, book(**changes))
    assert far_corner(structure) == page_at(degrees)
    assert kinds_of(structure) == notices


@pytest.mark.parametrize("start", [0, 30])
@pytest.mark.parametrize(
    "changes",
    [
        {"faces_vertices": None, "faces_edges": FACE_EDGES},
        {"faces_vertices": None, "edges_faces": [[0], [1], [1, None], [1], [0], [0], [0, 1]]},
        {"faces_vertices": None, "vertices_vertices": AROUND},
        {"edges_vertices": None, "faces_edges": FACE_EDGES},
        {"edges_vertices": None, "vertices_edges": [[0, 5], [1, 6, 0], [2, 1], [3, 2], [4, 6, 3], [5, 4]]},
        {"faces_vertices": [[0.0, 1.0, 4.0, 5.0], [1, 2, 3, 4]]},
    ],
)
def test_missing_faces_or_edges_follow_from_the_other_keys(tmp_path, changes, start):
    structure = load_json(tmp_path, book(start, edges_foldAngle=angles(75), **changes))
    assert far_corner(structure) == page_at(75)


@pytest.mark.parametrize(
    "turn", [np.eye(3), np.eye(3)[[0, 2, 1]], np.linalg.qr(np.arange(9.0).reshape(3, 3) ** 2)[0]]
)
def test_edges_alone_give_facets_in_the_plane_of_the_file(tmp_path, turn):
    points = np.array(book()["vertices_coords"]) @ turn + [3, 4, 5]
    sheet = load_json(tmp_path, book(faces_vertices=[], vertices_coords=points.tolist())).sheets[0]
    assert len(sheet.facets) == 2
    assert np.linalg.norm(sheet.vertices[:, None] - points, axis=2).min(axis=0).max() < 1e-12


@pytest.mark.parametrize(
    ("letter", "kind", "bodies", "hinges"),
    [
        ("C", "CUT", 2, 0),
        ("B", "CUT", 2, 0),
        ("J", "RIGID", 1, 0),
        ("F", "BEND", 2, 1),
        ("U", "UNMARKED", 2, 1),
    ],
)
def test_each_letter_makes_its_kind_of_edge(tmp_path, letter, kind, bodies, hinges):
    structure = load_json(tmp_path, book(edges_assignment=[*"BBBBBB", letter]))
    mechanism = Mechanism(structure)
    assert structure.sheets[0].kinds.tolist() == [EdgeKind[kind]]
    assert (mechanism.graph.body_count, len(mechanism.hinges)) == (bodies, hinges)


@pytest.mark.parametrize(
    ("document", "unfold", "turn"),
    [
        (book(70), False, -110),
        (book(70), True, 70),
        (book(70, edges_foldAngle=angles(70)), False, -110),
        (book(70, edges_foldAngle=angles(100)), False, -30),
        (book(-70), False, 110),
        (book(70, edges_vertices=None, edges_assignment=None), False, -110),
        (book(180), False, 180),
        (book(180, edges_assignment=[*"BBBBBBM"]), False, -180),
        (book(180, edges_assignment=None, faceOrders=[[1, 0, 1]]), False, 180),
        (book(180, edges_assignment=None, faceOrders=[[0, 1, -1]]), True, -180),
    ],
)
def test_a_folded_form_folds_on_or_opens(tmp_path, document, unfold, turn):
    structure = load_json(tmp_path, document, unfold=unfold)
    assert np.degrees(fold(structure, 4).angles[-1]) == pytest.approx([turn], abs=1e-4)
    assert "folded-form" in kinds_of(structure)


def test_frames_inherit_through_their_parents(tmp_path):
    frames = [
        book(frame_unit="cm"),
        {"frame_parent": 1, "frame_inherit": True, "edges_foldAngle": angles(100)},
        {"frame_parent": 2, "frame_inherit": True, "vertices_coords": book(40)["vertices_coords"]},
    ]
    document = {"file_author": "A", "file_frames": frames}
    first = load_json(tmp_path, document)
    assert (first.unit, first.metadata, kinds_of(first)) == ("cm", {"author": "A"}, ["other-frames"])
    assert np.degrees(load_json(tmp_path, document, frame=-1).sheets[0].targets) == pytest.approx([-60])
    with pytest.raises(InputError, match="no frame 4"):
        load_json(tmp_path, document, frame=4)
    frames[1]["frame_parent"] = 3
    with pytest.raises(InputError, match="inherits from itself"):
        load_json(tmp_path, document, frame=3)


def test_a_face_that_runs_round_a_hole_is_one_body(tmp_path):
    points = [*(np.array(SQUARE) * 3).tolist(), *(np.array(SQUARE) + 1).tolist(), [4, 0], [0.5, 2]]
    faces = [[0, 1, 2, 3, 9, 3, 0, 4, 7, 6, 5, 4], [1, 8, 2]]
    mechanism = Mechanism(load_json(tmp_path, {"vertices_coords": points, "faces_vertices": faces}))
    assert (mechanism.graph.body_count, len(mechanism.hinges)) == (2, 1)
    assert np.abs(mechanism.facets.areas).sum() == pytest.approx(9 - 1 + 1.5)


def test_the_outside_is_no_facet(tmp_path):
    structure = load_json(tmp_path, book(faces_vertices=[[5, 4, 3, 2, 1, 0], *BOOK["faces_vertices"]]))
    assert (len(structure.sheets[0].facets), kinds_of(structure)) == (2, ["holes"])


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        (book(vertices_coords=None), "no vertices_coords"),
        ({"vertices_coords": SQUARE}, "neither faces nor edges"),
        (book(30, faces_vertices=None), "do not lie in one plane"),
        (book(180, faces_vertices=None, frame_classes=["foldedForm"]), "folded flat and has no faces"),
        (book(edges_vertices=None), "no edges_vertices"),
        (book(edges_assignment=[*"BBBBBBX"]), "assignment of edge 6 is 'X'"),
        (book(edges_assignment=["B"]), "has 1 entries, but needs 7"),
        (book(edges_foldAngle=angles(float("nan"))), "edge 6 is nan"),
        (book(edges_foldAngle=angles("90")), r"edges_foldAngle\[6\]"),
        (book(edges_vertices=[[0, 9]] * 7), "Edge 0 .* out of range"),
        (book(edges_vertices=[[1, 4]] * 7), "repeats edge 0"),
        (book(faces_vertices=[[0, 1, 4, 5], [1, 2, 3, -1]]), "Facet 1 .* out of range"),
        (book(faces_vertices=[[0, 1, 1]]), "Facet 0 .* degenerate"),
        (book(faces_vertices=[[0, 1, 5, 4]]), "crosses itself"),
        (book(faces_vertices=[[0, 1, 4], [1, 4, 2], [1, 4, 3]]), "non-manifold"),
        (book(vertices_coords=[[float("nan"), 0]] * 6), "Vertex 0 .*NaN"),
        (book(vertices_coords=[[0, 0, 0, 1]] * 6), r"vertices_coords\[0\]"),
    ],
)
def test_a_fault_is_named(tmp_path, document, cause):
    with pytest.raises(InputError, match=cause):
        load_json(tmp_path, document)


@pytest.mark.parametrize("faces", [BOOK["faces_vertices"], None])
def test_a_flat_sheet_cannot_be_unfolded(tmp_path, faces):
    with pytest.raises(InputError, match="nothing to unfold"):
        load_json(tmp_path, book(faces_vertices=faces), unfold=True)


@needs_shared
@pytest.mark.parametrize("path", sorted(SHARED.glob("data/patterns/*.fold")), ids=lambda path: path.stem)
def test_the_files_of_other_programs_fold(path):
    motion = fold(load(path), 30)
    assert motion.status != "locked"
    assert broken_limits(motion, 5e-3) == {}


@needs_shared
def test_a_folded_square_twist_opens_to_a_square():
    end = fold(load(SHARED / "data/patterns/squaretwist.fold", unfold=True), 10).positions[-1]
    assert np.linalg.svd(end - end.mean(axis=0))[1][2] < 1e-3


def screen(letters, angles, **changes):
    """Return three panels whose two hinges stand at 40° and 60° as valleys."""
    ends = np.cumsum([0, 1, np.exp(1j * np.radians(40)), np.exp(1j * np.radians(100))])
    return {
        "vertices_coords": [[end.real, y, end.imag] for end in ends for y in (0, 1)],
        "faces_vertices": [[at, at + 2, at + 3, at + 1] for at in (0, 2, 4)],
        "edges_vertices": [[2, 3], [4, 5]],
        "edges_assignment": [*letters],
        "edges_foldAngle": angles,
        **changes,
    }


@pytest.mark.parametrize(
    ("document", "ends"),
    [
        (screen("VU", [90, 0]), [90, None]),
        (screen("VU", [90, None]), [90, None]),
        (screen("VU", [90, 60]), [90, None]),
        (screen("VU", [40, 0]), [180, None]),
        (screen("VU", [90, 20]), [90, 20]),
        (screen("UU", [0, 0]), [None, None]),
        (screen("MU", [-40, 0], frame_classes=["foldedForm"]), [-40, None]),
        (screen("MM", [-10, -100], frame_classes=["foldedForm"]), [-10, -100]),
        (screen("MM", [-40, -60]), [-40, -60]),
        (screen("VU", [90, 0], **{"truth:foldAngle": [10, 10]}), [90, None]),
        # These say where the form is, as seen from behind.
        (screen("MM", [-40, -60], frame_classes=["foldedForm"]), [180, 180]),
        (screen("MM", [-180, -180], frame_classes=["foldedForm"]), [180, 180]),
        (screen("MM", None), [180, 180]),
    ],
)
def test_in_three_dimensions_u_is_free_and_a_target_is_as_given(tmp_path, document, ends):
    hinges = Mechanism(load_json(tmp_path, document)).hinges
    reached = np.where(hinges.stiffness > 0, -np.degrees(hinges.home + hinges.targets), np.nan)
    assert reached == pytest.approx(np.array(ends, float), nan_ok=True)


@pytest.mark.parametrize(
    ("letters", "degrees"), [("FV", [0, 90]), ("VF", [90, 0]), ("UV", [None, 90]), ("VV", [None, 90])]
)
def test_of_an_edge_that_is_listed_twice_the_entry_that_says_more_holds(tmp_path, letters, degrees):
    document = book(edges_vertices=[[1, 4], [4, 1]], edges_assignment=[*letters], edges_foldAngle=degrees)
    structure = load_json(tmp_path, document)
    assert np.degrees(Mechanism(structure).hinges.targets) == pytest.approx([-90])
    assert "repeated-edges" in kinds_of(structure)


@pytest.mark.parametrize("winding", [None, 1, -1])
def test_oriedita_s_pattern_has_the_hand_that_it_had_on_screen(tmp_path, winding):
    document = {
        "file_creator": "oriedita",
        "vertices_coords": [[0, 0], [3, 0], [4, 0], [4, 2], [4, 4], [0, 4]],
        "edges_vertices": [[0, 1], [1, 2], [2, 3], [3, 4], [4, 5], [5, 0], [1, 3], [0, 4]],
        "edges_assignment": [*"BBBBBBVF"],
        "faces_vertices": winding and [face[::winding] for face in ([0, 1, 3, 4], [1, 2, 3], [0, 4, 5])],
    }
    motion = fold(load_json(tmp_path, document), 2, amount=0.5)
    assert len(motion.mechanism.hinges) == 1
    home, end = motion.positions
    left, corner, bottom = (
        np.argmin(np.abs(np.abs(home[:, :2]) - spot).sum(axis=1)) for spot in ([0, 0], [4, 0], [4, 4])
    )
    towards_viewer = np.cross(home[bottom] - home[left], home[corner] - home[left])
    assert (end[corner] - end[left]) @ towards_viewer > 1

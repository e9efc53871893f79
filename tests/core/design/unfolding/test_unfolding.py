"""Nets are flat, do not overlap, and fold back to their mesh."""

import json

import numpy as np
import pytest
import trimesh
from polyhedra import CUBE, bumpy, flat_polygons, folded_faces, icosphere, obj_text, overlap, torus
from rfs.core import Cancelled, InputError, fold, load, save
from rfs.core.nets import unfold_mesh
from scipy.spatial.transform import Rotation


def checked(vertices, faces, net=None, flatness=1e-9, **options):
    """Return the net, and its faces once it is folded."""
    net = net or unfold_mesh(vertices, faces, **options)
    assert sum(overlap(flat_polygons(sheet, flatness)) for sheet in net.sheets) < 1e-9
    return net, folded_faces(fold(net, 2), np.array(vertices, float))


def kinds(net):
    return [notice.kind for notice in net.notices]


@pytest.mark.parametrize("mesh", [CUBE, icosphere(2), torus()], ids=["cube", "icosphere", "torus"])
def test_one_piece_folds_back_with_its_faces_in_order(mesh):
    net, faces = checked(*mesh)
    assert len(net.sheets) == 1 and faces == mesh[1] and not net.notices


@pytest.mark.parametrize("seed", range(3))
def test_saddles_are_parted_in_few_pieces(seed):
    vertices, given = bumpy(2, seed)
    net, faces = checked(vertices, given)
    assert len(net.sheets) <= 2 and sorted(faces) == sorted(given)
    ranks = [given.index(face) for face in faces[: len(net.sheets[0].facets)]]
    assert ranks == sorted(ranks)


def test_a_cube_opens_on_the_floor_with_mountains_of_a_right_angle():
    (sheet,) = unfold_mesh(*CUBE).sheets
    assert sheet.vertices[:, 2] == pytest.approx(0) and sheet.targets == pytest.approx(np.pi / 2)


def test_seams_are_cut():
    net, faces = checked(*CUBE, seams=[(1, 5), (5, 7), (3, 7), (3, 1)])
    assert [len(sheet.facets) for sheet in net.sheets] == [5, 1] and faces == CUBE[1]


def test_only_twisted_faces_are_split_and_in_their_place():
    vertices = CUBE[0].copy()
    vertices[7, 2] += 0.2
    net, faces = checked(vertices, CUBE[1])
    assert faces == [*CUBE[1][:5], [1, 5, 7], [1, 7, 3]] and kinds(net) == ["split-faces"]


def test_faces_that_only_rounding_has_twisted_stay_whole_and_fold_back_exactly():
    vertices, given = torus()
    assert checked(vertices.round(6), given, flatness=1e-5)[1] == given


def test_a_rounded_flat_grid_stays_in_one_piece():
    mesh = trimesh.Trimesh(CUBE[0], [[f[0], f[i], f[i + 1]] for f in CUBE[1] for i in (1, 2)])
    mesh = mesh.subdivide().subdivide()
    vertices = Rotation.from_rotvec([0.3, 0.5, 0.7]).apply(np.array(mesh.vertices)).round(6)
    net = unfold_mesh(vertices, mesh.faces)
    assert len(net.sheets) == 1 and folded_faces(fold(net, 2), vertices) == mesh.faces.tolist()


def test_a_fin_is_cut_off_with_a_notice():
    net, faces = checked([*CUBE[0], (-1, -1, 0.5)], [*CUBE[1], [0, 1, 8]])
    assert len(net.sheets) == 2 and len(faces) == 7 and "0-1" in net.notices[0].message
    assert kinds(net) == ["non-manifold"]


def test_faces_are_wound_like_most_and_those_without_area_are_left_out():
    given = [CUBE[1][0][::-1], *CUBE[1][1:5], [1, 5, 5, 7, 3], [0, 0, 7], [0, 7, 8]]
    net, faces = checked([*CUBE[0], (2, 2, 2)], given)
    assert faces == CUBE[1] and kinds(net) == ["degenerate-faces", "turned-faces"]


def test_a_mobius_band_is_cut_across():
    turns = np.arange(9) * 2 * np.pi / 9
    middle = np.stack([np.cos(turns), np.sin(turns), 0 * turns], axis=1)
    across = 0.2 * (np.cos(turns / 2)[:, None] * middle + np.sin(turns / 2)[:, None] * [0, 0, 1])
    vertices = np.stack([middle + across, middle - across], axis=1).reshape(-1, 3)
    net, faces = checked(vertices, [[i, i + 1, i + 3, i + 2] for i in range(0, 16, 2)] + [[16, 17, 0, 1]])
    assert len(faces) == 18 and "non-orientable" in kinds(net)


def test_a_concave_face_keeps_its_neighbours_out_of_its_notch():
    ring = [(0, 0), (3, 0), (3, 3), (2, 3), (2, 1), (1, 1), (1, 3), (0, 3)]
    walls = [[i, (i + 1) % 8, (i + 1) % 8 + 8, i + 8] for i in range(8)]
    given = [list(range(7, -1, -1)), list(range(8, 16)), *walls]
    assert sorted(checked([(*p, z) for z in (0, 2) for p in ring], given)[1]) == sorted(given)


@pytest.mark.parametrize("kind", ["obj", "stl", "stl_ascii", "fold"])
def test_each_format_gives_a_net_that_folds_back_from_its_file(tmp_path, kind):
    vertices, faces = bumpy(1, 0)
    vertices = vertices.astype(np.float32).astype(float)
    texts = {
        "obj": obj_text(vertices, faces),
        "fold": json.dumps({"vertices_coords": vertices.tolist(), "faces_vertices": faces}),
    }
    data = texts.get(kind) or trimesh.Trimesh(vertices, faces).export(file_type=kind)
    (path := tmp_path / f"mesh.{kind.split('_')[0]}").write_bytes(data if kind == "stl" else data.encode())
    save(unfold_mesh(path), tmp_path / "net.fold")
    assert checked(vertices, faces, load(tmp_path / "net.fold"))[1] == faces


def test_the_cuts_of_a_fold_file_are_seams(tmp_path):
    keys = {"vertices_coords": CUBE[0].tolist(), "faces_vertices": CUBE[1], "frame_unit": "cm"}
    keys |= {"edges_vertices": [[1, 5], [5, 7], [3, 7], [3, 1]], "edges_assignment": list("CCCB")}
    (tmp_path / "a.fold").write_text(json.dumps(keys))
    net = unfold_mesh(tmp_path / "a.fold")
    assert len(net.sheets) == 2 and net.unit == "cm"


@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("a.stl", trimesh.creation.box().export(file_type="stl")[:-7], "truncated"),
        ("a.stl", trimesh.creation.box().export(file_type="stl_ascii").encode()[:500], "truncated"),
        ("a.stl", b"solid a\nendsolid a\n", "no faces"),
        ("a.obj", b"v 0 0 0\nv 1 0 0\nv 2 0 0\nf 1 2 3\n", "no face with any area"),
        ("a.fold", b'{"vertices_coords": [[0, 0]], "faces_vertices": [[0, 1, 2]]}', "Face 0 of a.fold"),
        ("a.ply", b"ply", r"\.obj, \.stl, \.fold"),
    ],
    ids=range(6),
)
def test_a_bad_file_is_refused(tmp_path, name, data, message):
    (tmp_path / name).write_bytes(data)
    with pytest.raises(InputError, match=message):
        unfold_mesh(tmp_path / name)


def test_bad_arguments_are_refused_and_it_can_be_cancelled():
    with pytest.raises(InputError, match="0-7 is no edge"):
        unfold_mesh(*CUBE, seams=[(0, 7)])
    with pytest.raises(InputError, match="not finite"):
        unfold_mesh(CUBE[0] * np.nan, CUBE[1])
    with pytest.raises(Cancelled):
        unfold_mesh(*bumpy(1, 0), cancel=lambda: True)

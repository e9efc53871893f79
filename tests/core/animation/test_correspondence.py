"""Painted values on a finer mesh, and indices too large for 32 bits."""

from dataclasses import replace

import numpy as np
import pytest
from rfs.core import fold, pattern
from rfs.core.animation.bodies import Parts
from rfs.core.animation.clip import Clip
from rfs.core.animation.correspondence import carried, inherited_weights, mean_value_coordinates
from rfs.core.animation.polygons import Polygons
from scipy.spatial.transform import Rotation


@pytest.mark.parametrize("seed", range(4))
def test_weights_reproduce_any_point_in_the_plane_of_a_concave_face(seed):
    random = np.random.default_rng(seed)
    ell = np.array([(0, 0, 0), (2, 0, 0), (2, 1, 0), (1, 1, 0), (1, 2, 0), (0, 2, 0)], float)
    feet = np.concatenate([random.uniform(-1, 3, (30, 3)) * [1, 1, 0], ell, (ell[1:] + ell[:-1]) / 2])
    turn = Rotation.random(random_state=seed).as_matrix()
    lifted = feet + random.normal(size=(len(feet), 1)) * [0, 0, 1]
    weights = mean_value_coordinates(np.tile(ell @ turn, (len(feet), 1, 1)), lifted @ turn)
    assert weights @ ell == pytest.approx(feet, abs=1e-6)


def test_a_finer_mesh_blends_fractions_and_keeps_the_flags_of_old_edges():
    square = Polygons(
        np.array([(0, 0, 0), (2, 0, 0), (2, 2, 0), (0, 2, 0)], float), np.arange(4), np.array([0, 4])
    )
    points = np.concatenate([square.points, [(1, 0, 0), (0.5, 1, 0)]])
    fan = Polygons(points, np.array([0, 4, 5, 4, 1, 5, 1, 2, 5, 2, 3, 5, 3, 0, 5]), np.arange(0, 16, 3))
    weights = inherited_weights(square, fan, np.zeros(5, int), np.array([0, 1, 2, 3, -1, 0]))
    assert carried(weights["POINT"], square.points) == pytest.approx(points)
    assert carried(weights["CORNER"], square.points) == pytest.approx(points[fan.corners])
    assert carried(weights["EDGE"], np.arange(1, 5)).reshape(5, 3).tolist() == [
        [n, 0, 0] for n in (1, 1, 2, 3, 4)
    ]


def test_products_of_32_bit_indices_do_not_overflow():
    count, random = 50_000, np.random.default_rng(0)
    corners = np.arange(3 * count, dtype=np.int32)
    mesh = Polygons(random.random((3 * count, 3)), corners, np.arange(0, 3 * count + 1, 3, dtype=np.int32))
    faces, weights = corners[:count], inherited_weights(mesh, mesh, corners[:count], corners)
    assert all(np.array_equal(carried(weights[domain], corners), corners) for domain in ("CORNER", "EDGE"))
    clip = Clip.from_motion(fold(pattern("miura", rows=2, cols=2), 2))
    parts = Parts.by_body(replace(clip, mesh=mesh, bodies=replace(clip.bodies, of_faces=faces)))
    assert np.array_equal(parts.vertex_ids, corners) and len(parts) == count

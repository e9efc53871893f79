"""The geometry behind a shot, against cases whose answers are known."""

from dataclasses import replace

import numpy as np
import pytest
from rfs.core import Sheet, Structure, fold, pattern
from rfs.core.animation import overlaps
from rfs.core.animation.bodies import Tracks
from rfs.core.animation.camera_view import fit_view
from rfs.core.animation.clip import Clip
from rfs.core.animation.interpolation import shape_key_error
from rfs.core.animation.layer_lifts import layer_lifts
from rfs.core.animation.outlines import outline_ink
from scipy.spatial.transform import Rotation


def strip(*degrees, frames=12):
    count = len(degrees) + 1
    points = [(x, y) for x in range(count + 1) for y in (0, 1)]
    faces = [(2 * x, 2 * x + 2, 2 * x + 3, 2 * x + 1) for x in range(count)]
    creases = [(2 * x, 2 * x + 1) for x in range(1, count)]
    return fold(Structure((Sheet(points, faces, creases, np.radians(degrees)),)), frames)


def lifts_of(positions, quads, sheets=None):
    triangles = np.array(quads)[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
    sheets = np.zeros(len(quads), int) if sheets is None else np.array(sheets)
    return layer_lifts(positions, triangles, np.arange(len(triangles)) // 2, sheets)


def test_quaternions_follow_a_turn_and_a_half_without_changing_sign():
    quaternions = Tracks.from_clip(Clip.from_motion(strip(180, 180, 180, frames=28))).quaternions[:, 3]
    half = np.radians(np.linspace(0, 270, 28))
    assert quaternions == pytest.approx(
        np.column_stack([np.cos(half), 0 * half, np.sin(half), 0 * half]), abs=1e-4
    )


def test_an_edge_shrinks_by_the_sag_of_its_chord():
    assert shape_key_error(Clip.from_motion(strip(90, frames=4))) == pytest.approx(1 - np.cos(np.radians(15)))


def test_the_strain_of_paper_is_not_blamed_on_the_player():
    clip = Clip.from_motion(fold(pattern("miura", rows=2, cols=2), 3, material="paper"), with_bodies=False)
    swelling = clip.mesh.points * np.array([1.0, 1.1, 1.2])[:, None, None]
    assert shape_key_error(replace(clip, positions=swelling)) == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("seed", range(5))
def test_a_view_holds_every_point_and_touches_two_opposite_sides(seed):
    random = np.random.default_rng(seed)
    points = random.normal(size=(50, 3)) * random.uniform(0.3, 3, 3) + 100
    rotation, slopes = Rotation.random(random_state=seed).as_matrix(), random.uniform(0.1, 0.5, 2)
    local = (points - fit_view(points, rotation, tuple(slopes)).location) @ rotation
    seen = local[:, :2] / -local[:, 2:] / slopes
    assert seen.max(axis=0) == pytest.approx(-seen.min(axis=0), abs=2e-3)
    assert np.abs(seen).max() == pytest.approx(1, abs=2e-3)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("backwards", [False, True])
def test_an_accordion_stacks_in_order_however_it_is_placed_and_wound(seed, backwards):
    random = np.random.default_rng(seed)
    motion = strip(*[-180, 180] * 4)
    turn, windings = Rotation.random(random_state=seed).as_matrix(), random.choice([1, -1], 9)
    positions = (motion.positions @ turn * 10.0 ** random.integers(-3, 4)).astype(np.float32).astype(float)
    quads = [face[::winding] for face, winding in zip(motion.mesh.faces, windings, strict=True)]
    lifts = lifts_of(positions[::-1] if backwards else positions, quads)
    heights = lifts * windings * (-1) ** np.arange(9) / np.ptp(positions[0], axis=0).max()
    assert np.diff(heights).min() > 5e-6 and np.ptp(heights) < 1e-3


def test_layers_that_close_early_keep_their_order_while_they_turn_over():
    closing = strip(-180).positions
    turning = [closing[-1] @ Rotation.from_rotvec([angle, 0, 0]).as_matrix() for angle in np.arange(1, 5)]
    lifts = lifts_of(np.concatenate([closing, turning]), [(0, 2, 3, 1), (2, 4, 5, 3)])
    assert (lifts < 0).all()


def test_faces_that_only_touch_are_not_lifted():
    motion = fold(pattern("miura", rows=4, cols=4), 6, amount=0.8)
    assert not lifts_of(motion.positions, motion.mesh.faces).any()


@pytest.mark.parametrize("side", [1, -1])
def test_glued_faces_lie_on_the_side_of_their_own_sheet(side):
    square = np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)], float)
    points = np.concatenate([square, square + np.array([0.4, 0.4, 0]), square + np.array([0, 0, side])])
    lifts = lifts_of(np.array([points] * 2), np.arange(12).reshape(3, 4), [0, 1, 1])
    assert side * (lifts[1] - lifts[0]) > 0 and lifts[2] == 0


def test_a_stack_too_deep_to_compare_fully_still_has_no_two_layers_alike(monkeypatch):
    monkeypatch.setattr(overlaps, "_MOST_PAIRS", 400)
    motion = strip(*[-180, 180] * 15)
    heights = lifts_of(motion.positions, motion.mesh.faces) * (-1) ** np.arange(31)
    assert np.diff(np.sort(heights)).min() > 0


def test_ink_lies_along_the_sides_and_never_crosses_a_face():
    ell = np.array([(0, 0, 0), (2, 0, 0), (2, 1, 0), (1, 1, 0), (1, 2, 0), (0, 2, 0)], float)
    ink = outline_ink(ell, np.arange(6), np.array([0, 6]))
    assert (ink[0] + ink[1]).max() / 2 == pytest.approx(1)
    assert max(((ink[0] + ink[3]) / 2).max(), ((ink[1] + ink[3]) / 2).max()) < 0

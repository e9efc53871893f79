from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
import shapely
from flat_models import Model
from reference import needs_shared
from rfs.core import Cancelled, InputError, fold, pattern
from rfs.core.animation import stack_heights
from rfs.core.animation.stack import ease_into_stack
from rfs.core.base.monitor import Monitor

THICKNESS = 1e-3


def woven_square(reach):
    """Four flaps, each of which is to lie over the next, as on a carton that is closed without tape."""
    square = np.array([0, 1, 1 + 1j, 1j])
    outward = -1j * reach * (np.roll(square, -1) - square)
    points = np.concatenate([square, square + outward, np.roll(square, -1) + outward])
    faces = [[0, 1, 2, 3], *([(n + 1) % 4, n, 4 + n, 8 + n] for n in range(4))]
    creases = dict.fromkeys([(0, 1), (1, 2), (2, 3), (0, 3)], -1)
    model = Model(np.column_stack([points.real, points.imag]), faces, creases)
    pose = model.order().positions
    pose[4:8, 2], pose[8:, 2] = 0.01, 0.03
    return model, pose[None]


def roughly_folded(name):
    model = Model.from_file(name).triangulated()
    flat = model.order().positions
    return model, flat + np.random.default_rng(0).normal(0, 0.002, (1, *flat.shape))


def gaps_along_rays(order, stack):
    """Shoot rays through the last pose, and return the gaps between the layers in the order's sequence."""
    origin, *axes = order.form.planes[0]
    triangles = stack.corners[: 3 * stack.first_rim].reshape(-1, 3)
    points = ((stack.positions[-1] - origin) @ np.transpose(axes))[triangles]
    low, high = points.min(axis=(0, 1)), points.max(axis=(0, 1))
    rays = np.random.default_rng(0).uniform(low[:2], high[:2], (3000, 2))
    ray, hit = shapely.STRtree(shapely.polygons(points[:, :, :2])).query(shapely.points(rays), "within")
    normals = np.cross(points[hit, 1] - points[hit, 0], points[hit, 2] - points[hit, 0])
    heights = points[hit, 0, 2] - ((rays[ray] - points[hit, 0, :2]) * normals[:, :2]).sum(1) / normals[:, 2]
    ranking = np.lexsort((heights, ray))
    faces, together = stack.face_sources[hit[ranking]], np.diff(ray[ranking]) == 0
    return (np.diff(heights[ranking]) * order.compare(faces[1:], faces[:-1]))[together] / THICKNESS


@pytest.fixture(scope="module")
def miura():
    structure = pattern("miura", rows=4, cols=4, fold=176)
    model, frames = Model.from_sheet(structure.sheets[0]), fold(structure, frames=60).positions
    order = model.order(frames=frames)
    return model, frames, order, ease_into_stack(order, frames, THICKNESS)


def test_the_layers_of_a_pleat_end_one_thickness_apart():
    model = Model.from_grid(range(7), [0, 1], lambda first, _: (-1) ** first)
    order = model.order()
    gaps = gaps_along_rays(order, ease_into_stack(order, order.positions[None], THICKNESS))
    assert len(gaps) > 5000
    assert gaps == pytest.approx(1, abs=0.03)


def test_it_starts_as_the_motion_does_and_eases_in_without_a_pop(miura):
    _, frames, order, stack = miura
    assert np.array_equal(stack.positions[:40], frames[:40, stack.vertex_sources].mean(axis=2))
    before, after = (np.linalg.norm(np.diff(p, axis=0), axis=2).max(1) for p in (frames, stack.positions))
    assert after.max() < 2.5 * before.max()
    assert after[-1] < 0.2 * before[-1]
    assert gaps_along_rays(order, stack).min() > 0.9


@pytest.mark.parametrize("triangles", [32, 128])
def test_the_rims_close_every_crease_and_keep_the_winding(miura, monkeypatch, triangles):
    model, frames, order, _ = miura
    if triangles > 32:
        # Layers that nothing parts stay in contact, and so their triangles are split.
        monkeypatch.setattr(stack_heights, "_PENALTIES", np.zeros((2, 1)))
    stack = ease_into_stack(order, frames, THICKNESS)
    assert stack.first_rim == triangles
    faces = [stack.corners[start:end].tolist() for start, end in pairwise(stack.starts)]
    sides = Counter(side for face in faces for side in pairwise([*face, face[0]]))
    assert max(sides.values()) == 1
    home = stack.positions[0]
    open_length = sum(np.linalg.norm(home[a] - home[b]) for a, b in sides if (b, a) not in sides)
    assert open_length == pytest.approx(16)
    corners = np.concatenate(model.faces)
    assert model.points[corners[stack.corner_sources]].mean(axis=1) == pytest.approx(home[stack.corners, :2])
    assert (np.repeat(stack.face_sources, np.diff(stack.starts)) == stack.corner_sources.T // 4).all()


def test_a_fold_that_wraps_another_hides_its_rim():
    order = Model.from_grid(range(5), [0, 1], lambda first, _: (-1, -1, 1)[first]).order()
    stack = ease_into_stack(order, order.positions[None], THICKNESS)
    beyond = (stack.positions[-1, :, 0] - 1) / THICKNESS
    outer, inner = (beyond[stack.vertex_sources[:, 0] == vertex].max() for vertex in (1, 3))
    assert 0 < 2 * min(outer, inner) < max(outer, inner)


def test_flaps_that_overlap_in_a_ring_are_parted():
    model, frames = woven_square(0.4)
    order = model.order(frames=frames)
    assert sorted(upper for upper, lower in order.stacked.tolist() if upper and lower) == [1, 2, 3, 4]
    assert gaps_along_rays(order, ease_into_stack(order, frames, THICKNESS)).min() > 0.5


@needs_shared
@pytest.mark.parametrize("name", ["Crane", "F16", "Cat"])
def test_no_layer_of_a_real_model_pokes_through(name):
    model, frames = roughly_folded(name)
    order = model.order(frames=frames)
    gaps = gaps_along_rays(order, ease_into_stack(order, frames, THICKNESS))
    assert gaps.min() > 0
    assert np.quantile(gaps, 0.1) > 0.5


@needs_shared
@pytest.mark.parametrize("name", ["Pinwheel", "fractal"])
def test_tight_weaves_bend_and_touch_only_where_a_ring_meets_in_a_point(name):
    model, frames = roughly_folded(name)
    order = model.order(frames=frames)
    gaps = gaps_along_rays(order, ease_into_stack(order, frames, THICKNESS))
    assert (gaps < 0).mean() < 1e-3
    assert np.quantile(gaps, 0.3) > 0.5


def test_a_sheet_without_creases_stays_where_it_is():
    order = Model(np.eye(3), [[0, 1, 2]], {}).order()
    stack = ease_into_stack(order, np.stack([np.eye(3)] * 2))
    assert stack.positions == pytest.approx(np.stack([np.eye(3)] * 2))


def test_it_needs_an_order_and_can_be_cancelled(miura):
    _, frames, order, _ = miura
    with pytest.raises(Cancelled):
        ease_into_stack(order, frames, monitor=Monitor(cancel=lambda: True))
    blocked = Model.from_grid([0, 2, 3, 5], [0, 1], lambda *_: 1).order()
    with pytest.raises(InputError, match="no order"):
        ease_into_stack(blocked, blocked.positions[None])

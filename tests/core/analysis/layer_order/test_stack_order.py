from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pytest
from flat_models import MODELS, Model
from reference import needs_shared
from rfs.core import Cancelled, fold, pattern
from rfs.core.analysis.layer_order import order_search
from rfs.core.analysis.layer_order.stack_order import Outcome, find_layer_order
from rfs.core.base.monitor import Monitor
from scipy.spatial.distance import pdist
from scipy.spatial.transform import Rotation


def strip(widths, signs):
    return Model.from_grid(np.cumsum([0, *widths]), [0, 1], lambda first, _: signs[first])


def strip_allows(widths, signs, heights):
    """Tell whether a strip can lie with its panels at these heights, by drawing it from the side."""
    ends = np.cumsum([0, *(width * (-1) ** n for n, width in enumerate(widths))])
    for n, sign in enumerate(signs):
        if (heights[n + 1] > heights[n]) != ((sign < 0) == (n % 2 == 0)):
            return False
        low, high = sorted(heights[n : n + 2])
        inside = [low < height < high for height in heights]
        for m in range(len(widths)):
            if inside[m] and min(ends[m : m + 2]) < ends[n + 1] < max(ends[m : m + 2]):
                return False
            twin = m != n and m % 2 == n % 2 and m < len(signs) and ends[m + 1] == ends[n + 1]
            if twin and inside[m] != inside[m + 1]:
                return False
    return True


def order_near(model, heights):
    """Return the order found when a motion ends with each face at a height of its own."""
    vertices, corners, starts, joins, signs = model.arrays()
    pose = model.order().positions[corners]
    pose[:, 2] = 0.01 * np.repeat(heights, np.diff(starts))
    return find_layer_order(vertices[corners], np.arange(len(corners)), starts, joins, signs, pose[None])


def follows(order, heights):
    return order.found and bool((np.subtract(*np.array(heights)[order.stacked.T]) > 0).all())


@pytest.mark.parametrize(("rows", "cols", "foldings"), [(1, 4, 16), (1, 5, 50), (2, 2, 8), (2, 3, 60)])
def test_the_stacks_that_it_accepts_are_the_known_foldings_of_stamps_and_maps(rows, cols, foldings):
    count = 0
    # Each stack has a mirror image, and four panels round a vertex need three creases of one kind.
    for heights in (heights for heights in permutations(range(rows * cols)) if heights[0] < heights[1]):

        def sign(first, second, heights=heights):
            return -1 if (heights[second] > heights[first]) == (sum(divmod(first, cols)) % 2 == 0) else 1

        vertices = [(n, n + 1, n + cols, n + cols + 1) for n in range((rows - 1) * (cols - 1))]
        if all(sign(a, b) * sign(a, c) * sign(b, d) * sign(c, d) < 0 for a, b, c, d in vertices):
            model = Model.from_grid(range(cols + 1), range(rows + 1), sign)
            count += 2 * follows(order_near(model, heights), heights)
    assert count == foldings


def test_uneven_strips_agree_with_brute_force():
    random, outcomes = np.random.default_rng(1), set()
    for _ in range(40):
        widths, signs = random.integers(1, 4, 6).tolist(), random.choice([-1, 1], 5).tolist()
        valid = [heights for heights in permutations(range(6)) if strip_allows(widths, signs, heights)]
        order = strip(widths, signs).order()
        assert order.outcome is (Outcome.FOUND if valid else Outcome.NO_ORDER)
        assert not valid or any(follows(order, heights) for heights in valid)
        outcomes.add(order.outcome)
    assert len(outcomes) == 2


def test_a_vertex_folds_in_the_eight_ways_that_maekawa_allows():
    for signs in product((1, -1), repeat=4):
        given = dict(zip([(0, 1), (0, 2), (1, 3), (2, 3)], signs, strict=True))
        model = Model.from_grid([0, 1, 3], [0, 2, 3], lambda *faces, given=given: given[faces])
        assert model.order().found == (abs(sum(signs)) == 2)


def test_the_faces_at_fault_are_named():
    order = strip([3, 1, 3, 5, 5], [1, 1, -1, 1]).order()
    assert order.outcome is Outcome.NO_ORDER
    assert order.faults.tolist() == [0, 1, 2]
    assert not len(order.face_orders)


def test_rows_have_the_sign_that_fold_gives_them():
    assert strip([1, 1], [-1]).order().face_orders.tolist() == [[0, 1, 1]]
    assert strip([1, 1], [1]).order().face_orders.tolist() == [[0, 1, -1]]


@pytest.mark.parametrize("late", [0, 2])
def test_the_flap_that_arrives_last_lies_on_top_although_the_layers_end_mixed(late):
    model = strip([2, 3, 2], [-1, -1])
    frames = []
    for first, last in [(0, 0), (90, 0), (175, 60), (176, 120), (177, 165), (178, 181)]:
        left, right = np.radians((last, first) if late == 0 else (first, last))
        xs = [2 - 2 * np.cos(left), 2, 5, 5 + 2 * np.cos(right)]
        zs = [2 * np.sin(left), 0, 0, 2 * np.sin(right)]
        frames.append([(x, y, z) for y in (0, 1) for x, z in zip(xs, zs, strict=True)])
    frames = np.array(frames) @ Rotation.from_rotvec([1, 2, 3]).as_matrix() + 7
    order = model.order(frames=frames)
    assert [0, 2, 1 if late == 2 else -1] in order.face_orders.tolist()
    assert np.abs(order.positions - frames[-1]).max() < 0.1


def test_a_wish_that_the_rules_forbid_yields_alone():
    # The flaps may lie either way on one another, but only inside the middle's folds.
    for heights, upper in [((2, 0, 1), 0), ((1, 0, 2), 2)]:
        stacked = order_near(strip([2, 3, 2], [-1, -1]), heights).stacked.tolist()
        assert sorted(stacked) == sorted([[1, 0], [1, 2], [upper, 2 - upper]])


def test_the_flat_pose_is_the_one_that_rigid_panels_reach_from_any_plane():
    structure = pattern("miura", rows=4, cols=5, fold=180)
    model = Model.from_sheet(structure.sheets[0])
    tilted = replace(model, points=model.arrays()[0] @ Rotation.from_rotvec([2, 1, 0]).as_matrix() + 40)
    order = tilted.order()
    assert np.array_equal(order.face_orders, model.order().face_orders)
    assert pdist(order.positions) == pytest.approx(pdist(fold(structure, frames=2).positions[-1]), abs=1e-3)


def test_unfolded_edges_add_no_panel():
    model = Model.from_grid(
        range(13), range(7), lambda f, g: (g == f + 1 and g % 4 == 0) * (-1) ** (g % 12 // 4)
    )
    order = model.triangulated().order()
    assert (len(order.stacked), len(order.face_orders)) == (3, 24 * (2 * 4 + 2))


def test_patterns_that_do_not_close_are_told_apart():
    model = Model.from_grid(range(3), range(3), lambda f, g: 1 if g == 1 else -1)
    skewed = model.points.copy()
    skewed[1, 0] += 0.2
    assert model.order().found
    for wrong in (replace(model, points=skewed), replace(model, creases={**model.creases, (1, 4): 0})):
        assert wrong.order().outcome is Outcome.NOT_FLAT
        assert len(wrong.order().faults)
    assert replace(model, points=skewed, creases={**model.creases, (1, 4): None}).order().found


def test_thirds_that_were_rounded_still_fold_as_a_letter():
    assert strip([0.3334, 0.3333, 0.3334], [1, 1]).order().found
    assert strip([0.34, 0.32, 0.34], [1, 1]).order().outcome is Outcome.NO_ORDER


def test_a_panel_with_a_slit_may_lie_both_over_and_under_another():
    # The sheet is folded in half by a valley on one side of a slit across it, and a mountain on the other.
    creases = {(1, 2): -1, (5, 6): 1, (1, 5): None, (2, 6): None, (0, 4): None}
    model = Model.from_grid(range(5), range(3), lambda *faces: creases.get(faces, 0))
    order = model.order()
    assert order.found
    assert [1, 2, 1] in order.face_orders.tolist()
    assert [5, 6, -1] in order.face_orders.tolist()


def test_pieces_are_ordered_together_only_where_the_motion_piles_them():
    one = strip([1, 1], [-1])
    faces = one.faces + [[vertex + 6 for vertex in face] for face in one.faces]
    both = Model(np.vstack([one.points, one.points + 5]), faces, {(1, 4): -1, (7, 10): -1})
    assert both.order().stacked.tolist() == [[1, 0], [3, 2]]
    flat = one.order().positions
    under = np.add(flat, [0.3, -1, 0]) * [1, -1, -1] - [0, 0, 0.005]
    order = both.order(frames=np.vstack([flat, under])[None])
    assert order.stacked.tolist() == [[1, 0], [0, 2], [0, 3], [1, 2], [1, 3], [2, 3]]
    assert len(both.order(frames=np.vstack([flat, under - [0, 0, 1]])[None]).stacked) == 2


def test_a_sheet_without_creases_has_an_empty_order():
    order = Model(np.eye(3), [[0, 1, 2]], {}).order()
    assert order.found
    assert order.face_orders.shape == (0, 3)
    assert order.positions == pytest.approx(np.eye(3))


def test_it_gives_up_when_its_effort_is_spent_and_can_be_cancelled(monkeypatch):
    model, seen = strip([1] * 8, [1] * 7), []
    assert model.order(monitor=Monitor(seen.append)).found
    assert seen[-1] == 1
    with pytest.raises(Cancelled):
        model.order(monitor=Monitor(cancel=lambda: True))
    monkeypatch.setattr(order_search, "_MOST_CLAUSES", 1)
    assert model.order().outcome is Outcome.GAVE_UP


@needs_shared
@pytest.mark.parametrize("name", ["Sailboat", "Kabuto", "Crane", "Pinwheel", "Pig", "Minotaur", "Cat"])
def test_real_models_pass_the_independent_checker(name):
    for model in (Model.from_file(name), Model.from_file(name).triangulated()):
        assert model.faults(model.order()) == {}


@needs_shared
def test_every_real_model_but_the_bad_twist_has_an_order():
    outcomes = {path.stem: Model.from_file(path.stem).order().outcome for path in MODELS.glob("*.fold")}
    assert outcomes.pop("no_layer_order_ku_Bad_Twist") is Outcome.NO_ORDER
    assert set(outcomes.values()) == {Outcome.FOUND}


@needs_shared
@pytest.mark.parametrize("name", ["Crane", "Bull"])
def test_the_order_of_a_rounded_drawing_is_valid_for_the_exact_one(name):
    model = Model.from_file(name)
    rounded = replace(model, points=np.round(model.points @ [[0.8, 0.6], [-0.6, 0.8]], 4))
    assert model.faults(rounded.order()) == {}

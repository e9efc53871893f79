import numpy as np
import pytest
from rfs.core.paper.elements import bar_lengths, hinge_angles, triangle_shapes
from rfs.core.paper.region_mesh import region_triangles
from scipy.spatial.transform import Rotation


@pytest.mark.parametrize(("measure", "nodes"), [(bar_lengths, 2), (triangle_shapes, 3), (hinge_angles, 4)])
def test_the_derivatives_match_finite_differences(measure, nodes):
    points = np.random.default_rng(nodes).standard_normal((3, nodes, 20))
    steps = 1e-6 * np.eye(3 * nodes).reshape(-1, nodes, 3, 1).swapaxes(1, 2)
    columns = np.stack([(measure(points + h)[0] - measure(points - h)[0]) / 2e-6 for h in steps], axis=-2)
    assert measure(points, True)[1] == pytest.approx(columns, rel=1e-4, abs=1e-6)


def test_a_triangle_has_its_sides_and_half_angles():
    measures = triangle_shapes(np.array([[0, 4, 0], [0, 0, 3], [0, 0, 0]], float)[..., None])[0][:, 0]
    assert measures == pytest.approx([5, 3, 4, *np.log([1, 1 / 3, 1 / 2])])


@pytest.mark.parametrize("angle", [-3.0, -0.4, 0.0, 1.2])
def test_a_positive_angle_turns_the_second_triangle_right_handedly(angle):
    far = Rotation.from_rotvec([angle, 0, 0]).apply([0.3, -1, 0])
    assert hinge_angles(np.array([(0, 0, 0), (2, 0, 0), (3, 1, 0), far]).T[..., None])[0] == pytest.approx(
        angle
    )


@pytest.mark.parametrize("seed", range(6))
def test_a_region_is_covered_once_by_triangles_that_meet_edge_to_edge(seed):
    random, turns = np.random.default_rng(seed), np.linspace(0, 2 * np.pi, 90, endpoint=False)
    rim = (1 + 0.6 * np.sin(random.integers(2, 6) * turns + random.random())) * np.exp(1j * turns)
    turn = Rotation.random(random_state=seed)
    outline = turn.apply(np.column_stack([rim.real, rim.imag, 0 * turns]))
    inner, triangles = region_triangles(outline, turn.apply([0, 0, 1]), 0.12, 0.6)
    first, second, third = np.vstack([outline, inner])[triangles.T]
    areas = np.cross(second - first, third - first) @ turn.apply([0, 0, 1]) / 2
    sides = {(a, b) for row in triangles.tolist() for a, b in zip(row, row[1:] + row[:1], strict=True)}
    assert len(inner) > 100 and areas.min() > 0
    assert areas.sum() == pytest.approx((rim.conj() * np.roll(rim, -1)).imag.sum() / 2)
    assert {side for side in sides if side[::-1] not in sides} == {(i, (i + 1) % 90) for i in range(90)}

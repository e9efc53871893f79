from itertools import islice

import numpy as np
import pytest
from rfs.core.numerics.least_squares import SparseModel, least_squares
from scipy import sparse


def valley(point, steepness=10.0):
    """Rosenbrock's residuals, for each pair of unknowns. They vanish at (1, 1)."""
    x, y = point.reshape(-1, 2).T
    return np.stack([steepness * (y - x**2), 1 - x], axis=1).ravel()


def linearizer(steepness=10.0, across=None):
    def linearize(state):
        blocks = [[[-2 * steepness * x, steepness], [-1, 0]] for x in state.point[::2]]
        damping = np.repeat(np.broadcast_to(state.caution, len(blocks)), 2)
        return SparseModel.from_jacobian(sparse.block_diag(blocks, "csr"), damping, across)

    return linearize


def steps_to_converge(search):
    return next(index for index, state in enumerate(islice(search, 2000)) if np.all(state.cost < 1e-20))


def test_it_only_goes_downhill_in_bounded_steps_to_the_least_squares():
    search = least_squares(valley, linearizer(), np.array([-1.2, 1.0]), longest=0.2)
    points, costs = zip(*((state.point, state.cost) for state in islice(search, 80)), strict=True)
    assert (np.diff(costs) <= 0).all() and np.abs(np.diff(points, axis=0)).max() <= 0.2 + 1e-12
    assert points[-1] == pytest.approx([1, 1])


def test_the_second_order_correction_follows_a_narrow_valley_in_fewer_steps():
    def count(**method):
        start = np.array([-1.2, 1.44])
        return steps_to_converge(least_squares(lambda p: valley(p, 1e3), linearizer(1e3), start, **method))

    assert count(second_order=SparseModel.change) < count() / 3


def test_independent_parts_go_as_each_would_alone():
    starts, labels = np.random.default_rng(0).uniform(-2, 2, (5, 2)), np.repeat(np.arange(5), 2)
    together = least_squares(valley, linearizer(), starts.ravel(), caution=np.ones(5), parts=(labels, labels))
    alone = [next(islice(least_squares(valley, linearizer(), start), 6, None)).point for start in starts]
    assert next(islice(together, 6, None)).point == pytest.approx(np.ravel(alone))


def test_one_old_model_converges_with_acceleration():
    made = []

    def once(state):
        made.append(state)
        return linearizer()(state)

    assert steps_to_converge(least_squares(valley, once, np.array([1.1, 1.2]), caution=0.0, reuse=True)) < 15
    assert len(made) == 1


def test_steps_stay_square_to_a_direction():
    search = least_squares(valley, linearizer(across=np.array([1.0, 0])), np.array([0.5, 3.0]))
    assert next(islice(search, 20, None)).point == pytest.approx([0.5, 0.25])

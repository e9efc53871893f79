import numpy as np
from foldables import miura, vertex
from rfs.core import Mechanism
from rfs.core.solver.branches.straight_folds import straight_folds


def test_each_straight_line_across_a_sheet_is_a_fold():
    mechanism = Mechanism(miura(4, 5, None))
    folds = [direction[:, 0] for direction in straight_folds(mechanism, 1e-13)]
    assert [np.count_nonzero(rates) for rates in folds] == [5, 5, 5]
    for rates in folds:
        assert np.abs(mechanism.residual(4 * rates)).max() < 1e-12


def test_a_generic_vertex_has_none():
    assert not list(straight_folds(Mechanism(vertex([50, 70, 130, 110])), 1e-13))

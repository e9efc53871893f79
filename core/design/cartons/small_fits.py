"""A few angles that cancel a residual, as near to a start as they can."""

from collections.abc import Callable
from itertools import islice

import numpy as np
from scipy.sparse import csr_matrix

from ...base.arrays import Array, largest
from ...numerics.least_squares import Iterate, SparseModel, least_squares

_NUDGE = 1e-7
_DAMPING = 1e-4
"""It never falls below this, or the angles would chase the rounding of the drawing."""
_LONGEST_STEP = 0.5
_MOST_STEPS = 30
_SETTLED = 1e-11


def fit_angles(
    residuals_at: Callable[[Array], Array], start: Array, enough: float = _SETTLED
) -> tuple[Array, float]:
    """Return the angles and the largest residual. ``residuals_at`` takes and gives a row for each trial.

    A residual below ``enough`` is left as it is.
    """

    def linearize(state: Iterate[SparseModel]) -> SparseModel:
        slopes = (residuals_at(state.point + _NUDGE * np.eye(len(start))) - state.residual) / _NUDGE
        return SparseModel.from_jacobian(
            csr_matrix(slopes.T), np.full(len(start), _DAMPING * max(state.caution, 1.0))
        )

    steps = least_squares(
        lambda angles: residuals_at(angles[None])[0], linearize, start, longest=_LONGEST_STEP
    )
    for state in islice(steps, _MOST_STEPS if len(start) else 1):
        if largest(state.residual) < enough or (state.step is not None and largest(state.step) < _SETTLED):
            break
    return state.point, largest(state.residual)

"""Which way a structure leaves a singular pose, such as a flat sheet.

Branches meet there, and a perfect structure would take whichever rounding favours. A real one is
pre-creased. So for its first few degrees, constraints that do no work tie it to the branch of its fold.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array, largest
from ..kinematics.mechanism import Mechanism
from ..numerics.rank import nullity

GUIDED_TURN = np.radians(6.0)
"""Nearer to flat, the loops of a large sheet are too weak to keep it on one branch."""
_DEGREE = 4
"""Of the polynomials by which MuJoCo couples joints."""
_SAMPLES = 8
_SEARCH = np.linspace(0, 1, 65)[1:]
_ON_BRANCH = 0.02
"""The misfit, over the guided turn, within which a structure that swings back is guided again."""


@dataclass(frozen=True, eq=False)
class Guide:
    """The turns of some coupled hinges from the start, as polynomials in that of their ``lead``."""

    lead: int
    followers: Array
    coefficients: Array
    """(followers, degree), from the first power up."""

    def applies(self, turns: Array, is_active: bool) -> bool:
        lead = turns[self.lead]
        if abs(lead) >= GUIDED_TURN:
            return False
        misfit = turns[self.followers] - self.coefficients @ lead ** np.arange(1, _DEGREE + 1)
        return is_active or largest(misfit) < _ON_BRANCH * GUIDED_TURN


def find_guides(mechanism: Mechanism, angles_at: Callable[[float], Array], precision: float) -> list[Guide]:
    """Return a guide for each group of coupled hinges that a path takes out of a singular pose."""
    loops, start = mechanism.loops, angles_at(0.0)
    groups, guides = mechanism.hinge_groups, []
    for group in np.unique(groups[loops.hinges]).tolist():
        hinges = np.flatnonzero(groups == group)
        end = next((t for t in _SEARCH if largest((angles_at(t) - start)[hinges]) >= GUIDED_TURN), 1.0)
        before, after = (mechanism.constraint_matrix(pose)[:, hinges] for pose in (start, angles_at(end)))
        if nullity(before, precision) <= nullity(after, precision):
            continue
        times = np.linspace(0, end, _SAMPLES + 1)[1:]
        turns = np.array([angles_at(time)[hinges] for time in times]) - start[hinges]
        lead = int(np.abs(turns[-1]).argmax())
        powers = turns[:, lead, None] ** np.arange(1, _DEGREE + 1)
        coefficients = np.linalg.lstsq(powers, np.delete(turns, lead, axis=1), rcond=1e-9)[0]
        guides.append(Guide(int(hinges[lead]), np.delete(hinges, lead), coefficients.T))
    return guides

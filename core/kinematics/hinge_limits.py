"""How far each hinge may turn: by default, until its two facets lie on one another."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from ..base.arrays import Array
from ..schema.stages import HingeKey, Stage
from .facet_hinge_graph import Hinges

_SHUT = 1e-4
"""A hinge within this of 180° starts flat-folded, and geometry cannot tell on which side."""


FindHinges = Callable[[Iterable[HingeKey]], Array]


def hinge_limits(hinges: Hinges, precision: float, stages: Sequence[Stage], find_hinges: FindHinges) -> Array:
    """Return (hinges, 2) limits, in radians from the home pose.

    A hinge that starts flat-folded opens towards its first target, or half a turn either way without one.
    """
    noise = 10 * precision
    # Rounding must not leave a flat sheet's limits a hair short of its 180° targets.
    home = np.where(np.abs(hinges.home) <= noise, 0.0, hinges.home)
    shut = np.abs(home) >= np.pi - max(_SHUT, noise)
    if shut.any():
        home = np.where(shut, -np.pi * _first_directions(hinges, stages, find_hinges), home)
    defaults = np.stack([-np.pi - home, np.pi - home], axis=1)
    limits = np.where(np.isnan(hinges.limits), defaults, hinges.limits)
    # One given limit beyond the other's default takes that default along.
    return np.where(np.isnan(hinges.limits), np.sort(limits, axis=1), limits)


def _first_directions(hinges: Hinges, stages: Sequence[Stage], find_hinges: FindHinges) -> Array:
    directions = np.sign(hinges.initial)
    own = np.sign(hinges.targets * hinges.stiffness)
    for stage in stages:
        for angles in (stage.drive, stage.targets):
            wanted = own
            if angles is not None:
                wanted = np.zeros(len(hinges) + 1)
                wanted[find_hinges(angles)] = np.sign(np.nan_to_num(list(angles.values())))
            directions = np.where(directions == 0, wanted[: len(hinges)], directions)
    return np.where(directions == 0, own, directions)

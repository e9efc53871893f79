"""How much shorter than the longest a run's steps must be, for its constraints to hold."""

import numpy as np

from ..base.arrays import Array

HOPELESS = 1e-5
"""A step, over the longest, at which the run is given up."""
_SHORTEST = 1e-3
"""A strain that steps this short do not avoid is a jump, as when two edges slide over one another."""
_BOLDER, _WARIER, _AT_EASE = 1.3, 2.5, 0.4
"""Steps grow by the first while the strains fall or are under the third, and shrink by the second."""
_CREEP = 0.02
"""What a burst may add to a strain that it took over. No step is short enough to undo that at once."""
_MOST_CARE, _SAVED_CARE = 8.0, 1500.0
"""Short steps cure what gives at an impact or a sharp turn, but not constraints that are at odds. So they
are rationed: the first for each longest step of the way, of which up to the second can be saved."""


class Pacing:
    def __init__(self) -> None:
        self.share = 1.0
        """The next step, over the longest."""
        self._care, self._strains = _SAVED_CARE, np.zeros(1)

    def accepts(self, share: float, count: int, strains: Array, is_sound: bool) -> bool:
        """Judge a burst of steps by its ``strains``: how far constraints gave, over what they may."""
        self._care -= count
        is_tight = (strains < np.maximum(1.0, self._strains + _CREEP)).all()
        if not (is_sound and (is_tight or self._care < 0 or share < _SHORTEST)):
            self.share = share / _WARIER
            return False
        is_steady = strains < self._strains + (strains > 1) * _CREEP * _AT_EASE
        if ((strains < _AT_EASE) | is_steady).all() or (self._care < 0 and self.share < 1 / _MOST_CARE):
            self.share = min(1.0, self.share * _BOLDER)
        self._care = float(np.clip(self._care + _MOST_CARE * count * share, -count, _SAVED_CARE))
        self._strains = strains
        return True

"""How a file writes angles."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base.arrays import Array

_UNBOUNDED = 1e300
"""Stands for an infinite limit, which JSON cannot write."""


@dataclass(frozen=True)
class AngleStyle:
    """Either FOLD's degrees, valley positive, or the core's own radians, mountain positive."""

    as_in_fold: bool

    def write(self, angles: Any) -> Array:
        """Return the file's numbers: of those that read back the same, the one with the fewest digits."""
        angles = np.asarray(angles, float)
        written = angles
        if self.as_in_fold:
            plain = written = -np.degrees(angles)
            with np.errstate(all="ignore"):
                for nearby in (
                    np.nextafter(plain, np.inf),
                    np.nextafter(plain, -np.inf),
                    plain,
                    plain.round(9),
                ):
                    written = np.where(self.read(nearby) == angles, nearby, written)
        return np.clip(written, -_UNBOUNDED, _UNBOUNDED) + 0.0

    def read(self, numbers: Any) -> Array:
        numbers = np.where(np.abs(numbers) >= _UNBOUNDED, np.copysign(np.inf, numbers), numbers)
        return -np.radians(numbers) + 0.0 if self.as_in_fold else numbers

    @property
    def bounds(self) -> slice:
        """Puts (lower, upper) back in order after a change of sign."""
        return slice(None, None, -1 if self.as_in_fold else 1)


FOLD_DEGREES = AngleStyle(as_in_fold=True)
RADIANS = AngleStyle(as_in_fold=False)

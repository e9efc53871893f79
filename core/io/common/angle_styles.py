"""How a file writes angles."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...base.arrays import Array
from ...schema.hinge_settings import HINGE_SETTINGS, Columns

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

    def write_columns(self, columns: Columns) -> Columns:
        """Return hinge settings as the file has them."""
        return self._converted(columns, self.write)

    def read_columns(self, columns: Columns) -> Columns:
        return self._converted(columns, self.read)

    def _converted(self, columns: Columns, convert: Callable[[Array], Array]) -> Columns:
        result = dict(columns)
        angles = [setting for setting in HINGE_SETTINGS if setting.is_angle]
        for setting in angles:
            # A change of sign makes the lower of a pair of bounds the upper.
            others = [s for s in angles if s.sheet_field == setting.sheet_field and s is not setting]
            result[setting.name] = convert(
                columns[(others[0] if others and self.as_in_fold else setting).name]
            )
        return result


FOLD_DEGREES = AngleStyle(as_in_fold=True)
RADIANS = AngleStyle(as_in_fold=False)

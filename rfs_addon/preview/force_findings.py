"""The forces that were last found for a structure."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.analysis.forces.force_results import Forces
from ...core.analysis.forces.torque_shades import TorqueShades
from ..scene.physics_fields import LOADS
from ..scene.sheets import Sheets


@dataclass(frozen=True, eq=False)
class ForceFindings:
    forces: Forces
    torques: TorqueShades
    loads: tuple[Any, ...]
    """The settings that they were found with."""

    def frame_at(self, time: float) -> int:
        return int(np.abs(self.forces.times - time).argmin())

    def fits(self, sheets: Sheets) -> bool:
        return self.loads == loads_of(sheets)


def loads_of(sheets: Sheets) -> tuple[Any, ...]:
    return tuple(getattr(sheets.settings.physics, name) for name in LOADS)

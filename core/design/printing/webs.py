"""Living hinges: a thin web in the mid-plane, across the gap between two panels."""

import numpy as np
from manifold3d import Manifold

from ..thick_panels.booleans import bar
from .floor_plan import FloorPlan, Line
from .hinge_sizes import HingeSizes

_INSET = 0.05
"""Of its thickness: how far a web stops short of the panels' ends."""
_SHORTEST = 2.0
"""In its thicknesses."""


def webs_along(line: Line, plan: FloorPlan, sizes: HingeSizes) -> list[Manifold]:
    """Return none if the panels have no room. A web runs on until a bevel has risen above it."""
    half = sizes.web_thickness / 2
    reach = sizes.setback + half * (1 + np.tan(line.fold / 2))
    profile = np.array([[reach, half], [reach, -half], [-reach, -half], [-reach, half]])
    return [
        bar(line.frame, profile, start + _INSET * sizes.web_thickness, end - _INSET * sizes.web_thickness)
        for start, end in plan.stretches(line, reach, [])
        if end - start > _SHORTEST * sizes.web_thickness
    ]

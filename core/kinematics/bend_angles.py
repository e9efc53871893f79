"""The label of a motion in which panels bend: where, and how much."""

import numpy as np

from ..base.arrays import Array
from ..base.messages import Notice
from ..schema.structure import EdgeKind
from .mechanism import Mechanism

VISIBLE_BEND = np.radians(0.01)


def bends(mechanism: Mechanism, angles: Array) -> tuple[Array, Array]:
    """Return the BEND hinges that move in (poses, hinges) angles, most bent first, and how far."""
    peaks = np.abs(angles).max(axis=0, initial=0.0) * (mechanism.hinges.kinds == EdgeKind.BEND)
    hinges = np.argsort(-peaks, kind="stable")[: (peaks > VISIBLE_BEND).sum()]
    return hinges, peaks[hinges]


def bending_notice_for(mechanism: Mechanism, angles: Array) -> Notice | None:
    """Say where and how much some (poses, hinges) angles bend the panels, or return None if they do not."""
    hinges, peaks = bends(mechanism, angles)
    if not len(hinges):
        return None
    worst = [
        f"{np.degrees(peak):.3g}° at {mechanism.hinge_label(hinge)}"
        for hinge, peak in zip(hinges[:3], peaks, strict=False)
    ]
    more = f", and less at {len(hinges) - 3} more" if len(hinges) > 3 else ""
    message = f"Bent: this motion is not rigid. Panels bend by {', '.join(worst)}{more}."
    return Notice("bent", message, mechanism.hinge_place(hinges))

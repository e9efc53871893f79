"""Give a thin structure solid panels with the same motion."""

from dataclasses import replace

import numpy as np

from ...base.arrays import is_number, largest, lengths, normalized
from ...base.errors import InputError, LockedError
from ...base.monitor import Cancel, Monitor, Progress
from ...kinematics.mechanism import Mechanism, as_mechanism
from ...kinematics.motion import Motion
from ...schema.structure import Structure
from . import offset_panels, tapered_panels
from .amounts import part_way
from .leaves import is_thickened
from .thick_structure import Thickened, motion_of

MOST_FACETS = 2_500
_THICKNESSES = (1e-3, 1.0)
"""In median edge lengths."""
_USUAL_THICKNESS = 0.03
_LARGEST_AMOUNT = 100.0


def thicken(
    structure: Structure | Mechanism,
    thickness: float,
    *,
    taper: bool = False,
    amount: float = 1.0,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Structure:
    """Return the structure with solid panels of a thickness, as a length. Its last notices describe them.

    The panels are offset from their hinges on arms, or with ``taper`` centred on them and bevelled.
    Hinges keep their order and their motion. ``amount`` scales every target first, for panels that cannot
    go the whole way. Raises an InputError where the technique does not apply, and a LockedError for a
    pattern that cannot move.
    """
    return _thickened(as_mechanism(structure), thickness, taper, amount, Monitor(progress, cancel)).structure


def thickened(
    structure: Structure,
    thickness: float,
    taper: bool,
    amount: float,
    *,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Thickened:
    """As ``thicken``, with the thin facet of each new one and only new notices. 0 is a usual thickness."""
    thin = Mechanism(replace(structure, notices=()))
    return _thickened(
        thin, thickness or _USUAL_THICKNESS * thin.edge_length, taper, amount, Monitor(progress, cancel)
    )


def design_motion(thin: Mechanism, thickness: float, amount: float, monitor: Monitor) -> Motion:
    """Return the motion that panels are to be made for, or raise the error that rules all panels out."""
    # Rounded outlines have short edges, which say nothing of their panels' size.
    size = max(thin.edge_length, float(np.median(lengths(thin.facets.areas))) ** 0.5)
    least, most = _THICKNESSES[0] * thin.edge_length, _THICKNESSES[1] * size
    if not (is_number(thickness) and least * 0.999 <= thickness <= most * 1.001):
        raise InputError(f"The thickness is {thickness}. For this pattern, use {least:.3g} to {most:.3g}.")
    if not (is_number(amount) and 0 < abs(amount) <= _LARGEST_AMOUNT):
        raise InputError(
            f"The amount is {amount}. Use a number from -100 to 100 but 0, where 1 is the full fold."
        )
    if not len(thin.hinges):
        raise InputError("Solid panels need a fold, but this structure has no hinges. Add creases.")
    if len(thin.facets) > MOST_FACETS:
        raise InputError(
            f"This structure has {len(thin.facets):,} facets, and for solid panels the limit is "
            f"{MOST_FACETS:,}. Thicken a part of it."
        )
    motion = motion_of(thin if amount == 1 else Mechanism(part_way(thin.structure, amount)), monitor)
    if motion.status == "locked":
        raise LockedError(f"The pattern is locked, so there is no motion to thicken. {motion.reason}")
    return motion


def check_flat(thin: Mechanism, needing: str) -> None:
    """Raise an InputError unless the structure is one flat sheet."""
    facets = thin.facets
    heights = facets.vertices[facets.corners] @ normalized(facets.areas.sum(axis=0))
    if is_thickened(thin):
        fault = "has 3 sheets, with solid panels already. Use its thin pattern"
    elif len(thin.structure.sheets) > 1:
        fault = f"has {len(thin.structure.sheets)} sheets. Use each sheet on its own"
    elif np.ptp(heights) > thin.tolerance or largest(thin.hinges.home) > 1:
        fault = "is not flat in its home pose. Use its crease pattern"
    else:
        return
    raise InputError(f"{needing} need one flat sheet, but this structure {fault}.")


def _thickened(thin: Mechanism, thickness: float, taper: bool, amount: float, monitor: Monitor) -> Thickened:
    if not taper:
        check_flat(thin, "Offset panels")
    motion, rest = design_motion(thin, thickness, amount, monitor.part(0.0, 0.1)), monitor.part(0.1, 1.0)
    if taper:
        thick = tapered_panels.taper(motion, float(thickness), amount, rest).thick
    else:
        thick = offset_panels.offset(motion, float(thickness), rest)
    monitor.advance(1.0)
    return thick

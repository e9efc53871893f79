"""Give a thin, flat pattern solid panels with the same motion.

The hinges stay where they are, in the plane of the pattern, so the kinematics cannot change. Each panel is
moved off that plane, far enough that the folded panels stack, and reaches its hinges by arms.
"""

from dataclasses import replace

import numpy as np

from ...analysis.collisions.contact import find_collision
from ...base.arrays import Array, is_number, largest, normalized
from ...base.errors import InputError, LockedError
from ...base.messages import Notice, Place
from ...base.monitor import Cancel, Monitor, Progress
from ...kinematics.mechanism import Mechanism, as_mechanism
from ...kinematics.motion import Motion
from ...schema.structure import Structure
from ...solver.recovery import plan
from .clashes import find_clashes
from .margins import Outlines, cut_back
from .offsets import Stacking
from .solids import ARMS, TOPS, Panels

MOST_FACETS = 2_500
_THICKNESSES = (1e-3, 1.0)
"""In median edge lengths."""
_FRAMES_A_STAGE = 36
_MOST_ATTEMPTS = 8
_MARGINS = (0.0, 0.25, 0.5, 1.0, 2.0, 4.0)
"""How far panels are cut back from their hinges, in thicknesses. The least that needs no holes is taken."""


def thicken(
    structure: Structure | Mechanism,
    thickness: float,
    *,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Structure:
    """Return the structure with solid panels of a thickness, as a length. Its last notices describe them.

    Hinges keep their order and their motion. Raises an InputError where the technique does not apply,
    and a LockedError for a pattern that cannot move.
    """
    thin, monitor = as_mechanism(structure), Monitor(progress, cancel)
    _check(thin, thickness)
    frames = 1 + _FRAMES_A_STAGE * max(1, len(thin.structure.stages))
    motion = _motion(thin, frames, monitor.part(0.0, 0.2))
    if motion.status == "locked":
        raise LockedError(f"The pattern is locked, so there is no motion to thicken. {motion.reason}")
    refusal, best = None, None
    for index, margin in enumerate(_MARGINS):
        if (outlines := cut_back(thin, margin * thickness)) is None:
            break
        try:
            part = monitor.part(1 - 0.8 / (index + 1), 1 - 0.8 / (index + 2))
            thick = _stack(motion, outlines, float(thickness), part)
        except InputError as error:
            refusal = error
            continue
        if thick.notices[-1].kind != "needs-clearance":
            best = thick
            break
        best = best or thick
    if best is None:
        raise refusal or InputError("The facets are too slender to become panels. Merge the slenderest.")
    monitor.advance(1.0)
    return best


def _motion(mechanism: Mechanism, frames: int, monitor: Monitor) -> Motion:
    trajectory = plan(mechanism, 1.0, monitor.part(0.0, 0.75))
    return trajectory.sample(trajectory.frame_times(frames), progress=monitor.part(0.75, 1.0).advance)


def _stack(motion: Motion, outlines: Outlines, thickness: float, monitor: Monitor) -> Structure:
    """Offset the panels, and part those that still meet, until none do."""
    stacking = Stacking(motion, outlines.margin / thickness)
    for attempt in range(_MOST_ATTEMPTS):
        offsets = stacking.offsets()
        if offsets is None:
            raise InputError(
                "The panels cannot be stacked: the fold asks for layers that lie both over and under one "
                "another, as in a twist or a tuck. Fold by smaller angles, or use thinner panels."
            )
        panels = Panels(motion, outlines, thickness, offsets)
        pairs, frames = find_clashes(motion, panels, monitor.part(attempt / 4, (attempt + 1) / 4))
        arms, owners = pairs - panels.shape.facets.first_facet[ARMS], panels.owners()[pairs]
        solid = (arms < 0).all(axis=1)
        if not solid.any():
            thick = panels.structure()
            summary = _summary(thick, thickness, outlines.margin, offsets)
            return replace(thick, notices=(*thick.notices, summary, *_warnings(thick, arms, monitor)))
        if not stacking.part(owners[solid], frames[solid]):
            break
    first = np.flatnonzero(solid)[frames[solid].argmin()]
    raise InputError(
        f"The panels of facets {owners[first, 0]} and {owners[first, 1]} would collide "
        f"{motion.times[frames[first]]:.0%} of the way through the fold, however they are offset. "
        "Use thinner panels or smaller angles, and check that the thin pattern does not collide.",
        motion.mechanism.facets.place(*owners[first]),
    )


def _check(thin: Mechanism, thickness: float) -> None:
    facets = thin.facets
    least, most = (share * thin.edge_length for share in _THICKNESSES)
    if not (is_number(thickness) and least * 0.999 <= thickness <= most * 1.001):
        raise InputError(f"The thickness is {thickness}. For this pattern, use {least:.3g} to {most:.3g}.")
    heights = facets.vertices[facets.corners] @ normalized(facets.areas.sum(axis=0))
    if len(thin.structure.sheets) > 1:
        fault = f"has {len(thin.structure.sheets)} sheets. Thicken each sheet on its own"
    elif np.ptp(heights) > thin.tolerance or largest(thin.hinges.home) > 1:
        fault = "is not flat in its home pose. Thicken its crease pattern"
    elif not len(thin.hinges):
        fault = "has no hinges. Add creases"
    elif len(facets) > MOST_FACETS:
        fault = f"has {len(facets):,} facets, and the limit is {MOST_FACETS:,}. Thicken a part of it"
    else:
        return
    raise InputError(f"Offset panels need one flat sheet, but this structure {fault}.")


def _summary(thick: Structure, thickness: float, margin: float, offsets: Array) -> Notice:
    unit = "" if thick.unit == "unit" else f" {thick.unit}"
    message = f"Made {len(offsets)} solid panels, {thickness:g}{unit} thick"
    if margin:
        message += f" and cut back from their hinges by {margin:.3g}{unit}"
    if (reach := (largest(offsets) - 0.5) * thickness) > 0:
        message += f". Arms hold them up to {reach:.3g}{unit} off the plane of the hinges"
    return Notice("thickened", f"{message}.", Place(facets=((TOPS, int(np.abs(offsets).argmax())),)))


def _warnings(thick: Structure, crossing: Array, monitor: Monitor) -> list[Notice]:
    """``crossing`` holds pairs of arms, with a negative number for a panel."""
    arms = np.unique(crossing[crossing >= 0]).tolist()
    if not arms:
        # Something may still pass through between the frames.
        collision = find_collision(_motion(Mechanism(thick), 2, Monitor(lambda _: monitor.pulse(), None)))
        return [] if collision is None else [Notice("needs-clearance", collision.message, collision.place)]
    message = (
        f"{len(arms)} of the arms pass through other panels or arms as it folds. "
        "A real structure needs clearance holes there, which are not modelled."
    )
    return [Notice("needs-clearance", message, Place(facets=tuple((ARMS, arm) for arm in arms)))]

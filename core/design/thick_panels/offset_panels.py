"""Offset panels for a thin, flat pattern.

The hinges stay where they are, in the plane of the pattern, so the kinematics cannot change. Each panel is
moved off that plane, far enough that the folded panels stack, and reaches its hinges by arms.
"""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, largest
from ...base.errors import InputError
from ...base.messages import Notice, Place
from ...base.monitor import Monitor
from ...base.phrases import counted, percent
from ...kinematics.motion import Motion
from .clashes import find_clashes, swept_collision
from .leaves import ARMS, TOPS
from .margins import Outlines, cut_back
from .offsets import Stacking
from .prisms import TOUCHING, prism_sheets
from .solid_arms import PLAY, armed_panels
from .thick_structure import Panels, Thickened, finer

MOST_SOLID_HINGES = 200
"""Each takes about 60 facets, and a tenth of a second."""
_SOLID_MARGINS = 3
"""How many of the margins that work are tried with solid arms."""
_MOST_ATTEMPTS = 8
_MARGINS = (0.0, 0.25, 0.5, 1.0, 2.0, 4.0)
"""How far panels are cut back from their hinges, in thicknesses. The least that works is taken."""
_CARE = ((2, 1.0), (4, 3.0))
"""The frames to each given one by which holes are cut, and a factor on their play."""


@dataclass(frozen=True, eq=False)
class _Stack:
    """Panels that clear one another, on arms of no thickness."""

    panels: Panels
    outlines: Outlines
    thickness: float
    offsets: Array
    crossing: Array
    """The arms that pass through something."""

    @property
    def needs_arms(self) -> bool:
        return bool(self.outlines.margin or largest(self.offsets) > TOUCHING)


def offset(motion: Motion, thickness: float, monitor: Monitor) -> Thickened:
    """Where no solid arms fit, the result has thin ones, and a notice that says so."""
    thin, refusal, stacks = motion.mechanism, None, []
    for index, margin in enumerate(_MARGINS):
        if (outlines := cut_back(thin, margin * thickness)) is None:
            break
        part = monitor.part(1 - 0.5**index, 1 - 0.5 ** (index + 1))
        try:
            stacks.append(stack := _stack(motion, outlines, thickness, part.part(0.0, 0.2)))
        except InputError as error:
            refusal = error
            continue
        if stack.needs_arms and len(thin.hinges) <= MOST_SOLID_HINGES and len(stacks) <= _SOLID_MARGINS:
            if thick := _with_solid_arms(stack, part.part(0.2, 1.0)):
                return thick
        elif not all(len(stack.crossing) for stack in stacks):
            break
    if not stacks:
        raise refusal or InputError("The facets are too slender to become panels. Merge the slenderest.")
    stack = min(stacks, key=lambda stack: bool(len(stack.crossing)))
    thick = stack.panels.thickened()
    return thick.noting(_summary(stack), *_warnings(stack, thick, monitor.part(0.9, 1.0)))


def _stack(motion: Motion, outlines: Outlines, thickness: float, monitor: Monitor) -> _Stack:
    """Offset the panels, and part those that still meet, until none do."""
    stacking = Stacking(motion, outlines.margin / thickness)
    for attempt in range(_MOST_ATTEMPTS):
        offsets = stacking.offsets()
        if offsets is None:
            raise InputError(
                "The panels cannot be stacked: the fold asks for layers that lie both over and under one "
                "another, as in a twist or a tuck. Fold by smaller angles, or use thinner panels."
            )
        panels = Panels(motion, prism_sheets(motion.mechanism, outlines, thickness, offsets))
        clashes = find_clashes(panels, monitor.part(attempt / 4, (attempt + 1) / 4))
        clashes = clashes[np.unique(clashes[:, :2], axis=0, return_index=True)[1]]
        pairs, frames = clashes[:, :2], clashes[:, 2]
        arms, owners = pairs - panels.shape.facets.first_facet[ARMS], panels.owners[pairs]
        solid = (arms < 0).all(axis=1)
        if not solid.any():
            return _Stack(panels, outlines, thickness, offsets, np.unique(arms[arms >= 0]))
        if not stacking.part(owners[solid], frames[solid]):
            break
    first = np.flatnonzero(solid)[frames[solid].argmin()]
    raise InputError(
        f"The panels of facets {owners[first, 0]} and {owners[first, 1]} would collide "
        f"{motion.times[frames[first]]:.0%} of the way through the fold, however they are offset. "
        "Use thinner panels or smaller angles, and check that the thin pattern does not collide.",
        motion.mechanism.facets.place(*owners[first]),
    )


def _with_solid_arms(stack: _Stack, monitor: Monitor) -> Thickened | None:
    for factor, care in _CARE:
        motion = finer(stack.panels.motion, factor)
        armed = armed_panels(
            motion, stack.outlines, stack.thickness, stack.offsets, care * PLAY, monitor.part(0, 0.4)
        )
        if armed is None:
            return None
        thick = Panels(motion, armed.shape).thickened()
        if swept_collision(thick, monitor.part(0.4, 1.0)) is None:
            message = (
                f"Cut clearance for the arms in {counted(armed.holes, 'panel')}, "
                f"which takes up to {percent(1 - armed.least_kept)} of one."
            )
            cut = Notice("clearance-cut", message, figures={"share": 1 - armed.least_kept})
            return thick.noting(_summary(stack), *[cut] * bool(armed.holes))
    return None


def _summary(stack: _Stack) -> Notice:
    unit, offsets, margin = stack.panels.shape.structure.unit, stack.offsets, stack.outlines.margin
    unit = "" if unit == "unit" else f" {unit}"
    message = f"Made {len(offsets)} solid panels, {stack.thickness:g}{unit} thick"
    if margin:
        message += f" and cut back from their hinges by {margin:.3g}{unit}"
    if (reach := (largest(offsets) - 0.5) * stack.thickness) > 0:
        message += f". Arms hold them up to {reach:.3g}{unit} off the plane of the hinges"
    return Notice("thickened", f"{message}.", Place(facets=((TOPS, int(np.abs(offsets).argmax())),)))


def _warnings(stack: _Stack, thick: Thickened, monitor: Monitor) -> list[Notice]:
    notices = []
    if stack.needs_arms:
        cause, remedy = "solid ones found no room", "use thinner panels"
        if len(stack.panels.shape.hinges) > MOST_SOLID_HINGES:
            cause, remedy = f"there are over {MOST_SOLID_HINGES} hinges", "thicken a part of it"
        finding = f"The arms have no thickness, since {cause}."
        notices.append(Notice.from_finding("thin-arms", finding, None, remedy, "taper the panels"))
    if len(stack.crossing):
        message = (
            f"{len(stack.crossing)} of the arms pass through other panels or arms as it folds. "
            "A real structure needs clearance holes there, which are not modelled."
        )
        place = Place(facets=tuple((ARMS, arm) for arm in stack.crossing.tolist()))
        notices.append(Notice("needs-clearance", message, place))
    elif collision := swept_collision(thick, monitor):
        notices.append(Notice("needs-clearance", collision.message, collision.place))
    return notices

"""Tapered panels for a thin structure. The hinges stay in the mid-plane, so the motion is the same."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from itertools import count

import numpy as np
from manifold3d import Manifold

from ...analysis.collisions.contact import find_collision
from ...base.arrays import Array, largest, lengths, normalized
from ...base.errors import InputError
from ...base.messages import Notice
from ...base.monitor import Monitor
from ...base.phrases import counted, degrees, listed, percent
from ...kinematics.mechanism import Mechanism
from ...kinematics.motion import Motion
from ...schema.structure import Sheet
from .amounts import part_way
from .bevels import Bevels
from .booleans import main_part
from .clashes import swept_collision
from .leaves import MIDDLE, hinge_sheet, is_thickened
from .mitres import STRIDE, Mitres
from .plates import Plates, hair_of
from .shells import shell_sheets
from .thick_structure import Panels, Thickened, finer, motion_of

_PLAYS = (0.004, 0.015, 0.05, 0.15)
"""The play of a mitre, in thicknesses. The least is taken with which its panels also clear between poses."""
_GRAZE = 1e-5
"""In edge lengths. Thin layers that cross by so little lie on one another, and mitres can part them."""
_LEAF_TILT = 0.004
_LEAF_DEPTH = 0.01
"""Of its hinge's length, at the most."""
_LEAST_KEPT = 0.98
"""A panel whose largest part has less of what is left of it has been cut in two."""


@dataclass(frozen=True, eq=False)
class Tapered:
    thick: Thickened
    bevels: Bevels
    solids: list[Manifold]
    """One for each plate."""
    motion: Motion
    """The thin one, in frames that are close together."""


def taper(motion: Motion, thickness: float, amount: float, monitor: Monitor) -> Tapered:
    """``amount`` is that by which the motion's targets were scaled already, for the messages."""
    plates = Plates(motion.mechanism)
    _check_shapes(plates)
    check_room(Bevels.from_motion(plates, motion, thickness), amount, "bevels", monitor.part(0.0, 0.0))
    frames = finer(motion, STRIDE)
    # A hair apart, panels that touch stay separate solids however they are rounded.
    bevels = replace(Bevels.from_motion(plates, frames, thickness), setback=hair_of(plates.thin))
    solids = bevelled = bevels.cut(plates.slabs(thickness, bevels.setback))
    mitres, meetings = Mitres(plates, bevelled, frames), Counter[tuple[int, int]]()
    for attempt in count():
        part = monitor.part(1 - 0.5**attempt, 1 - 0.5 ** (attempt + 1))
        panels = Panels(motion, shell_sheets(plates.thin, plates.by_body(solids), _leaves(plates, thickness)))
        thick = panels.thickened()
        if (collision := swept_collision(thick, part.part(0.0, 0.5))) is None:
            break
        if not attempt:
            _check_thin(motion, part.part(0.5, 0.5))
        owners = thick.owners[[list(map(panels.shape.facets.number, pair)) for pair in collision.pairs]]
        pairs = {(first, second) for first, second in np.sort(plates.labels[owners]).tolist()}
        meetings.update(pairs)
        if max(meetings.values()) > len(_PLAYS):
            raise InputError(
                f"The panels of {named_facets(plates, np.sort(owners[0]))} would collide "
                f"{collision.time:.0%} of the way through the fold, however they are trimmed. "
                "Use thinner panels or smaller angles.",
                plates.facets.place(*owners[0]),
            )
        for at, pair in enumerate(sorted(pairs)):
            part.advance(0.5 + at / len(pairs) / 2)
            mitres.part(*pair, _PLAYS[meetings[pair] - 1] * thickness)
        solids = _whole(plates, mitres.solids())
    notices = [_mitre_notice(plates, bevelled, solids, np.unique(list(meetings)))] if meetings else []
    return Tapered(thick.noting(_summary(bevels), *notices), bevels, solids, frames)


def check_room(bevels: Bevels, amount: float, needs: str, monitor: Monitor) -> None:
    """Raise an InputError that names the panels too small for their bevels, and says what would fit."""
    if not (small := bevels.too_small()).any():
        return
    plates, unit = bevels.plates, _unit(bevels)
    facets = np.flatnonzero(small[plates.labels])
    fits, fails, angle = 0, 100, 0.0
    while fails - fits > 1:
        middle = (fits + fails) // 2
        motion = motion_of(Mechanism(part_way(plates.thin.structure, middle / 100)), monitor)
        trial = replace(Bevels.from_motion(plates, motion, bevels.thickness), setback=bevels.setback)
        fits, fails, angle = (
            (fits, middle, angle) if trial.too_small().any() else (middle, fails, trial.sharpest)
        )
    is_flat = bevels.sharpest > np.radians(179.9)
    finding = (
        f"The panels of {named_facets(plates, facets)} are too small for their {needs} at a thickness of "
        f"{bevels.thickness:g}{unit}, as the fold reaches {degrees(bevels.sharpest)}."
    )
    remedies, figures = [], {"largest_angle": np.degrees(angle), "amount": amount * fits / 100}
    if fits:
        finding += f" This thickness can fold to {degrees(angle)}."
        remedies.append(f"fold by an amount of {_rounded_down(figures['amount']):g}")
    if is_flat:
        remedies.append(
            "lower the sharpest targets" if needs != "bevels" else "use offset panels, which can fold flat"
        )
    else:
        figures["thickness"] = _rounded_down(bevels.room() * bevels.thickness)
        remedies += [f"use a thickness of at most {figures['thickness']:g}{unit}", "enlarge it"]
    place = plates.facets.place(*facets)
    raise InputError(Notice.from_finding("too-small", finding, place, *remedies, **figures))


def named_facets(plates: Plates, facets: Array) -> str:
    if len(plates.thin.structure.sheets) > 1:
        return listed(np.array([plates.facets.label(facet) for facet in facets]), 4)
    return f"facet{'s' * (len(facets) > 1)} {listed(facets, 12)}"


def _rounded_down(value: float) -> float:
    step = 10.0 ** (math.floor(math.log10(abs(value))) - 2)
    return float(f"{math.trunc(value / step + 1e-9) * step:.3g}")


def _unit(bevels: Bevels) -> str:
    unit = bevels.plates.thin.structure.unit
    return "" if unit == "unit" else f" {unit}"


def _check_shapes(plates: Plates) -> None:
    thin = plates.thin
    twisted = np.unique(thin.facets.corner_facets[np.abs(plates.corner_points[:, 2]) > thin.tolerance])
    if len(thin.mesh.face_sources) > thin.mesh.facet_count or is_thickened(thin):
        fault = "has solid panels already. Thicken its thin pattern"
    elif len(twisted):
        fault = f"is twisted in {named_facets(plates, twisted)}. Split them into triangles"
    elif len(set(thin.placement.pieces[thin.graph.bodies[thin.facets.seeds]])) > 1:
        fault = "has sheets that nothing connects. Thicken each on its own"
    else:
        return
    raise InputError(f"Tapered panels need flat, thin facets that hang together, but this structure {fault}.")


def _check_thin(motion: Motion, monitor: Monitor) -> None:
    forgiving = replace(motion, gaps=np.maximum(motion.gaps, _GRAZE))
    if collision := find_collision(forgiving, progress=monitor.advance):
        raise InputError(
            f"Even without thickness, panels pass through each other. {collision.message}", collision.place
        )


def _leaves(plates: Plates, thickness: float) -> Sheet:
    """Return the small facets that carry each hinge, hidden within its panels."""
    hinges, facets = plates.thin.hinges, plates.facets
    along = np.diff(hinges.axes, axis=1)
    sides, inward = plates.hinge_sides, np.cross(normalized(facets.areas[hinges.facets]), normalized(along))
    ways = np.tile([1.0, -1.0], (len(hinges), 1))
    ways[sides.hinges[~sides.is_first], 1] = -sides.signs[~sides.is_first]
    inward = inward * ways[..., None]
    depths = np.minimum(thickness / 4, _LEAF_DEPTH * lengths(along))[..., None]
    reaches = depths * (inward + _LEAF_TILT * np.cross(normalized(along), inward))
    return hinge_sheet(hinges.axes[:, :1] + MIDDLE[:, None] * along, reaches)


def _whole(plates: Plates, solids: list[Manifold]) -> list[Manifold]:
    parts = list(map(main_part, solids))
    kept = [
        part.volume() > _LEAST_KEPT * solid.volume() > 0 for part, solid in zip(parts, solids, strict=True)
    ]
    if not all(kept):
        facets = np.flatnonzero(~np.array(kept)[plates.labels])
        raise InputError(
            f"The panels of {named_facets(plates, facets)} would be cut apart to make room for others, as "
            "where three layers end on one another. Use offset panels, thinner panels or smaller angles.",
            plates.facets.place(*facets),
        )
    return parts


def _mitre_notice(plates: Plates, before: list[Manifold], after: list[Manifold], met: Array) -> Notice:
    loss = largest(np.array([1 - after[plate].volume() / before[plate].volume() for plate in met]))
    message = (
        f"Trimmed {counted(len(met), 'panel')} where they meet without a hinge, "
        f"by up to {percent(loss)} of their volume."
    )
    return Notice("mitred", message, plates.facets.place(*plates.leads[met]), figures={"share": loss})


def _summary(bevels: Bevels) -> Notice:
    unit, room = _unit(bevels), bevels.room()
    message = f"Made {counted(len(bevels.plates), 'tapered panel')}, {bevels.thickness:g}{unit} thick"
    figures = {}
    if np.isfinite(room):
        limit = 2 * np.arctan(room * np.tan(bevels.sharpest / 2))
        figures = {"angle": np.degrees(bevels.sharpest), "largest_angle": np.degrees(limit)}
        message += (
            f" and bevelled by up to {largest(bevels.widths):.3g}{unit} to fold to "
            f"{degrees(bevels.sharpest)}. With wider bevels, this thickness could fold to about "
            f"{degrees(limit)}"
        )
    return Notice("thickened", f"{message}.", figures={name: float(value) for name, value in figures.items()})

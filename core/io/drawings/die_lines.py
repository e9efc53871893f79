"""Which pens of a printed page draw the die, among its artwork, bleed and dimensions."""

from collections import defaultdict

import numpy as np
import shapely

from ...base.arrays import Array, lengths
from .junctions import WIDE
from .legend import Pen
from .lines import Lines
from .vocabulary import layer_role, names_dieline

_MOST_PENS = 24
"""Only so many unnamed pens, the widest, are tried."""
_MOST_LINES = 20_000
_ATTACHED = 0.7
"""The part of a pen's loose ends that must lie on the die, and of its length that must lie within it."""
_SPANNING = 0.25
"""An outline is at least this part of the size of all that is drawn."""


def is_die_name(name: str) -> bool:
    return layer_role(name) not in ("", "ignored") or names_dieline(name)


def find_die_pens(lines: Lines, pens: list[Pen]) -> set[Pen] | None:
    """Return the die's pens, or None if they cannot be told. ``lines.pens`` points into ``pens``.

    Names decide where they give both cuts and creases. Otherwise the outline is the closed pen on which
    the greatest length of other lines ends, and those are its creases. A bleed has none that end on it.
    """
    numbers = defaultdict(list)
    for at, pen in enumerate(pens):
        numbers[pen].append(at)
    named = {pen for pen in numbers if is_die_name(pen.layer)}
    cuts = {pen for pen in named if layer_role(pen.layer) in ("cut", "")}
    is_complete = bool(cuts) and (cuts != named or len({(pen.color, pen.dashes) for pen in cuts}) > 1)
    remarks = {pen for pen in numbers if layer_role(pen.layer) == "ignored"}
    if is_complete:
        return named | remarks
    free = [pen for pen in numbers if pen not in named | remarks and not pen.hidden]
    free = sorted(free, key=lambda pen: -len(numbers[pen]))[: 10 * _MOST_PENS]
    drawn = {pen: lines.segments[np.isin(lines.pens, numbers[pen])] for pen in (*named, *free)}
    free = [pen for pen in free if 0 < len(drawn[pen]) <= _MOST_LINES]
    free = sorted(free, key=lambda pen: -np.ptp(drawn[pen], axis=(0, 1)).max())[:_MOST_PENS]
    trials = [sorted(cuts)] if cuts else [[pen] for pen in free if not pen.dashes]
    best, most = named if cuts else None, 0.0
    for outline in trials:
        rim = np.concatenate([drawn[pen] for pen in outline])
        if not len(rim) or np.ptp(rim, axis=(0, 1)).max() < _SPANNING * lines.size * (not cuts):
            continue
        others = {pen: drawn[pen] for pen in (*free, *(named - cuts)) if pen not in outline}
        creases = _attached(rim, others)
        length = sum(float(lengths(np.diff(others[pen], axis=1)).sum()) for pen in creases)
        if length > most:
            best, most = {*outline, *creases, *named}, length
    return None if best is None else best | remarks


def _attached(rim: Array, others: dict[Pen, Array]) -> list[Pen]:
    """Return the pens that lie within an outline, and that end on it or on one another."""
    near = WIDE * np.ptp(rim, axis=(0, 1)).max()
    outline = shapely.multilinestrings(rim)
    band = shapely.union_all(shapely.buffer(shapely.get_parts(outline), near, quad_segs=1))
    sheet = shapely.union_all(shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(band))))
    shapely.prepare(sheet)
    chosen = []
    for pen, segments in others.items():
        inside = shapely.contains(sheet, shapely.points(segments)).all(axis=1)
        spans = lengths(segments[:, 1] - segments[:, 0])
        if spans[inside].sum() > _ATTACHED * spans.sum():
            chosen.append(pen)
    while chosen:
        shares = [
            _ending_share(others[pen], [rim, *(others[o] for o in chosen if o != pen)], near)
            for pen in chosen
        ]
        if min(shares) >= _ATTACHED:
            break
        del chosen[int(np.argmin(shares))]
    return chosen


def _ending_share(segments: Array, rest: list[Array], near: float) -> float:
    """Return the part of a pen's ends that lie on other lines. A closed shape or a curve has none."""
    ends = shapely.points(segments.reshape(-1, 2))
    on_rest = np.zeros(len(ends), bool)
    on_rest[shapely.STRtree(shapely.linestrings(np.concatenate(rest))).query(ends, "dwithin", near)[0]] = True
    touching = shapely.STRtree(shapely.linestrings(segments)).query(ends, "dwithin", near)[0]
    is_loose = np.bincount(touching, minlength=len(ends)) < 2
    return float(on_rest.sum() / (on_rest | is_loose).sum()) if on_rest.sum() >= 2 else 0.0

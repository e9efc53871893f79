"""Creases that are drawn in pieces: perforations, and bends with a short mark at each end."""

import numpy as np
from scipy.spatial import cKDTree

from ...base.arrays import Array, dots, lengths, normalized
from ...base.messages import Notice
from ...base.phrases import counted
from ...numerics.graphs import components, first_members
from .lines import Lines, cross
from .network import Network
from .rays import extended
from .regions import Regions

_SLACK = 5e-4
"""Of the drawing's size: how far a dash may lie beside its row."""
_DRIFT = 2e-3
"""And this part of the gap before it."""
_IN_LINE = np.cos(np.radians(3.0))
_NEIGHBOURS = 12
_MOST_LONE_ENDS = 1_500
"""Up to this many, the ends without a near partner are compared all with all."""
_WIDEST_GAP = 2.5
"""Of a pen's typical gap. A wider one parts two rows."""
_REACH = 1.25
"""Of a dash and a gap together: how far a row may stop short of the line that it heads for."""


def join_dashes(network: Network, eligible: Array) -> tuple[Lines, list[Notice]] | None:
    """Return the lines with each row of dashes as one, or None if there is none.

    Only those ``eligible`` lines count that part nothing as they are. A row must run from line to line.
    """
    lines, collapsed = network.lines, np.equal(*network.ends.T)
    if not (np.bincount(network.edges.ravel()) == 1).any():
        return None
    bridges = Regions(network.points, network.edges).bridges
    loose = collapsed | (np.bincount(network.sources[bridges], minlength=len(lines)) > 0)
    spans = lengths(lines.segments[:, 1] - lines.segments[:, 0])
    dashes = np.flatnonzero(eligible & loose & ~lines.curved & (spans > network.noise))
    if len(dashes) < 2:
        return None
    free = ~np.isin(network.ends[dashes].ravel(), network.edges[~bridges])
    slack = _SLACK * lines.size
    rows, reach, perforated = _rows(lines.picked(dashes), spans[dashes], free, slack)
    leaders, sizes = dashes[first_members(rows)], np.bincount(rows)
    wanted = (sizes > 1) | perforated[first_members(rows)]
    if not wanted.any():
        return None
    others = np.delete(lines.segments, dashes[wanted[rows]], axis=0)
    whole = _spans_of_rows(lines.segments[dashes], rows)[wanted]
    whole, met = extended(whole, others, reach[first_members(rows)][wanted], slack)
    wanted[wanted] = met.all(axis=1)
    if not (wanted & (sizes > 1)).any():
        return None
    kept = np.delete(np.arange(len(lines)), dashes[wanted[rows]])
    joined = lines.picked(leaders[wanted], segments=whole[met.all(axis=1)])
    pieces, where = (
        counted(int(sizes[wanted].sum()), "short line"),
        lines.label(joined.segments[0].mean(axis=0)),
    )
    message = f"Joined {pieces} in rows into {counted(len(joined), 'crease')}, one at {where}."
    return lines.picked(kept).joined(joined), [Notice("joined-dashes", message)]


def _rows(dashes: Lines, spans: Array, free: Array, slack: float) -> tuple[Array, Array, Array]:
    """Return for each dash its row, how far that may be continued, and whether its pen perforates."""
    links, gaps = _links(dashes, np.flatnonzero(free), slack, _NEIGHBOURS)
    lone = np.setdiff1d(np.flatnonzero(free), links)
    if len(lone) <= _MOST_LONE_ENDS:
        far, far_gaps = _links(dashes, lone, slack, len(lone))
        links, gaps = np.concatenate([links, far]), np.append(gaps, far_gaps)
    links, regular = links // 2, np.zeros(len(gaps), bool)
    reach, perforated = spans.copy(), np.zeros(len(spans), bool)
    for pen in np.unique(dashes.pens[links]).tolist():
        own, drawn = dashes.pens[links[:, 0]] == pen, dashes.pens == pen
        typical = np.median(gaps[own])
        close = own & (gaps <= _WIDEST_GAP * typical + slack)
        # Marks come in pairs, however far apart, and perforations in longer rows.
        if (np.bincount(links[close].ravel()) > 1).any():
            reach[drawn], perforated[drawn] = _REACH * (typical + np.median(spans[links[close]])), True
            regular |= close
        else:
            regular |= own
    return components(len(spans), links[regular]), reach, perforated


def _links(dashes: Lines, ends: Array, slack: float, neighbours: int) -> tuple[Array, Array]:
    """Return the pairs of some ends that face each other in line, as mutual nearest, and their gaps."""
    if len(ends) < 2:
        return np.zeros((0, 2), np.int64), np.zeros(0)
    tips, pens = dashes.segments.reshape(-1, 2)[ends], dashes.pens[ends // 2]
    ways = normalized(dashes.segments - dashes.segments[:, ::-1]).reshape(-1, 2)[ends]
    apart = np.column_stack([tips, pens * 2.0 * dashes.size])
    near = cKDTree(apart).query(apart, min(neighbours, len(ends)))[1]
    between = tips[near] - tips[:, None]
    gaps = dots(between, ways[:, None])
    facing = (dots(ways[near], ways[:, None]) < -_IN_LINE) & (gaps > -slack) & (pens[near] == pens[:, None])
    facing &= np.abs(cross(between, ways[:, None])) <= slack + _DRIFT * gaps
    facing &= ends[near] // 2 != ends[:, None] // 2
    each, best = np.arange(len(ends)), np.where(facing, gaps, np.inf).argmin(axis=1)
    partners = np.where(facing[each, best], near[each, best], -1)
    mutual = (partners > each) & (partners[partners] == each)
    return np.stack([ends[mutual], ends[partners[mutual]]], axis=1), gaps[each, best][mutual]


def _spans_of_rows(segments: Array, rows: Array) -> Array:
    """Return the segment between the two outermost ends of each row."""
    ways = np.diff(segments[first_members(rows)], axis=1)[rows]
    order = np.lexsort((dots(segments, ways).ravel(), np.repeat(rows, 2)))
    stops = 2 * np.cumsum(np.bincount(rows))
    return segments.reshape(-1, 2)[order[np.stack([np.append(0, stops[:-1]), stops - 1], axis=1)]]

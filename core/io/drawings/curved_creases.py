"""Curved creases as polylines whose points lie on the curve, evenly spaced from junction to junction.

The curves are first followed closely, so that they meet other lines where they were drawn to. Once the
junctions are known, each run between two of them is divided afresh.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...base.arrays import Array, dots, lengths, normalized, ranges
from ...base.input_limits import MAX_LINES
from .junctions import FINE
from .line_fit import nearest_points
from .lines import Lines, cross, group_maximum
from .network import Network
from .runs import joints, run_numbers

TURN = np.radians(6.0)
"""The most that a curve turns from one point to the next."""
_LONGEST = 0.05
"""Of the drawing's size: the longest step along a curve."""
_EVENNESS = 2.0
"""Steps are all alike, unless a tight spot would take more than this many times the mean density."""
_CORNER = np.radians(4.0)
"""Curves that meet at more than this are two."""
_SPECK, _SPECK_OF_RUN = 0.005, 0.03
"""Two junctions are one if they are this near, both of the drawing's size and of a typical run."""
_BEYOND = 3.0
"""How many of its own lengths a piece of a curve may be continued by."""
_MOST_PARTS = 12


def closely_followed(lines: Lines) -> Lines:
    """Return the lines with each piece of a curve divided until it strays by less than points merge at."""
    cubics = _cubics(lines)
    strays = lengths(lines.segments[:, 1] - lines.segments[:, 0]) * _turns(cubics) / 8
    most = np.clip(MAX_LINES // len(lines), 1, _MOST_PARTS)
    parts = np.ceil(np.sqrt(2 * strays / (FINE * lines.size))).clip(1, most).astype(np.int64)
    rows = np.repeat(np.arange(len(lines)), parts)
    shares = (ranges(0 * parts, parts)[:, None] + [0, 1]) / parts[rows, None]
    ends, speeds = _along(cubics[rows, None], shares)
    handles = ends + speeds * [[1], [-1]] / (3 * parts[rows, None, None])
    curved = lines.curved[rows, None, None]
    return replace(
        lines.picked(rows),
        segments=np.where(curved, ends, lines.segments[rows]),
        handles=np.where(curved, handles, np.nan),
    )


def divide_evenly(network: Network) -> Array:
    """Divide every smooth run with a curve in it afresh. Returns which lines are now part of a curve."""
    lines, cubics = network.lines, _cubics(network.lines)
    _merge_split_junctions(network, cubics)
    _fit_junctions(network, cubics)
    curvatures = _turns(cubics) / np.maximum(lengths(cubics[:, 3] - cubics[:, 0]), network.noise)
    pairs = _smooth_joints(network, cubics)
    runs = run_numbers(network.edges, pairs)
    chosen = np.isin(runs, runs[lines.curved[network.sources]])
    curved = lines.curved.copy()
    curved[network.sources[chosen]] = True
    points, edges, parents = [network.points], [network.edges[~chosen]], [np.flatnonzero(~chosen)]
    count, longest = len(network.points), _LONGEST * lines.size
    for sides in _walks(pairs, chosen):
        vertices = network.edges.ravel()[np.append(sides, sides[-1] ^ 1)]
        path, sources = network.points[vertices], network.sources[sides // 2]
        stops = _stops(lengths(np.diff(path, axis=0)), curvatures[sources], longest)
        at, share = stops[1:-1].astype(np.int64), stops[1:-1, None] % 1
        points.append(_on_curves(path[at] * (1 - share) + path[at + 1] * share, cubics[sources[at]]))
        numbers = np.concatenate([vertices[:1], count + np.arange(len(at)), vertices[-1:]])
        edges.append(np.stack([numbers[:-1], numbers[1:]], axis=1))
        parents.append(sides[((stops[:-1] + stops[1:]) / 2).astype(np.int64)] // 2)
        count += len(at)
    network.redraw(np.concatenate(points), np.concatenate(edges), np.concatenate(parents))
    return curved


def _merge_split_junctions(network: Network, cubics: Array) -> None:
    """Curves that were drawn through one point seldom quite meet there, and would leave specks of edges."""
    runs = run_numbers(network.edges, _smooth_joints(network, cubics))
    spans = np.bincount(runs, lengths(np.subtract(*network.points[network.edges.T])))
    on_curves = np.isin(network.edges, network.edges[network.lines.curved[network.sources]]).any(axis=1)
    typical = float(spans @ spans) / max(float(spans.sum()), network.noise)
    specks = on_curves & (spans < min(_SPECK * network.lines.size, _SPECK_OF_RUN * typical))[runs]
    if specks.any():
        ends, reach = network.edges[specks].ravel(), np.repeat(1.01 * spans[runs[specks]], 2)
        network.widen(group_maximum(ends, reach, len(network.points)))


def _fit_junctions(network: Network, cubics: Array) -> None:
    """Move each junction to where the curves themselves meet, rather than their chords."""
    vertices, sources = network.edges.ravel(), np.repeat(network.sources, 2)
    chosen = (np.bincount(vertices)[vertices] > 2) & np.isin(
        vertices, vertices[network.lines.curved[sources]]
    )
    vertices, own = vertices[chosen], cubics[sources[chosen]]
    spots, speeds = _along(own, _shares(network.points[vertices], own).clip(-_BEYOND, 1 + _BEYOND))
    network.move(nearest_points(network.points, vertices, np.stack([spots, spots + speeds], axis=1)))


def _cubics(lines: Lines) -> Array:
    """Return (lines, 4, 2) control points. A straight line is a cubic too."""
    start, end = lines.segments[:, :1], lines.segments[:, 1:]
    handles = np.where(lines.curved[:, None, None], lines.handles, start + (end - start) * [[1 / 3], [2 / 3]])
    return np.concatenate([start, handles, end], axis=1)


def _along(cubics: Array, shares: Array) -> tuple[Array, Array]:
    """Return points and derivatives, by de Casteljau's construction."""
    shares = shares[..., None, None]
    for _ in range(3):
        legs = np.diff(cubics, axis=-2)
        cubics = cubics[..., :-1, :] * (1 - shares) + cubics[..., 1:, :] * shares
    return cubics[..., 0, :], 3 * legs[..., 0, :]


def _turns(cubics: Array) -> Array:
    # The very ends are left out, since a handle may have no length.
    speeds = _along(cubics[:, None], np.array([1e-3, 0.5, 1 - 1e-3]))[1]
    before, after = speeds[:, :-1], speeds[:, 1:]
    return np.abs(np.arctan2(cross(before, after), dots(before, after))).sum(axis=1)


def _shares(points: Array, cubics: Array) -> Array:
    chords = cubics[:, 3] - cubics[:, 0]
    return dots(points - cubics[:, 0], chords) / np.maximum(dots(chords, chords), 1e-300)


def _on_curves(points: Array, cubics: Array) -> Array:
    """Move points onto their pieces. One that a mended gap has left far from its piece stays."""
    shares = _shares(points, cubics)
    return np.where(np.abs(shares - 0.5)[:, None] <= 0.5 + _BEYOND, _along(cubics, shares)[0], points)


def _smooth_joints(network: Network, cubics: Array) -> Array:
    pairs, lines = joints(network.edges), network.lines
    sources = network.sources[pairs // 2]
    spots = network.points[network.edges.ravel()[pairs[:, 0]]]
    first, second = (
        normalized(_along(cubics[own], _shares(spots, cubics[own]).clip(1e-3, 1 - 1e-3))[1])
        for own in sources.T
    )
    back, ahead = network.points[network.edges.ravel()[pairs.T ^ 1]] - spots
    alike = np.equal(*np.nan_to_num(lines.angles)[sources.T])
    alike &= lines.letters[sources[:, 0]] == lines.letters[sources[:, 1]]
    return pairs[alike & (np.abs(cross(first, second)) < np.sin(_CORNER)) & (dots(back, ahead) < 0)]


def _walks(pairs: Array, chosen: Array) -> Iterator[Array]:
    """Yield the sides along each run of the chosen edges: first the open runs, and then the loops."""
    partners = np.full(2 * len(chosen), -1)
    partners[pairs] = pairs[:, ::-1]
    starts = np.flatnonzero(np.repeat(chosen, 2))
    onward, left = partners.tolist(), chosen.tolist()
    for side in starts[np.argsort(partners[starts] >= 0, kind="stable")].tolist():
        walk = []
        while side >= 0 and left[side // 2]:
            left[side // 2] = False
            walk.append(side)
            side = onward[side ^ 1]
        if walk:
            yield np.array(walk)


def _stops(spans: Array, curvatures: Array, longest: float) -> Array:
    """Return where a path's new points lie, counted in its edges, with both its ends."""
    density = curvatures / TURN
    even = min(density.max(), _EVENNESS * np.average(density, weights=spans))
    steps = np.append(0, np.cumsum(np.maximum(density, max(even, 1 / longest)) * spans))
    count = max(1, int(np.ceil(steps[-1] - 0.05)))
    return np.interp(np.linspace(0, steps[-1], count + 1), steps, np.arange(len(steps)))

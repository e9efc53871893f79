"""Joining the lines that were meant to meet, and no others.

Everywhere, points merge within a fine tolerance. A much wider one applies only at the vertices that
show a fault, so a sloppy drawing closes and an exact one keeps its small features.
"""

import numpy as np
from scipy.spatial import cKDTree

from ...base.arrays import Array, lengths
from .lines import BITS, Lines, cross, group_maximum
from .network import Network, check_crossings
from .regions import Regions
from .runs import run_numbers

FINE = 2e-5
"""Of the drawing's size: points this near are always one."""
WIDE = 7.5e-3
"""Of the drawing's size: the widest gap that is closed at a fault."""
WIDE_OF_DETAIL = 0.2
"""The same, of a typical edge or facet. The smaller of the two holds."""
_CONTRAST = 15
_ROUNDS = 4
_SAMPLES = 20_000


def join_lines(lines: Lines, tolerance: float | None) -> Network:
    """Return the plane graph of the lines. A given tolerance holds everywhere, and no other is used."""
    _refuse_tangle(lines.segments)
    if tolerance is not None:
        network = Network(lines, tolerance)
        network.settle()
        return network
    # A stray line far from the pattern must not make the tolerance coarse.
    spans = lengths(lines.segments[:, 1] - lines.segments[:, 0])
    network = Network(lines, min(FINE * lines.size, 0.01 * float(np.median(spans[spans > 0]))))
    network.settle()
    wide = 0.0
    for attempt in range(_ROUNDS):
        regions = Regions(network.points, network.edges)
        wide = wide or min(WIDE * lines.size, WIDE_OF_DETAIL * _detail(network, regions))
        faults, tips = _faults(network, regions, wide)
        if not (faults | tips).any():
            break
        reach = wide if attempt else _likely_reach(network.points, faults, wide)
        before = len(network.points), len(network.edges)
        network.widen(np.maximum(faults * reach, tips * (wide / 3 if attempt else max(reach / 2, wide / 8))))
        if attempt and before == (len(network.points), len(network.edges)):
            break
    return network


def _refuse_tangle(segments: Array) -> None:
    """Refuse at once what a sample of pairs shows to cross far too often."""
    first, second = segments[np.random.default_rng(0).integers(len(segments), size=(2, _SAMPLES))]
    crossing = np.ones(_SAMPLES, bool)
    for one, other in ((first, second), (second, first)):
        sides = cross((one[:, 1] - one[:, 0])[:, None], other - one[:, :1])
        crossing &= np.sign(sides).prod(axis=1) < 0
    if crossing.sum() >= 100:
        # Half of the ordered pairs, less three standard errors of the sample.
        check_crossings(crossing.mean() * len(segments) ** 2 * 0.35)


def _detail(network: Network, regions: Regions) -> float:
    """Return the length of a typical edge, or the width of a typical region if that is less."""
    spans = regions.side_lengths[::2]
    if network.lines.has_curved_creases:
        runs = run_numbers(network.edges)
        spans = np.where(network.lines.curved[network.sources], np.bincount(runs, spans)[runs], spans)
    sizes = [_weighted_median(spans, regions.side_lengths[::2])]
    if (real := regions.areas > 0).any():
        # Slivers have next to no area, and count only when they are all there is.
        width = _weighted_median(_widths(regions)[real], regions.areas[real])
        if regions.areas.sum() > 0.1 * np.ptp(regions.points, axis=0).prod():
            sizes.append(width)
    return min(sizes)


def _weighted_median(values: Array, weights: Array) -> float:
    order = np.argsort(values)
    totals = np.cumsum(weights[order])
    return float(values[order[np.searchsorted(totals, totals[-1] / 2)]]) if len(values) else 0.0


def _widths(regions: Regions) -> Array:
    return 4 * regions.areas / np.maximum(regions.perimeters, 1e-300)


def _faults(network: Network, regions: Regions, wide: float) -> tuple[Array, Array]:
    """Return the vertices that cannot be meant as they are, and those that may be, such as a slit's tip."""
    owners, count = regions.sides.ravel(), len(network.points)

    def at_any(sides: Array) -> Array:
        return np.bincount(regions.tails[sides], minlength=count) > 0

    outline = np.repeat(network.drawn & (BITS["B"] | BITS["C"]) > 0, 2)
    curved = np.repeat(network.lines.curved[network.sources], 2)
    loose = regions.degrees == 1
    tips = loose & at_any(outline & (owners != regions.outside))
    # No vertex inside a sheet can fold with fewer than four creases, or with all of them on one side.
    stuck = (regions.degrees < 4) | at_any(regions.corner_angles > np.pi + 1e-3)
    stuck &= at_any(~outline) & ~at_any(outline | curved)

    specks, strips = _slivers(network, regions, ~outline, wide)
    return (loose & ~tips) | stuck | at_any(specks[owners]), tips | at_any(strips[owners])


def _slivers(network: Network, regions: Regions, creases: Array, wide: float) -> tuple[Array, Array]:
    """Return the regions left where lines nearly cross in one point, and those between a line and its copy.

    Both are far narrower than their neighbours, which the facets of a fine pattern are not.
    """
    owners, widths = regions.sides.ravel(), _widths(regions)
    count = len(widths)
    small = (np.bincount(owners, creases, count) > 0) & (regions.areas > 0) & (widths < wide)
    if not small.any():
        return small, small
    at_corners = group_maximum(regions.tails, widths[owners], len(network.points))[regions.tails]
    specks = (regions.perimeters < 4 * wide) & (_CONTRAST * widths < group_maximum(owners, at_corners, count))
    specks &= np.bincount(owners, network.weights[regions.tails] < 0.5, count) > 0
    others = regions.sides[:, ::-1].ravel()
    beside_wide = (others == regions.outside) | (_CONTRAST * widths[owners] < widths[others])
    strips = np.bincount(owners, regions.side_lengths * beside_wide, count) > 0.75 * regions.perimeters
    return small & specks, small & strips & (widths < wide / 8)


def _likely_reach(points: Array, faults: Array, wide: float) -> float:
    """Return a first reach that suits how far this drawing's lines usually miss."""
    gaps = cKDTree(points).query(points[faults], [2])[0]
    gaps = gaps[gaps < wide]
    return float(np.clip(4 * np.quantile(gaps, 0.9), wide / 16, wide)) if len(gaps) else wide / 4

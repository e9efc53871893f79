"""Lines of the outline's kind that are meant as creases: between panels, and at the foot of tabs."""

import numpy as np
import shapely

from ...base.arrays import Array, dots, normalized
from ...numerics.graphs import components
from .lines import BITS, HINGES
from .network import Network
from .regions import Regions
from .runs import joints, run_numbers

_STRAIGHT = np.cos(np.radians(2.0))
_CONVEX = 0.98
"""The part of its hull that a sheet of origami paper fills."""
_MANY = 0.3
"""Of the creases: more inner lines than this are no cuts between parts that lie side by side."""


def panel_edges(network: Network, regions: Regions, own: Array) -> Array:
    """Tell which of the ``own`` edges run straight from junction to junction, with material on both sides."""
    inner = ~_rims(regions).any(axis=1) & ~regions.bridges
    pairs = joints(network.edges)
    ways = normalized(network.points[regions.heads] - network.points[regions.tails])
    runs = run_numbers(network.edges, pairs)
    corners = pairs[dots(ways[pairs[:, 0]], ways[pairs[:, 1]]) > -_STRAIGHT].ravel()
    bent = np.isin(runs, np.append(runs[corners // 2], runs[network.lines.curved[network.sources]]))
    straight = inner & own & ~bent

    # A region within cuts is a flap if one straight line closes it, and a hole if more do.
    convex = corners[(regions.corner_angles[corners] < np.pi) & (inner & own)[corners // 2]]
    closings = np.unique(
        np.column_stack([regions.sides[straight].ravel(), np.repeat(runs[straight], 2)]), axis=0
    )
    holes = np.bincount(closings[:, 0], minlength=regions.outside + 1) > 1
    holes &= np.isin(np.arange(len(holes)), regions.sides.ravel()[convex])
    holes[regions.sides[~inner | ~own]] = False
    return straight & ~holes[regions.sides].any(axis=1)


def tab_edges(network: Network, regions: Regions, own: Array) -> Array:
    """Tell where the tabs that the ``own`` edges draw meet the outline, unless a crease is drawn there."""
    rims = _rims(regions)
    tabs = np.zeros(regions.outside + 1, bool)
    tabs[regions.sides[own[:, None] & rims[:, ::-1] & ~rims]] = True
    return (tabs[regions.sides].sum(axis=1) == 1) & ~rims.any(axis=1) & (network.drawn == BITS["B"])


def would_fall_apart(network: Network, regions: Regions, cuts: Array) -> bool:
    """Tell whether some edges, taken as cuts, leave in pieces what looks like one sheet of origami."""
    creases = ~network.lines.are("BC")[network.sources]
    patches = components(regions.outside + 1, regions.sides[creases])
    if not np.not_equal(*patches[regions.sides[cuts]].T).any():
        return False
    hull = shapely.multipoints(network.points[regions.tails]).convex_hull.area
    return bool(regions.areas.sum() > _CONVEX * hull or cuts.sum() > _MANY * creases.sum())


def parts_facets(network: Network) -> bool:
    """Tell whether any crease may be a hinge."""
    creases = network.lines.are(HINGES)[network.sources]
    if network.lines.has_curved_creases or not creases.any():
        return bool(creases.any())
    regions = Regions(network.points, network.edges)
    return bool((creases & ~regions.bridges).any())


def _rims(regions: Regions) -> Array:
    """(edges, 2): whether each side looks out from its island."""
    return (regions.ring_regions[regions.rings] != regions.rings).reshape(-1, 2)

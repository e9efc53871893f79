"""What an order of layers must satisfy so that no paper passes through paper.

Each pair of panels that overlap has a variable v, from 1 up. The literal 2v says that the pair's first panel
is above its second, and 2v + 1 that it is below. The literal 0 is false and 1 is true.

All rules but transitivity say that an even number of some literals hold. Where a seam between f and g runs
across a panel h (taco-tortilla, tortilla-tortilla), h is above both or below both. Where two seams coincide,
the literals are those that compare a panel of one with a panel of the other on the same side of the line:
four for taco-taco, and two for the other kinds.
"""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, find, offsets
from ...base.monitor import Monitor
from .flat_form import coordinates
from .panel_shapes import Panels, TooMuchWork, meeting_pairs, shrunk

FALSE, TRUE = 0, 1
_PARALLEL = 0.1
"""The sine of the largest angle between two seams that coincide. It only matters for very short ones."""
_MOST_LAYERS = 20_000_000
"""The number of layers in all cells together beyond which the search gives up."""
_MOST_COMPARISONS = 60_000_000
"""The same for the pairs of layers in the cells that no other cell contains."""
_COMPARISONS_AT_ONCE = 500_000


@dataclass(frozen=True, eq=False)
class Cells:
    """Places with the same number of layers. The layers at each must be in one order from top to bottom."""

    points: Array
    panels: Array
    """(cells, layers)"""
    literals: Array
    """(cells, layers, layers): whether one layer is above another."""


@dataclass(frozen=True, eq=False)
class Rules:
    pairs: Array
    """(variables, 2): the panels of each variable. Row 0 belongs to the constants."""
    parities: Array
    """(rules, 4): literals of which an even number hold."""
    cells: list[Cells]

    def panels_of(self, literals: Array) -> Array:
        return np.unique(self.pairs[literals[literals > TRUE] // 2])


def state_rules(panels: Panels, tolerance: float, monitor: Monitor) -> Rules:
    """Return the rules. Lines within the tolerance coincide, and narrower overlaps do not count."""
    import shapely

    cores = shrunk(panels.shapes, tolerance / 2)
    pairs = meeting_pairs(cores, cores, monitor)
    pairs = np.concatenate([[[0, 0]], pairs[pairs[:, 0] < pairs[:, 1]]])
    pairs = pairs[np.lexsort(pairs.T[::-1])]
    keys = pairs[:, 0] * len(cores) + pairs[:, 1]

    def above(first: Array, second: Array) -> Array:
        """Return literals, which are negative for panels that do not overlap."""
        wanted = np.minimum(first, second) * len(cores) + np.maximum(first, second)
        return np.where(first == second, -2, 2 * find(keys, wanted) + (first > second))

    creases, signs = panels.seams[panels.signs != 0], panels.signs[panels.signs != 0]
    folds = np.zeros((len(creases), 4), np.int64)
    folds[:, 0], folds[:, 1] = above(*creases.T), (signs > 0) != panels.turned[creases[:, 0]]

    lines = shapely.linestrings(coordinates(panels.ends))
    crossed, seam = meeting_pairs(shrunk(panels.shapes, tolerance), lines, monitor).T
    crossings = np.zeros((len(seam), 4), np.int64)
    crossings[:, :2] = above(panels.seams[seam], crossed[:, None])
    monitor.advance(0.3)

    first, second, alike = _coincident_seams(panels.ends, lines, tolerance, monitor)
    on_left = np.stack([np.ones(len(lines), bool), panels.signs != 0], axis=1)
    same_side = on_left[first, :, None] == (on_left[second] == alike[:, None])[:, None]
    meetings = np.where(same_side, above(panels.seams[first, :, None], panels.seams[second, None]), FALSE)
    parities = np.concatenate([folds, crossings, meetings.reshape(-1, 4)])
    monitor.advance(0.4)

    cells = []
    for points, stacks in _deepest_cells(panels.shapes, cores, tolerance, monitor):
        monitor.pulse()
        literals = np.maximum(above(stacks[:, :, None], stacks[:, None]), FALSE)
        cells.append(Cells(points, stacks, literals.astype(np.int32)))
    return Rules(pairs, parities[(parities >= 0).all(axis=1)], cells)


def _coincident_seams(ends: Array, lines: Array, tolerance: float, monitor: Monitor) -> tuple[Array, ...]:
    """Return the pairs of seams that share a stretch, and whether they point the same way."""
    import shapely

    bands = shapely.buffer(lines, tolerance, cap_style="flat")
    pairs = meeting_pairs(bands, lines, monitor, _MOST_LAYERS)
    first, second = pairs[pairs[:, 0] < pairs[:, 1]].T
    span = ends[first, 1] - ends[first, 0]
    seen = (ends[second] - ends[first, :1]) * np.exp(-1j * np.angle(span))[:, None]
    run = seen[:, 1] - seen[:, 0]
    shared = np.clip(seen.real, 0, np.abs(span)[:, None])
    kept = (np.abs(run.imag) < _PARALLEL * np.abs(run)) & (np.ptp(shared, axis=1) > 2 * tolerance)
    first, second, seen, run, shared = (array[kept] for array in (first, second, seen, run, shared))
    apart = seen.imag + (shared - seen.real) * (run.imag / run.real)[:, None]
    kept = np.abs(apart).max(axis=1) <= tolerance
    return first[kept], second[kept], run.real[kept] > 0


def cell_layers(shapes: Array, cores: Array, tolerance: float, monitor: Monitor) -> tuple[Array, Array]:
    """Return a point in each cell that the outlines cut out, and sorted (cell, shape) for its layers."""
    import shapely

    rings = shapely.get_rings(shapely.get_parts(shapely.simplify(shapes, tolerance / 4)))
    points, owners = shapely.get_coordinates(rings, return_index=True)
    points = np.round(points / tolerance) @ [1, 1j]
    sides = np.sort(np.stack([points[:-1], points[1:]], axis=1)[owners[:-1] == owners[1:]], axis=1)
    lines = shapely.linestrings(np.unique(coordinates(sides), axis=0))
    network = shapely.union_all(shapely.multilinestrings(lines), grid_size=1)
    monitor.pulse()
    cells = shapely.get_parts(shapely.polygonize([network]))
    cells = cells[shapely.area(cells) > shapely.length(cells) / 2]
    middles = shapely.centroid(cells)
    outside = ~shapely.contains(cells, middles)
    middles[outside] = shapely.point_on_surface(cells[outside])
    points = shapely.get_coordinates(middles) * tolerance
    layers = meeting_pairs(cores, shapely.points(points), monitor, _MOST_LAYERS)[:, ::-1]
    return points @ [1, 1j], layers[np.argsort(layers[:, 0], kind="stable")]


def _deepest_cells(
    shapes: Array, cores: Array, tolerance: float, monitor: Monitor
) -> list[tuple[Array, Array]]:
    """Return batches of points and their panels, without the cells whose panels all meet in another."""
    points, layers = cell_layers(shapes, cores, tolerance, monitor)
    depths = np.bincount(layers[:, 0], minlength=len(points))
    starts = offsets(depths)
    kept: list[int] = []
    # Bit n of a panel's number tells whether it lies in the nth cell that is kept.
    memberships = [0] * len(shapes)
    for cell in np.argsort(-depths, kind="stable")[: np.count_nonzero(depths > 1)]:
        monitor.pulse()
        stack, common = layers[starts[cell] : starts[cell + 1], 1].tolist(), -1
        for panel in stack:
            common &= memberships[panel]
        if not common:
            for panel in stack:
                memberships[panel] |= 1 << len(kept)
            kept.append(cell)
    deepest, batches = np.array(kept, np.int64), []
    if (depths[deepest] ** 2).sum() > _MOST_COMPARISONS:
        raise TooMuchWork
    for depth in np.unique(depths[deepest]):
        alike = deepest[depths[deepest] == depth]
        for cells in np.array_split(
            alike, min(len(alike), 1 + len(alike) * depth**2 // _COMPARISONS_AT_ONCE)
        ):
            batches.append((points[cells], layers[starts[cells, None] + np.arange(depth), 1]))
    return batches

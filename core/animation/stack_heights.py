"""How high each point of a flat-folded sheet lies in its stack, in thicknesses of the paper.

Overlaps often form rings, so one height for each face is not enough. Heights belong to the corners of the
panels and are linear across each triangle. They are the lowest and most level ones that keep each layer one
thickness over the next at every corner of their overlap. Where a ring of layers meets in a point that is
impossible, so the gaps are penalties: a mild one below a full thickness, and a steep one near contact.
"""

import numpy as np
from scipy.sparse import csr_matrix, diags, triu

from ..analysis.layer_order.flat_form import coordinates
from ..analysis.layer_order.layer_rules import cell_layers
from ..analysis.layer_order.panel_shapes import Panels, meeting_pairs, shrunk
from ..analysis.layer_order.stack_order import LayerOrder
from ..base.arrays import Array, largest, pair_keys
from ..base.monitor import Monitor
from .opened_sheet import OpenedSheet

_GAPS = np.array([[1.0], [0.05]])
_PENALTIES = np.array([[1.0], [300.0]])
"""The gaps below which the mild and the steep penalty start, and their weights."""
_SETTLING = (30, 0.3)
"""The weight of lying low and level, for heights over the deepest stack's. The first gives a start."""
_MOST_STEPS = 25
_SETTLED = 1e-3
"""The change of height at which Newton's method stops."""
_THINNEST = 1e-3
"""The least height of a triangle over its longest side that its slope is measured by."""
_MOST_QUARTERED = 5_000
"""A sheet with more triangles than this is not split."""
_CELLS_AT_ONCE = 2_000


def stack_heights(order: LayerOrder, monitor: Monitor) -> tuple[OpenedSheet, Array]:
    """Return the sheet and the height of each of its nodes.

    Where layers are woven so tightly that flat triangles cross, these are split, and so can bend.
    """
    touching, depth = _touching(order, monitor)
    for quartered, part in ((False, monitor.part(0, 0.3)), (True, monitor.part(0.3, 1))):
        sheet = OpenedSheet.from_form(order.form, quartered)
        gaps = _gap_rows(order, sheet, touching, part)
        heights = _settled(gaps, _unrest(sheet) / depth**2, part)
        if (gaps @ heights > 0).all() or len(sheet.triangles) > _MOST_QUARTERED:
            break
    monitor.advance(1)
    return sheet, heights


def _settled(gaps: csr_matrix, unrest: csr_matrix, monitor: Monitor) -> Array:
    """Return the heights of least energy, by Newton's method."""
    import qdldl

    heights = np.zeros(gaps.shape[1])
    for stage, weight in enumerate(_SETTLING):
        for count in range(_MOST_STEPS):
            monitor.advance((stage + count / _MOST_STEPS) / len(_SETTLING))
            shortfalls = np.maximum(_GAPS - gaps @ heights, 0)
            stiffness = (_PENALTIES * (shortfalls > 0)).sum(axis=0)
            pressed = gaps[stiffness > 0]
            curvature = weight * unrest + pressed.T @ diags(stiffness[stiffness > 0]) @ pressed
            force = gaps.T @ (_PENALTIES * shortfalls).sum(axis=0) - weight * (unrest @ heights)
            step = qdldl.Solver(triu(curvature, format="csc"), upper=True).solve(force)
            pull = weight * (unrest @ step)
            heights += step * _best_share(_GAPS - gaps @ heights, gaps @ step, pull @ heights, pull @ step)
            if largest(step) < _SETTLED:
                break
    return heights


def _best_share(shortfalls: Array, opening: Array, slope: float, curvature: float) -> float:
    """Return the share of a step at which the energy is least. It is convex, so bisect its slope."""
    low, high = 0.0, 2.0
    for _ in range(16):
        share = (low + high) / 2
        push = ((_PENALTIES * np.maximum(shortfalls - share * opening, 0)) @ opening).sum()
        low, high = (share, high) if slope + share * curvature < push else (low, share)
    return high


def _unrest(sheet: OpenedSheet) -> csr_matrix:
    """Return the quadratic form that integrates the squares of the height and of its slope."""
    places = sheet.form.places[sheet.triangles].mean(axis=2) / sheet.form.panel_size
    nodes, count = sheet.nodes(sheet.triangles), len(sheet.points)
    sides = np.roll(places, 1, axis=1) - np.roll(places, -1, axis=1)
    areas = np.abs((sides[:, 0].conj() * sides[:, 1]).imag) / 2
    areas = np.maximum(areas, _THINNEST * np.maximum(np.abs(sides).max(axis=1), _THINNEST) ** 2)[
        :, None, None
    ]
    blocks = (sides[:, :, None].conj() * sides[:, None]).real / (4 * areas) + areas / 3 * np.eye(3)
    rows, columns = np.repeat(nodes, 3, axis=1), np.tile(nodes, 3)
    return csr_matrix((blocks.ravel(), (rows.ravel(), columns.ravel())), (count, count))


def _gap_rows(order: LayerOrder, sheet: OpenedSheet, touching: Array, monitor: Monitor) -> csr_matrix:
    """Return the matrix that takes heights to the gaps at the corners of the overlaps of touching layers."""
    import shapely

    places, faces = order.form.spread[sheet.triangles].mean(axis=2), sheet.faces(sheet.triangles[:, 0])
    cores = shrunk(shapely.polygons(coordinates(places)), order.tolerance / 2)
    pairs = meeting_pairs(cores, cores, monitor, np.inf)
    pairs = pairs[np.isin(pair_keys(order.panels[faces[pairs]], len(order.panels)), touching)]
    pairs = pairs[order.compare(*faces[pairs.T]) > 0]
    # Without a grid, shapely gets some overlaps wrong where their edges all but coincide.
    overlaps = shapely.intersection(*cores[pairs.T], grid_size=order.tolerance / 8)
    points, owners = shapely.get_coordinates(overlaps, return_index=True)
    # An outline ends on its first point.
    kept = np.flatnonzero(owners[:-1] == owners[1:])
    pairs = pairs[owners[kept]]
    arms = places[pairs] - (points[kept] @ [1, 1j])[:, None, None]
    weights = (np.roll(arms, -1, axis=2).conj() * np.roll(arms, 1, axis=2)).imag
    weights *= [[1], [-1]] / weights.sum(axis=2, keepdims=True)
    entries = weights.ravel(), sheet.nodes(sheet.triangles)[pairs].ravel(), 6 * np.arange(len(pairs) + 1)
    return csr_matrix(entries, (len(pairs), len(sheet.points)))


def _touching(order: LayerOrder, monitor: Monitor) -> tuple[Array, int]:
    """Return the keys of the pairs of panels that lie directly on one another, and the most layers."""
    shapes, count = Panels.from_labels(order.form, order.panels).shapes, len(order.panels)
    points, layers = cell_layers(shapes, shrunk(shapes, order.tolerance / 2), order.tolerance, monitor)
    covers = csr_matrix((np.ones(len(layers), np.float32), layers.T), (len(points), count))
    above = csr_matrix((np.ones(len(order.stacked), np.float32), order.stacked.T), (count, count))
    keys = [np.zeros(0, np.int64)]
    for at in range(0, len(points), _CELLS_AT_ONCE):
        monitor.pulse()
        some = covers[at : at + _CELLS_AT_ONCE]
        depths = ((some @ above).multiply(some) + some).tocoo()
        ranking = np.lexsort((depths.data, depths.row))
        cells, panels = depths.row[ranking], depths.col[ranking]
        neighbours = np.stack([panels[:-1], panels[1:]], axis=1)[cells[:-1] == cells[1:]]
        keys.append(np.unique(pair_keys(neighbours, count)))
    return np.concatenate(keys), int(np.bincount(layers[:, 0], minlength=1).max(initial=1))

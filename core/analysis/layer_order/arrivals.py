"""From which side a motion brings each panel to the others."""

import numpy as np

from ...base.arrays import Array, dots, normalized
from ...base.monitor import Monitor
from .flat_form import FlatForm
from .layer_rules import Rules
from .panel_shapes import Panels

_CLEARLY_APART = 0.1
"""The distance between two layers, over the size of a typical panel, that leaves no doubt of their order."""


def arrival_sides(form: FlatForm, panels: Panels, rules: Rules, frames: Array, monitor: Monitor) -> Array:
    """Return for each variable how surely its first panel came from above, weighted by the panels' size.

    Layers of paper end a little mixed, so their distances are summed back in time until they are clear.
    """
    points = _overlap_middles(rules)
    owners = panels.labels[form.corner_faces]
    order = np.argsort(owners, kind="stable")
    starts = np.searchsorted(owners[order], np.arange(len(panels.shapes)))
    middles = np.add.reduceat(form.spread[order], starts) / np.bincount(owners)

    def terms(places: Array, panel: Array) -> Array:
        arms = (places - middles[panel]) / form.panel_size
        return np.stack([np.ones(arms.shape), arms.real, arms.imag], axis=-1)

    # In each frame a panel is taken as the affine image of its flat shape that fits it best.
    basis = terms(form.spread, owners)[order, :, None]
    inverses = np.linalg.pinv(np.add.reduceat(basis * basis.swapaxes(1, 2), starts))
    sums, clear = np.zeros(len(points)), _CLEARLY_APART * form.panel_size
    unsure = np.arange(1, len(points))
    for pose in frames[::-1]:
        monitor.pulse()
        maps = inverses @ np.add.reduceat(basis * pose[form.corners[order], None], starts)
        pairs = rules.pairs[unsure]
        first, second = normalized(np.cross(maps[:, 1], maps[:, 2]))[pairs.T]
        apart = np.subtract(*np.einsum("spt,sptx->spx", terms(points[unsure], pairs.T), maps[pairs.T]))
        sums[unsure] += dots(apart, first + second) / 2 * np.maximum(dots(first, second), 0)
        unsure = unsure[np.abs(sums[unsure]) < clear]
    return np.clip(sums / clear, -1, 1) * np.bincount(panels.labels, form.areas)[rules.pairs].min(axis=1)


def _overlap_middles(rules: Rules) -> Array:
    """Return for each variable the mean of the cells in which its panels overlap."""
    totals, counts = np.zeros(len(rules.pairs), complex), np.zeros(len(rules.pairs))
    for cells in rules.cells:
        first, second = np.triu_indices(cells.panels.shape[1], 1)
        variables = cells.literals[:, first, second].ravel() // 2
        np.add.at(totals, variables, np.repeat(cells.points, len(first)))
        np.add.at(counts, variables, 1.0)
    return totals / np.maximum(counts, 1)

"""A valid order for the layers of a flat-folded pattern, or the reason why there is none."""

import math
from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property

import numpy as np

from ...base.arrays import Array, find, largest, pair_keys
from ...base.monitor import Monitor
from .arrivals import arrival_sides
from .deductions import Contradiction
from .flat_form import FlatForm, fold_flat, laid_on
from .layer_rules import state_rules
from .order_search import search_order
from .panel_shapes import Panels, TooMuchWork, face_shapes, meeting_pairs, shrunk, woven_labels

_FINEST = 2e-7
"""The least distance between two lines that differ, over the pattern's size."""
_COARSEST = 5e-3
"""The most that rounding may have parted two lines that coincide, over the size of a typical panel."""
_MISFITS = (3, 20)
"""The same two distances over the misfit of the reflections, where that makes them larger."""
_BLURRED = 0.06
"""The tolerance, over the size of a typical panel, beyond which real overlaps would be lost."""
_COARSER = 3
"""The ratio of each tolerance that is tried to the one before."""


class Outcome(Enum):
    FOUND = "found"
    NO_ORDER = "no-order"
    """The pattern folds flat, but only with paper passing through paper."""
    NOT_FLAT = "not-flat"
    """The reflections in the creases do not close."""
    GAVE_UP = "gave-up"


@dataclass(frozen=True, eq=False)
class LayerOrder:
    outcome: Outcome
    form: FlatForm
    positions: Array
    """(vertices, 3): the flat-folded pose, with no thickness. It means nothing if that does not close."""
    faults: Array = field(default_factory=lambda: np.zeros(0, np.int64))
    """The faces at which the reflections do not close or the rules clash, as far as they are known."""
    panels: Array = field(default_factory=lambda: np.zeros(0, np.int64))
    """The panel of each face."""
    stacked: Array = field(default_factory=lambda: np.zeros((0, 2), np.int64))
    """(pairs, 2): the upper and the lower of every two panels that overlap."""
    tolerance: float = 0.0

    @property
    def found(self) -> bool:
        return self.outcome is Outcome.FOUND

    def compare(self, first: Array, second: Array) -> Array:
        """Return 1 where the first face's panel is above the second's, -1 where below, and 0 if apart."""
        if not len(self.stacked):
            return np.zeros(np.shape(first), np.int64)
        pairs = self.panels[np.stack([first, second], axis=-1)]
        rows = find(pair_keys(self.stacked, len(self.panels)), pair_keys(pairs, len(self.panels)))
        return np.where(rows < 0, 0, np.where(self.stacked[rows, 0] == pairs[..., 0], 1, -1))

    @cached_property
    def face_orders(self) -> Array:
        """FOLD's rows (f, g, s): s is 1 if f lies on the side of g to which g's normal points, else -1."""
        if not len(self.stacked):
            return np.zeros((0, 3), np.int64)
        cores = shrunk(face_shapes(self.form), _FINEST * self.form.size / 2)
        pairs = meeting_pairs(cores, cores, Monitor(), np.inf)
        pairs = pairs[pairs[:, 0] < pairs[:, 1]]
        first, second = pairs[np.lexsort(pairs.T[::-1])].T
        sides = self.compare(first, second) * np.where(self.form.turned[second], -1, 1)
        return np.stack([first, second, sides], axis=1)[sides != 0]


def find_layer_order(
    vertices: Array,
    corners: Array,
    starts: Array,
    joins: Array,
    signs: Array,
    frames: Array | None = None,
    monitor: Monitor | None = None,
) -> LayerOrder:
    """Fold a mesh flat, and order its layers so that no paper passes through paper.

    ``joins`` (edges, 2) holds for each joined edge the corner at which it starts in each of its two faces,
    which are wound alike. ``signs`` is 1 for a mountain and -1 for a valley, seen from the side of the
    normals, and 0 for an edge that ends unfolded. Edges that are left out are cuts.

    ``frames`` (frames, vertices, 3) is a motion that ends nearly flat. Where the rules leave a choice, layers
    lie as it brings them together, and the flat pose is fitted to its last frame. Without it each piece
    is ordered alone, and folded onto its first face.
    """
    monitor, vertices = monitor or Monitor(), np.asarray(vertices, float)
    joins = np.asarray(joins, np.int64).reshape(-1, 2)
    form = fold_flat(vertices, np.asarray(corners), np.asarray(starts), joins, np.asarray(signs))
    if frames is not None:
        form = laid_on(form, frames[-1])
    positions = np.array(vertices if frames is None else frames[-1], float)
    positions[form.corners] = form.in_space()
    if len(faults := form.open_faces()):
        return LayerOrder(Outcome.NOT_FLAT, form, positions, faults)

    # Both merged faces and a fine tolerance can only forbid too much. Rounding parts creases that should
    # coincide, and then one cannot lie inside the other. So no order exists only if every reading says so.
    merged, tolerances = Panels.from_labels(form, form.panels), _tolerances(form)
    labels = woven_labels(form, merged, tolerances[0])
    try:
        for split in range(1 + (labels.max() > form.panels.max())):
            panels = Panels.from_labels(form, labels) if split else merged
            for tolerance in tolerances:
                try:
                    stacked = _stacked(form, panels, tolerance, frames, monitor)
                except Contradiction as contradiction:
                    faults = np.flatnonzero(np.isin(panels.labels, contradiction.panels))
                else:
                    monitor.advance(1)
                    return LayerOrder(
                        Outcome.FOUND, form, positions, faults[:0], panels.labels, stacked, tolerance
                    )
    except TooMuchWork:
        return LayerOrder(Outcome.GAVE_UP, form, positions)
    return LayerOrder(Outcome.NO_ORDER, form, positions, faults)


def _tolerances(form: FlatForm) -> list[float]:
    misfit = largest(form.misfits)
    finest = max(_FINEST * form.size, _MISFITS[0] * misfit)
    coarsest = min(max(_COARSEST * form.panel_size, _MISFITS[1] * misfit), _BLURRED * form.panel_size)
    coarsest = max(coarsest, finest)
    return np.geomspace(finest, coarsest, 1 + math.ceil(math.log(coarsest / finest, _COARSER))).tolist()


def _stacked(
    form: FlatForm, panels: Panels, tolerance: float, frames: Array | None, monitor: Monitor
) -> Array:
    rules = state_rules(panels, tolerance, monitor.part(0, 0.5))
    wishes = np.zeros(len(rules.pairs))
    if frames is not None:
        wishes = arrival_sides(form, panels, rules, frames, monitor)
    above = search_order(rules, wishes, monitor.part(0.5, 1))
    return np.where(above[:, None], rules.pairs, rules.pairs[:, ::-1])[1:]

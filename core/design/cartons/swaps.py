"""Another fold order, in which two flaps change places and the others lie as they do now."""

from typing import Any

import numpy as np
import shapely

from ...base.arrays import Array
from ...base.errors import InputError
from ...base.monitor import Cancel, Monitor, Progress
from ...kinematics.mechanism import Mechanism
from ...kinematics.screws import invert
from ...schema.structure import Structure
from ...solver.recovery import plan
from .blank import Blank
from .closed_form import ClosedForm, closed_form
from .fold_order import FoldOrder, carton_blank, find_order
from .laps import Lap, find_laps
from .panel_names import local_facet, panel_pair

_POSES_A_STAGE = 20
_APART = 2e-3
"""Of the blank's size."""


def swap_flaps(
    structure: Structure, pair: Any, *, progress: Progress | None = None, cancel: Cancel | None = None
) -> FoldOrder:
    """Return the order in which the outer of two facets lies inside. Raises an InputError if none does."""
    blank, monitor = carton_blank(Mechanism(structure)), Monitor(progress, cancel)
    form, chosen = closed_form(blank), set(panel_pair(blank, pair))
    laps = find_laps(blank, form, [])
    usual = find_order(structure, cancel=cancel).structure
    default, present = (_inner_first(blank, form, laps, s, monitor) for s in (usual, structure))
    present = present if structure.stages else default
    swapped = [panels[::-1] for panels in present if set(panels) == chosen]
    if not swapped:
        raise InputError(
            "These two faces do not end on one another. Select two flaps that overlap when closed."
        )
    earlier = [panels for panels in present - default if set(panels) != chosen]
    # Some earlier changes only followed from a swap that is now taken back.
    for kept in (earlier, [panels for panels in earlier if chosen.isdisjoint(panels)]):
        wishes = [(local_facet(blank, a), local_facet(blank, b)) for a, b in (*swapped, *kept)]
        order = find_order(structure, inside=wishes, progress=progress, cancel=cancel)
        if not order.blocked and swapped[0] in _inner_first(blank, form, laps, order.structure, monitor):
            return order
    causes = [n.message for n in order.notices if n.kind != "found-angles"]
    raise InputError(" ".join(["These two cannot change places.", *causes]))


def _inner_first(
    blank: Blank, form: ClosedForm, laps: list[Lap], staged: Structure, monitor: Monitor
) -> set[tuple[int, int]]:
    """Return the pairs of panels in the order in which some stages lay them on one another."""
    times = np.linspace(0, 1, _POSES_A_STAGE * max(len(staged.stages), 1))
    poses: Array = plan(Mechanism(staged), 1.0, monitor.part(0.0, 0.0)).sample(times).body_poses @ blank.frame
    pairs = set()
    for lap in laps:
        spot = [*shapely.get_coordinates(lap.region.representative_point())[0], 0.0, 1.0]
        heights = (invert(poses[:, lap.outer]) @ poses[:, lap.inner] @ spot)[:, 2]
        arrival = np.append(0.0, heights[np.abs(heights) > _APART * blank.size])[-1]
        pairs.add((lap.outer, lap.inner) if arrival * form.side > 0 else (lap.inner, lap.outer))
    return pairs

"""The order of the layers at the end of a trajectory that folds flat."""

from dataclasses import replace

import numpy as np

from ...base.arrays import largest
from ...base.messages import Notice
from ...base.monitor import Monitor
from ...kinematics.motion import Trajectory
from ...schema.structure import EdgeKind
from .stack_order import Outcome, find_layer_order

_FLAT = np.radians(1.0)
"""How near to 0° or 180° the home pose and the targets must be."""
_LEAST_SHARE = 0.9
"""A motion that gets this far can be eased into the flat stack."""
_NEARLY = np.radians(30.0)
"""How near to 0° or 180° the hinges without a target must end, on average."""
_LAST_TIMES = np.linspace(0.7, 1.0, 13)
"""When the layers are watched as they arrive."""
_CAUSES = {
    Outcome.NO_ORDER: "No order of the layers exists: folded flat, paper has to pass through paper",
    Outcome.NOT_FLAT: "The layers have no order, since the creases as drawn do not fold quite flat",
    Outcome.GAVE_UP: "No order of the layers was found, in a search that had to be cut short",
}


def with_layer_order(trajectory: Trajectory, monitor: Monitor) -> Trajectory:
    """Return a trajectory that ends flat with its layers in order, or with a notice of why they are not."""
    mechanism, goal = trajectory.mechanism, trajectory.goals[-1]
    hinges, shared, mesh = mechanism.hinges, mechanism.shared, mechanism.mesh
    if mechanism.structure.connections or largest(hinges.home) > _FLAT or trajectory.share < _LEAST_SHARE:
        return trajectory
    ends = np.where(goal.driven, np.clip(goal.targets, -np.pi, np.pi), trajectory.angles_at(1.0))
    signs = np.clip(np.round(ends / np.pi), -1, 1).astype(np.int64) * (hinges.kinds != EdgeKind.BEND)
    misses = np.abs(ends - np.pi * signs)
    if (
        not signs.any()
        or largest(misses[goal.driven]) > _FLAT
        or np.average(misses, weights=mechanism.hinge_lengths) > _NEARLY
    ):
        return trajectory
    joined = shared.kinds != EdgeKind.CUT
    edge_signs = np.append(signs, 0)[mechanism.graph.edge_hinges[joined]]
    frames = trajectory.sample(_LAST_TIMES).positions
    order = find_layer_order(
        mesh.vertices, mesh.corners, mesh.starts, shared.corners[joined], edge_signs, frames, monitor
    )
    if order.found:
        return replace(trajectory, layers=order)
    finding = f"{_CAUSES[order.outcome]}. They are left as the motion mixes them, and may render as noise."
    notice = Notice.from_finding("no-layer-order", finding, mechanism.facets.place(*order.faults))
    return replace(trajectory, notices=(*trajectory.notices, notice))

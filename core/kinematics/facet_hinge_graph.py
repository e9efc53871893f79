"""The facet-hinge graph of Section 2.3, built by the rules of Appendix A.2.

Soldered facets merge into bodies, and hinges join the bodies.
"""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array, dots, normalized, pair_keys
from ..base.messages import Notice, Place
from ..numerics.graphs import components
from ..schema.facets import Facets
from ..schema.hinge_settings import Columns, connection_columns, edge_columns, picked_columns, sheet_fields
from ..schema.joints import Joints, collinear
from ..schema.orientation import SharedEdges
from ..schema.structure import EdgeKind


@dataclass(frozen=True, eq=False)
class Hinges:
    """The hinges: each sheet's creases in the order of its edges, then the connections.

    A positive angle turns the second facet about the axis from the first end to the second.
    """

    facets: Array
    """(hinges, 2), numbered sheet by sheet."""
    vertices: Array
    """(hinges, 2): the ends of the axis, numbered sheet by sheet."""
    axes: Array
    """(hinges, 2, 3): the same ends in the home pose."""
    connections: Array
    """The index of the hinge's connection, or -1 for a crease."""
    kinds: Array
    targets: Array
    stiffness: Array
    initial: Array
    limits: Array
    """(hinges, 2) as the structure gives them, with NaN for flat-folded."""
    spring: Array
    rest: Array
    damping: Array
    motor_time: Array
    motor_torque: Array
    home: Array
    """The fold angle of the home pose, from flat."""

    def __len__(self) -> int:
        return len(self.facets)


@dataclass(frozen=True, eq=False)
class HingeGraph:
    """Bodies as nodes and hinges as edges. Soldering can make parallel edges and self-loops."""

    hinges: Hinges
    bodies: Array
    """The body of each facet."""
    solders: Array
    """(solders, 2): the facets of the connections that solder."""
    edge_hinges: Array
    """The hinge of each shared edge, or -1. Collinear edges of two facets have the same one."""
    welds: Array
    """The shared edges that cannot turn, because their facets share another off their line."""
    notices: tuple[Notice, ...]

    @property
    def body_count(self) -> int:
        return int(self.bodies.max()) + 1

    @property
    def pairs(self) -> Array:
        """(hinges, 2): the bodies that each hinge joins."""
        return self.bodies[self.hinges.facets]


def build_graph(facets: Facets, shared: SharedEdges, joints: Joints, tolerance: float) -> HingeGraph:
    """Make hinges of the shared edges and connections, and bodies of what is rigidly joined."""
    pairs = facets.corner_facets[shared.corners]
    settings = _edge_settings(facets, shared)
    leaders, welds, notices = _merge_edges(facets, shared, settings, tolerance)
    creases = np.flatnonzero(leaders == np.arange(len(leaders)))
    solders = np.array(joints.solders, np.int64).reshape(-1, 2)
    bodies = components(
        len(facets), np.concatenate([pairs[shared.kinds == EdgeKind.RIGID], pairs[welds], solders])
    )

    linked = np.array(joints.hinges, np.int64).reshape(-1, 3)
    links = [facets.structure.connections[index] for index in linked[:, 0]]
    columns = {
        name: np.append(settings[name][creases], values) for name, values in connection_columns(links).items()
    }
    sides = np.concatenate([shared.corners[creases], linked[:, 1:]])
    hinges = Hinges(
        facets=facets.corner_facets[sides],
        vertices=facets.sides[sides[:, 0]],
        axes=facets.vertices[facets.sides[sides[:, 0]]],
        connections=np.concatenate([np.full(len(creases), -1), linked[:, 0]]),
        kinds=np.concatenate([shared.kinds[creases], np.full(len(links), EdgeKind.CREASE)]),
        home=_fold_angles(facets, sides),
        **sheet_fields(columns),
    )
    edge_hinges = np.where(leaders >= 0, np.searchsorted(creases, leaders), -1)
    return HingeGraph(hinges, bodies, solders, edge_hinges, welds, (*joints.notices, *notices))


def _edge_settings(facets: Facets, shared: SharedEdges) -> Columns:
    settings = picked_columns(edge_columns(*facets.structure.sheets), shared.listed)
    settings["target"][shared.kinds != EdgeKind.CREASE] = 0
    settings["stiffness"][shared.kinds == EdgeKind.UNMARKED] = 0
    return settings


def _merge_edges(
    facets: Facets, shared: SharedEdges, settings: Columns, tolerance: float
) -> tuple[Array, Array, list[Notice]]:
    """Where two facets share several edges, make one hinge of collinear ones and weld the rest.

    Returns the edge that stands for each edge's hinge (or -1), the welded edges, and notices.
    """
    targets, stiffness = settings["target"], settings["stiffness"]
    turning = np.flatnonzero(~np.isin(shared.kinds, (EdgeKind.RIGID, EdgeKind.CUT)))
    leaders = np.full(len(shared.kinds), -1)
    leaders[turning] = turning
    pairs = facets.corner_facets[shared.corners]
    keys = pair_keys(pairs[turning], len(facets))
    order = np.argsort(keys, kind="stable")
    _, starts, counts = np.unique(keys[order], return_index=True, return_counts=True)
    welds: list[int] = []
    notices = []
    for start, count in zip(starts[counts > 1], counts[counts > 1], strict=True):
        group = turning[order[start : start + count]]
        ends = facets.sides[shared.corners[group, 0]]
        first, second = pairs[group[0]]
        subject = f"Facet {facets.local_facet(first)[1]} and {facets.label(second)}"
        place = Place(edges=tuple(facets.local_edge(edge) for edge in ends))
        if not collinear(facets.vertices[ends], tolerance):
            leaders[group] = -1
            welds.extend(group)
            message = (
                f"{subject} share {count} edges that are not on one line, which welds them into one body. "
                "Straighten the crease, or add creases at its corners."
            )
            pulled = (targets[group] * stiffness[group]).any()
            notices.append(Notice("welded-crease" if pulled else "welded", message, place))
            continue
        driven = group[stiffness[group] > 0]
        leader = driven[0] if len(driven) else group[0]
        leaders[group] = leader
        if len(driven) > 1:
            if np.ptp(targets[driven]) > 1e-9:
                message = f"{subject} share one hinge with different targets. It heads for their mean."
                notices.append(Notice("mixed-targets", message, place))
            targets[leader] = np.average(targets[driven], weights=stiffness[driven])
    return leaders, np.array(welds, np.int64), notices


def _fold_angles(facets: Facets, sides: Array) -> Array:
    """Return how far each second facet is turned from continuing its first facet flat."""
    ends = facets.vertices[facets.sides[sides]]
    along = normalized(ends[:, :, 1] - ends[:, :, 0])
    inward = np.cross(normalized(facets.areas)[facets.corner_facets[sides]], along)
    onward, second = -inward[:, 0], inward[:, 1]
    return np.arctan2(dots(np.cross(onward, second), along[:, 0]), dots(onward, second))

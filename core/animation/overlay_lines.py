"""Line drawings of what a structure's mesh does not show. Lines are arrays of shape (lines, 2, 3)."""

from typing import TYPE_CHECKING

import numpy as np

from ..base.arrays import Array, lengths, next_corners, normalized, offsets, pair_keys, ranges
from ..schema.facets import Facets
from ..schema.structure import EdgeKind

if TYPE_CHECKING:
    from ..kinematics.mechanism import Mechanism


def crease_edges(facets: Facets, stage: int | None = None) -> dict[str, Array]:
    """Return the (edges, 2) vertices of the marked edges by what they do, in one stage or on their own."""
    sheets = facets.structure.sheets
    edges = np.concatenate([s.edges + first for s, first in zip(sheets, facets.first_vertex, strict=False)])
    kinds = np.concatenate([sheet.kinds for sheet in sheets])
    targets = np.concatenate([sheet.targets for sheet in sheets])
    free = np.concatenate([sheet.stiffness for sheet in sheets]) == 0
    crease = kinds == EdgeKind.CREASE
    found = {
        "mountain": edges[crease & ~free & (targets > 0)],
        "valley": edges[crease & ~free & (targets < 0)],
        "flat": edges[crease & ~free & (targets == 0)],
        "free": edges[crease & free],
        **{kind.name.lower(): edges[kinds == kind] for kind in (EdgeKind.RIGID, EdgeKind.CUT, EdgeKind.BEND)},
    }
    if stage is None:
        return found

    def named(keys: list) -> Array:
        table = np.array([key for key in keys if isinstance(key, tuple)], np.int64).reshape(-1, 3)
        return table[:, 1:] + facets.first_vertex[table[:, :1]]

    chosen = facets.structure.stages[stage]
    if chosen.targets is not None:
        keys = [pair_keys(pairs, len(facets.vertices)) for pairs in (edges, named(list(chosen.targets)))]
        found["free"] = edges[crease & ~np.isin(keys[0], keys[1])]
        for name, sign in (("mountain", 1), ("valley", -1), ("flat", 0)):
            found[name] = named([key for key, angle in chosen.targets.items() if np.sign(angle) == sign])
    return {**found, "hold": named(list(chosen.hold)), "drive": named(list(chosen.drive))}


def seed_arrows(facets: Facets) -> Array:
    """Return an arrow along the normal of each sheet's seed."""
    centers, areas = facets.centers[facets.seeds], facets.areas[facets.seeds]
    tips = centers + 0.5 * np.sqrt(lengths(areas))[:, None] * normalized(areas)
    across = facets.vertices[facets.corners[facets.starts[facets.seeds]]] - centers
    return _arrows(centers, tips, across)


def facet_outlines(facets: Facets, chosen: Array, inset: float = 0.15) -> Array:
    """Return the outlines of some facets, drawn a little inside their edges."""
    corners = ranges(facets.starts[chosen], facets.sizes[chosen])
    centers = facets.centers[facets.corner_facets[corners]][:, None]
    return centers + (1 - inset) * (facets.vertices[facets.sides[corners]] - centers)


def connection_lines(facets: Facets, kind: str) -> Array:
    """Return the outlines of the facets that connections of one type join, and a tie between each pair."""
    ends = [
        (facets.number(c.first), facets.number(c.second))
        for c in facets.structure.connections
        if c.type == kind
    ]
    pairs = np.array(ends, np.int64).reshape(-1, 2)
    return np.concatenate([facet_outlines(facets, np.unique(pairs)), facets.centers[pairs]])


def hinge_arrows(mechanism: "Mechanism") -> Array:
    """Return for each hinge an arrow along its axis, and a curl that shows how its second facet turns."""
    facets, hinges = mechanism.facets, mechanism.hinges
    middles, along = hinges.axes.mean(axis=1), hinges.axes[:, 1] - hinges.axes[:, 0]
    onward = normalized(np.cross(normalized(along), facets.centers[hinges.facets[:, 1]] - middles))
    outward = np.cross(onward, normalized(along))
    radius = 0.12 * np.minimum(lengths(along), mechanism.edge_length)[:, None, None]
    turns = np.linspace(-1.25 * np.pi, -0.1 * np.pi, 7)[:, None]
    curl = middles[:, None] + radius * (np.cos(turns) * outward[:, None] + np.sin(turns) * onward[:, None])
    return np.concatenate(
        [
            _arrows(middles - 0.2 * along, middles + 0.2 * along, outward),
            np.stack([curl[:, :-2], curl[:, 1:-1]], axis=2).reshape(-1, 2, 3),
            _arrows(curl[:, -2], curl[:, -1], along, head=0.8),
        ]
    )


def loop_lines(mechanism: "Mechanism") -> Array:
    """Return each closure loop as a ring through its hinges, drawn in so that neighbouring rings part."""
    loops = mechanism.loops
    if not len(loops):
        return np.zeros((0, 2, 3))
    axes, starts = mechanism.hinges.axes[loops.hinges], offsets(loops.sizes)
    owner = np.repeat(np.arange(len(loops)), loops.sizes)
    centers = (np.add.reduceat(axes.mean(axis=1), starts[:-1]) / loops.sizes[:, None])[owner]
    inner = axes[np.arange(len(axes)), lengths(axes - centers[:, None]).argmin(axis=1)]
    points = 0.5 * (inner + axes.mean(axis=1))
    following = next_corners(starts)
    return np.stack([points, points[following]], axis=1)


def _arrows(tails: Array, tips: Array, across: Array, head: float = 0.25) -> Array:
    shafts = tips - tails
    barbs = 0.5 * head * lengths(shafts)[:, None] * normalized(across)
    starts = np.concatenate([tails, tips - head * shafts + barbs, tips - head * shafts - barbs])
    return np.stack([starts, np.tile(tips, (3, 1))], axis=1)

"""The rules for hinging and soldering between sheets (the paper's Appendix A)."""

from dataclasses import dataclass, field

import numpy as np

from ..base.arrays import Array, find, lengths, normalized, offsets, pair_keys, ranges
from ..base.errors import InputError
from ..base.messages import Notice, Place
from .facets import Facets
from .structure import Connection


@dataclass(frozen=True)
class Joints:
    """What the connections turned out to be."""

    hinges: list[tuple[int, int, int]] = field(default_factory=list)
    """(connection, side of the first facet, side of the second facet)"""
    solders: list[tuple[int, int]] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)


def resolve_connections(facets: Facets, tolerance: float) -> Joints:
    """Find the edge of every hinge, where vertices within ``tolerance`` coincide.

    Raises an InputError for mixed types, a repeated pair, or a hinge between facets that do not touch.
    """
    connections = facets.structure.connections
    joints = Joints()
    if not connections:
        return joints
    pairs = np.array([[facets.number(c.first), facets.number(c.second)] for c in connections])
    repeated = _check_pairs(facets, pairs)
    touching, edges = _coincidences(facets, pairs, tolerance)
    for index, connection in enumerate(connections):
        first, second = pairs[index].tolist()
        if index in repeated:
            message = f"Connection {index} repeats an earlier one and is ignored."
            joints.notices.append(Notice("repeated-connection", message, Place(connections=(index,))))
        elif connection.type == "solder":
            joints.solders.append((first, second))
        elif sides := _hinge_sides(facets, index, edges.get(index, []), tolerance):
            joints.hinges.append((index, *sides))
        else:
            joints.notices.append(_explain_solder(facets, index, touching[index], index in edges))
            joints.solders.append((first, second))
    return joints


def _describe(facets: Facets, index: int) -> tuple[str, Place]:
    connection = facets.structure.connections[index]
    first, second = (facets.label(facets.number(end)) for end in (connection.first, connection.second))
    place = Place(facets=(connection.first, connection.second), connections=(index,))
    return f"Connection {index}, between {first} and {second},", place


def _check_pairs(facets: Facets, pairs: Array) -> set[int]:
    """Return the connections that only repeat an earlier one."""
    connections = facets.structure.connections
    by_sheets: dict[frozenset[int], int] = {}
    by_facets: dict[int, int] = {}
    repeated = set()
    for index, key in enumerate(pair_keys(pairs, len(facets)).tolist()):
        connection = connections[index]
        earlier = by_sheets.setdefault(frozenset((connection.first[0], connection.second[0])), index)
        if connections[earlier].type != connection.type:
            subject, place = _describe(facets, index)
            raise InputError(
                f"{subject} is a {connection.type}, but connection {earlier} joins the same sheets by a "
                f"{connections[earlier].type}. Two sheets take one connection type: split one of the sheets.",
                place,
            )
        if (earlier := by_facets.setdefault(key, index)) != index:
            if connection.type == "hinge" and connection != connections[earlier]:
                subject, place = _describe(facets, index)
                raise InputError(
                    f"{subject} joins the same facets as connection {earlier}. Two facets take one hinge: "
                    "remove one of the connections.",
                    place,
                )
            repeated.add(index)
    return repeated


def _coincidences(
    facets: Facets, pairs: Array, tolerance: float
) -> tuple[Array, dict[int, list[tuple[int, int]]]]:
    """Return for each pair of facets whether they share a point, and their coincident sides."""
    sizes = facets.sizes[pairs]
    counts = sizes.prod(axis=1)
    owner = np.repeat(np.arange(len(pairs)), counts)
    here, there = np.divmod(ranges(np.zeros_like(counts), counts), sizes[owner, 1])
    here, there = here + facets.starts[pairs[owner, 0]], there + facets.starts[pairs[owner, 1]]
    near = (
        lengths(facets.vertices[facets.corners[here]] - facets.vertices[facets.corners[there]]) <= tolerance
    )
    touching = np.logical_or.reduceat(near, offsets(counts)[:-1])
    owner, here, there = owner[near], here[near], there[near]
    total = len(facets.corners)
    matches = np.sort(here.astype(np.int64) * total + there)
    previous = np.argsort(facets.next_corners)
    edges: dict[int, list[tuple[int, int]]] = {}
    for far_end, side in ((facets.next_corners[there], there), (previous[there], previous[there])):
        found = find(matches, facets.next_corners[here].astype(np.int64) * total + far_end) >= 0
        for index, first, second in np.stack([owner, here, side], axis=1)[found].tolist():
            edges.setdefault(index, []).append((first, second))
    return touching, edges


def _hinge_sides(
    facets: Facets, index: int, edges: list[tuple[int, int]], tolerance: float
) -> tuple[int, int] | None:
    connection: Connection = facets.structure.connections[index]
    if connection.edge is not None:
        offset = facets.first_vertex[connection.first[0]]
        choices = [sorted((facets.sides[side] - offset).tolist()) for side, _ in edges]
        if sorted(connection.edge) in choices:
            return edges[choices.index(sorted(connection.edge))]
        subject, place = _describe(facets, index)
        fix = f"Choose one of {choices}" if choices else "Move the facets until an edge coincides"
        raise InputError(
            f"{subject} asks for edge {list(connection.edge)}, which they do not share. {fix}.", place
        )
    if len(edges) > 1:
        ends = facets.vertices[facets.sides[[side for side, _ in edges]]]
        if not collinear(ends, tolerance):
            return None
    return edges[0] if edges else None


def collinear(ends: Array, tolerance: float) -> bool:
    """Tell whether the (edges, 2, 3) segments lie on one line."""
    points = ends.reshape(-1, 3)
    points = points - points[np.argmax(lengths(points - points[0]))]
    direction = normalized(points[np.argmax(lengths(points))])
    return bool(lengths(np.cross(points, direction)).max() <= tolerance)


def _explain_solder(facets: Facets, index: int, touching: bool, several_edges: bool) -> Notice:
    subject, place = _describe(facets, index)
    if several_edges:
        return Notice(
            "several-hinge-edges",
            f"{subject} has several coincident edges, so it is soldered. Choose one edge to make it a hinge.",
            place,
        )
    if touching:
        return Notice(
            "vertex-contact",
            f"{subject} touches at a vertex but along no edge, so it is soldered. "
            "Make an edge coincide to get a hinge.",
            place,
        )
    raise InputError(
        f"{subject} is a hinge, but the facets have no coincident edge. "
        "Move them until both ends of an edge coincide, or solder them.",
        place,
    )

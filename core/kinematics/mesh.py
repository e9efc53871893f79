"""The mesh that moves: the structure's facets, opened at their cuts, and the side walls."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from ..base.arrays import Array, frozen, offsets
from ..base.messages import Notice, Place
from ..numerics.graphs import components, first_members
from ..schema.facets import Facets
from ..schema.orientation import SharedEdges
from ..schema.structure import EdgeKind
from .facet_hinge_graph import HingeGraph
from .side_walls import side_walls


@dataclass(frozen=True, eq=False)
class Mesh:
    """Vertices and faces of the home pose.

    The structure's vertices and facets come first, sheet by sheet in their input order. After them
    come the copies of vertices that cuts open, and the side walls with vertices of their own.
    """

    vertices: Array
    corners: Array
    """The vertex at each corner, face by face, wound to agree with the sheet's seed."""
    starts: Array
    """The first corner of each face, then the number of corners."""
    flipped: Array
    """For each facet, whether its corners are in the reverse of their input order."""
    vertex_sources: Array
    """The structure's vertex, numbered sheet by sheet, that each vertex is or copies."""
    face_sources: Array
    """The facet that each face is, or that it moves with."""
    vertex_bodies: Array
    face_bodies: Array

    @cached_property
    def faces(self) -> tuple[tuple[int, ...], ...]:
        """The vertices of each face."""
        corners = self.corners.tolist()
        return tuple(tuple(corners[start:end]) for start, end in pairwise(self.starts.tolist()))

    @property
    def facet_count(self) -> int:
        """How many of the faces are facets of the structure."""
        return len(self.flipped)


def build_mesh(
    facets: Facets, shared: SharedEdges, graph: HingeGraph, flipped: Array, tolerance: float
) -> tuple[Mesh, list[Notice]]:
    """Give each fan of joined facets its own vertex, and add walls between soldered facets."""
    fans = _fans(facets, shared.corners[shared.kinds != EdgeKind.CUT], graph.bodies)
    leads = first_members(fans)
    fan_vertices = facets.corners[leads]
    copies = np.ones(len(leads), bool)
    copies[first_members(fan_vertices)] = False
    numbers = np.where(copies, len(facets.vertices) + np.cumsum(copies) - 1, fan_vertices)
    sources = np.concatenate([np.arange(len(facets.vertices)), fan_vertices[copies]])
    # A vertex of no facet moves with its sheet's seed.
    owners = np.resize(np.repeat(facets.seeds, np.diff(facets.first_vertex)), len(sources))
    owners[numbers] = facets.corner_facets[leads]

    parts = [(numbers[fans], facets.sizes, sources, np.arange(len(facets)), owners)]
    total = len(sources)
    for first, second in graph.solders.tolist():
        ring = np.concatenate([facets.ring(first), facets.ring(second)])
        if walls := side_walls(facets, first, second, tolerance):
            sizes = np.array([len(wall) for wall in walls])
            parts.append(
                (np.concatenate(walls) + total, sizes, ring, np.full(len(walls), first), ring * 0 + first)
            )
            total += len(ring)
    corners, sizes, sources, face_sources, owners = (
        np.concatenate(part) for part in zip(*parts, strict=True)
    )
    arrays = (facets.vertices[sources], corners, offsets(sizes), flipped, sources, face_sources)
    mesh = Mesh(*map(frozen, (*arrays, graph.bodies[owners], graph.bodies[face_sources])))
    cut = facets.sides[shared.corners[shared.kinds == EdgeKind.CUT, 0]]
    return mesh, _touching_notices(facets, np.setdiff1d(fan_vertices[copies], cut))


def _fans(facets: Facets, joined: Array, bodies: Array) -> Array:
    """Label the corners that must stay together: joined by an edge, or at one vertex of one body."""
    across = facets.next_corners[joined[:, ::-1]]
    keys = facets.corners * len(bodies) + bodies[facets.corner_facets]
    order = np.argsort(keys, kind="stable")
    same = np.flatnonzero(np.diff(keys[order]) == 0)
    pairs = np.stack([np.append(joined, order[same]), np.append(across, order[same + 1])], axis=1)
    return components(len(facets.corners), pairs)


def _touching_notices(facets: Facets, vertices: Array) -> list[Notice]:
    if not len(vertices):
        return []
    places = tuple(facets.local_vertex(vertex) for vertex in vertices)
    sheet, vertex = places[0]
    more = f" and {len(places) - 1} more" if len(places) > 1 else ""
    message = (
        f"Facets touch only at vertex {vertex} of {facets.structure.sheet_label(sheet)}{more}. "
        "A shared vertex is no joint, so they are free to part there. Let them share an edge to join them."
    )
    return [Notice("shared-vertex", message, Place(vertices=places))]

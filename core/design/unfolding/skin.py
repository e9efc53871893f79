"""A mesh that is ready to unfold: flat faces, wound alike, and the edges at which they may stay joined."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...base.arrays import Array, dots, normalized, pair_keys
from ...base.messages import Notice
from ...base.phrases import counted, listed
from ...numerics.graphs import Forest, components, first_members
from .flat_faces import Faces, flat_faces, noise_of
from .raw_mesh import RawMesh

LEVEL = 1e-4
"""Radians. Faces that meet at a smaller angle are one panel to the eye."""


@dataclass(frozen=True, eq=False)
class Skin:
    mesh: RawMesh
    faces: Faces
    joints: Array
    """(edges, 2): the two sides, each known by the corner that it leaves, of the edges that may fold."""
    noise: float
    """The distance below which the rounding of the coordinates hides all detail."""
    notices: tuple[Notice, ...]

    @classmethod
    def from_mesh(cls, mesh: RawMesh) -> "Skin":
        noise = noise_of(mesh)
        faces, notices = flat_faces(mesh, noise)
        faces = _wound_alike(faces, notices)
        facets, count = faces.facets, len(mesh.vertices)
        pairs, crowded = _paired_sides(faces)
        ends = facets.sides[pairs[:, 0]]
        twisted = np.equal(*facets.corners[pairs.T])
        for kind, edges, words in (
            ("non-manifold", crowded, "more than two faces meet"),
            ("non-orientable", ends[twisted], "the top side meets the bottom side, as in a Möbius band"),
        ):
            if len(edges):
                names = listed(np.array([f"{start}-{end}" for start, end in np.sort(edges).tolist()]))
                cut = counted(len(edges), "edge")
                message = f"The mesh is {kind}, and was cut along {cut} where {words}: {names}."
                notices.append(Notice(kind, message, figures={"count": len(edges)}))
        is_seam = np.isin(pair_keys(ends, count), pair_keys(mesh.seams, count))
        return cls(mesh, faces, pairs[~twisted & ~is_seam], noise, (*mesh.notices, *notices))

    @cached_property
    def neighbours(self) -> Array:
        """(joints, 2): their faces."""
        return self.faces.facets.corner_facets[self.joints]

    @cached_property
    def angles(self) -> Array:
        """The dihedral angle of each joint from flat, mountain positive."""
        return self.angles_between(self.joints)

    @cached_property
    def corner_angles(self) -> Array:
        """The angle within its face at each corner."""
        ahead, local = self.faces.facets.next_corners, self.faces.local
        ways = local[ahead] - local
        return np.angle(-ways[np.argsort(ahead)] / ways) % (2 * np.pi)

    @cached_property
    def part_count(self) -> int:
        """No net has fewer pieces."""
        return int(components(len(self.faces.facets), self.neighbours).max()) + 1

    @property
    def has_flat_vertex(self) -> bool:
        """Whether the angles round some vertex add up to a full turn, as far as rounding lets one tell."""
        facets = self.faces.facets
        defects = np.bincount(facets.corners, self.corner_angles) - 2 * np.pi
        return bool((np.abs(defects[facets.corners]) * facets.side_lengths < self.noise).any())

    def fans(self, joints: Array) -> Array:
        """Label the corners that some of the (joints, 2) hold together at one vertex."""
        ahead = self.faces.facets.next_corners
        return components(len(ahead), np.stack([joints.ravel(), ahead[joints[:, ::-1]].ravel()], axis=1))

    def angles_between(self, sides: Array) -> Array:
        """Return the turn that takes the plane of the first of (pairs, 2) sides into the second's face."""
        facets = self.faces.facets
        along = normalized(np.diff(facets.vertices[facets.sides[sides]], axis=2)[:, :, 0])
        inward = np.cross(self.faces.normals[facets.corner_facets[sides]], along)
        onward, second = -inward[:, 0], inward[:, 1]
        return np.arctan2(dots(np.cross(onward, second), along[:, 0]), dots(onward, second))


def _paired_sides(faces: Faces) -> tuple[Array, Array]:
    """Return the (edges, 2) sides of the edges with two faces, and the vertices of those with more."""
    facets = faces.facets
    keys = pair_keys(facets.sides, len(facets.vertices))
    order = np.argsort(keys, kind="stable")
    _, starts, counts = np.unique(keys[order], return_index=True, return_counts=True)
    return order[starts[counts == 2, None] + np.arange(2)], facets.sides[order[starts[counts > 2]]]


def _wound_alike(faces: Faces, notices: list[Notice]) -> Faces:
    """In each connected part, turn over the faces that are in the minority."""
    facets, sides = faces.facets, _paired_sides(faces)[0]
    opposed, pairs = np.equal(*facets.corners[sides.T]), facets.corner_facets[sides]
    if not opposed.any():
        return faces
    parts = components(len(facets), pairs)
    forest = Forest.from_roots(len(facets), pairs, first_members(parts))
    flipped = np.zeros(len(facets), bool)
    for face in forest.order[forest.parents[forest.order] >= 0].tolist():
        flipped[face] = flipped[forest.parents[face]] ^ opposed[forest.edges[face]]
    flipped ^= (2 * np.bincount(parts, flipped) > np.bincount(parts))[parts]
    if flipped.any():
        turned = np.unique(faces.sources[flipped])
        message = f"Turned over to match their neighbours: {counted(len(turned), 'face')} ({listed(turned)})."
        notices.append(Notice("turned-faces", message, figures={"count": len(turned)}))
    corners, owners = np.arange(len(facets.corners)), facets.corner_facets
    mirrored = facets.starts[owners] + facets.starts[owners + 1] - 1 - corners
    return faces.rebuilt(np.where(flipped[owners], mirrored, corners), facets.sizes)

"""Plates: the flat parts of a thin structure's bodies, each of which becomes one solid panel."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from manifold3d import Manifold, Mesh64

from ...base.arrays import Array, dots, lengths, normalized
from ...kinematics.mechanism import Mechanism
from ...kinematics.screws import invert
from ...numerics.graphs import components, first_members
from ...numerics.triangulation import triangulate
from ...schema.joints import resolve_connections
from .booleans import united

_COPLANAR = 1e-4
"""The sine up to which two facets of one body are one plate."""
_SAME_POSE = 1e-7
_HAIR = 1e-6
_SHARPEST = 1e-3
"""The least that 1 - cos is taken to be at a corner that is drawn back."""
SLAB_ID = Manifold.reserve_ids(1)
"""Marks the faces that a slab began with. Its top has the facet's number, and its bottom follows all tops."""


def hair_of(thin: Mechanism) -> float:
    """Return a length that nobody sees, but that single precision still holds all over the structure."""
    points = thin.facets.vertices[thin.facets.corners]
    return _HAIR * float(lengths(points - points.mean(axis=0)).max())


@dataclass(frozen=True, eq=False)
class HingeSides:
    """The sides of facets that lie along a hinge between two bodies."""

    corners: Array
    hinges: Array
    signs: Array
    """1 where a positive angle is a mountain as seen from the facet's normal, else -1."""
    is_first: Array


class Plates:
    def __init__(self, thin: Mechanism, points: Array | None = None) -> None:
        """``points`` gives the corners other places in their planes, for panels that are cut back."""
        self.thin, self.facets = thin, thin.facets
        self._points = thin.facets.vertices[thin.facets.corners] if points is None else points
        facets, normals = thin.facets, normalized(thin.facets.areas)
        first, second = facets.corner_facets[thin.shared.corners].T
        is_inner = thin.graph.bodies[first] == thin.graph.bodies[second]
        is_inner &= np.linalg.norm(normals[first] - normals[second], axis=1) < _COPLANAR
        self._inner = thin.shared.corners[is_inner]
        self.labels = components(len(facets), np.stack([first, second], axis=1)[is_inner])
        """The plate of each facet."""
        self.leads = first_members(self.labels)
        self.bodies = thin.graph.bodies[self.leads]
        self.corner_plates = self.labels[facets.corner_facets]
        self.normals = np.zeros((len(self.leads), 3))
        np.add.at(self.normals, self.labels, facets.areas)
        self.normals = normalized(self.normals)
        across = normalized(np.cross(np.eye(3)[np.abs(self.normals).argmin(axis=1)], self.normals))
        axes = [across, np.cross(self.normals, across), self.normals, facets.centers[self.leads]]
        self.frames = np.stack(axes, axis=2)
        """(plates, 3, 4): from a plate's own coordinates, in which its hinges lie at z = 0."""

    def __len__(self) -> int:
        return len(self.leads)

    def local(self, points: Array, plates: Array | int) -> Array:
        """Return (…, 3) points in the coordinates of their plates."""
        frames = self.frames[plates]
        return np.einsum("...i,...ij->...j", points - frames[..., 3], frames[..., :3])

    @cached_property
    def corner_points(self) -> Array:
        return self.local(self._points, self.corner_plates)

    @cached_property
    def outlines(self) -> Array:
        """A polygon for each plate, in its own coordinates."""
        rings = shapely.linearrings(self.corner_points[:, :2], indices=self.facets.corner_facets)
        polygons = shapely.make_valid(shapely.polygons(rings))
        outlines = polygons[self.leads]
        for plate in np.flatnonzero(np.bincount(self.labels) > 1):
            outlines[plate] = shapely.union_all(polygons[self.labels == plate])
        return outlines

    @cached_property
    def fans(self) -> Array:
        """Labels the corners that are one corner of a plate."""
        pairs = np.stack([self._inner.ravel(), self.facets.next_corners[self._inner[:, ::-1]].ravel()], 1)
        return components(len(self.facets.corners), pairs)

    @cached_property
    def corner_angles(self) -> Array:
        """The angle within its plate at each corner."""
        ahead, points = self.facets.next_corners, self.corner_points[:, :2] @ [1, 1j]
        ways = points[ahead] - points
        return np.bincount(self.fans, np.angle(-ways[np.argsort(ahead)] / ways) % (2 * np.pi))[self.fans]

    @cached_property
    def hinge_sides(self) -> HingeSides:
        thin, facets = self.thin, self.facets
        linked = np.array(resolve_connections(facets, thin.tolerance).hinges, np.int64).reshape(-1, 3)
        is_crease = thin.graph.edge_hinges >= 0
        corners = np.concatenate([thin.shared.corners[is_crease], linked[:, 1:]])
        hinges = np.append(thin.graph.edge_hinges[is_crease], np.flatnonzero(thin.hinges.connections >= 0))
        turning = np.not_equal(*thin.graph.pairs[hinges].T)
        corners, hinges = corners[turning].ravel(), np.repeat(hinges[turning], 2)
        is_first = np.arange(len(corners)) % 2 == 0
        ways, axes = (
            np.diff(facets.vertices[facets.sides[corners]], axis=1),
            np.diff(thin.hinges.axes, axis=1),
        )
        return HingeSides(
            corners, hinges, np.sign(dots(ways, axes[hinges]))[:, 0] * (2 * is_first - 1), is_first
        )

    def by_body(self, solids: list[Manifold]) -> list[Manifold]:
        """Join the solids of the plates into one for each body."""
        bodies: list[list[Manifold]] = [[] for _ in range(self.thin.graph.body_count)]
        for body, solid in zip(self.bodies.tolist(), solids, strict=True):
            bodies[body].append(solid)
        return list(map(united, bodies))

    def relative_poses(self, own: Array, other: Array) -> Array:
        """Return the (poses, 4, 4) of one plate as another sees them, without those in which it rests."""
        carries = invert(own) @ other
        moves = np.abs(np.diff(carries[:, :3, :3], axis=0)).max(axis=(1, 2))
        moves += lengths(np.diff(carries[:, :3, 3], axis=0)) / self.thin.edge_length
        return carries[np.append(True, moves > _SAME_POSE)]

    def side_frames(self, corners: Array) -> Array:
        """Return (sides, 3, 4), with x along each side from its start, y into its facet and z up."""
        start, end = self.facets.vertices[self.facets.sides[corners].T]
        normals = self.normals[self.corner_plates[corners]]
        inward = normalized(np.cross(normals, end - start))
        return np.stack([np.cross(inward, normals), inward, normals, start], axis=2)

    def slabs(self, thickness: float, inset: float = 0.0) -> list[Manifold]:
        """Return each plate as a solid that is centred on its plane, and drawn back by a tiny ``inset``."""
        facets, count = self.facets, len(self.facets)
        triangles, owners = triangulate(self.corner_points, np.arange(len(facets.corners)), facets.starts)
        rim = np.setdiff1d(np.arange(len(facets.corners)), self._inner)
        leads = first_members(self.fans)
        start, end, below = self.fans[rim], self.fans[facets.next_corners[rim]], len(leads)
        faces = np.concatenate(
            [
                self.fans[triangles],
                self.fans[triangles[:, ::-1]] + below,
                np.stack([start, start + below, end + below], axis=1),
                np.stack([start, end + below, end], axis=1),
            ]
        )
        names = np.concatenate([owners, owners + count, rim + 2 * count, rim + 2 * count])
        plates = self.labels[np.concatenate([owners, owners, *[facets.corner_facets[rim]] * 2])]
        up = self.normals[self.corner_plates[leads]]
        middle = self._points[leads] - up * self.corner_points[leads, 2:]
        inward, normals = self.side_frames(rim)[:, :, 1], np.zeros((2, below, 3))
        normals[0, start], normals[1, end] = inward, inward
        middle += inset * normals.sum(axis=0) / np.maximum(1 + dots(*normals), _SHARPEST)[:, None]
        points = np.concatenate([middle + up * thickness / 2, middle - up * thickness / 2])
        slabs = []
        for own in np.split(np.argsort(plates, kind="stable"), np.cumsum(np.bincount(plates))[:-1]):
            used, numbers = np.unique(faces[own], return_inverse=True)
            mesh = Mesh64(
                points[used],
                numbers.reshape(-1, 3).astype(np.uint64),
                run_index=np.array([0, 3 * len(own)], np.uint64),
                run_original_id=np.array([SLAB_ID], np.uint32),
                face_id=names[own].astype(np.uint64),
            )
            slabs.append(Manifold(mesh))
        return slabs

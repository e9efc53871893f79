"""A rigid motion as flat panels, and the creases at which they ever stand at an angle."""

import numpy as np

from ...base.arrays import Array, dots, lengths, next_corners, normalized
from ...kinematics.motion import Motion
from ...numerics.graphs import components, first_members
from ...schema.structure import EdgeKind

FLAT = np.radians(0.05)
"""A crease within this of flat is not folded."""
_SHUT = np.radians(179.0)


class FlatPanels:
    """Facets that stay in one plane are one panel. A glue flap is not, though it moves with its wall."""

    def __init__(self, motion: Motion) -> None:
        mechanism, mesh = motion.mechanism, motion.mesh
        self.motion, normals = motion, normalized(mechanism.facets.areas)
        corners = mechanism.shared.corners[mechanism.shared.kinds != EdgeKind.CUT]
        facets = mechanism.facets.corner_facets[corners]
        ends = mesh.corners[np.stack([corners, next_corners(mesh.starts)[corners]], axis=2)]
        ways = normalized(np.diff(mesh.vertices[ends], axis=2)[:, :, 0])
        angles = self._dihedrals(facets, normals, ways[:, 0])
        is_crease = np.abs(angles).max(axis=0) > FLAT
        self.of_facets = components(len(normals), facets[~is_crease])
        leads = first_members(self.of_facets)
        self.count, self.bodies, self.normals = len(leads), mechanism.graph.bodies[leads], normals[leads]
        self.areas = np.bincount(self.of_facets, lengths(mechanism.facets.areas))

        # The panel with the lower number comes first, so that the edges of one crease agree.
        order = np.argsort(self.of_facets[facets], axis=1)[is_crease]
        rows = np.flatnonzero(is_crease)[:, None]
        self.crease_facets = facets[rows, order]
        self.crease_panels = self.of_facets[self.crease_facets]
        self.crease_ends = ends[rows, order][:, 0]
        """(creases, 2) vertices, as the first facet winds."""
        self.inwards = np.cross(normals[facets], ways)[rows, order]
        """(creases, 2, 3): at home, the way from a crease into each of its panels."""
        self.angles = angles[:, is_crease]
        """(frames, creases), from flat and with mountains positive."""
        spans = lengths(np.diff(mesh.vertices[self.crease_ends], axis=1)[:, 0])
        self.side = 1.0 if self.angles[-1] @ spans >= 0 else -1.0
        """1 if the top side ends outside, and -1 if it ends inside."""

    def _dihedrals(self, facets: Array, normals: Array, ways: Array) -> Array:
        bodies = self.motion.mechanism.graph.bodies[facets]
        first, second = (self.turned(bodies[:, at], normals[facets[:, at]]) for at in (0, 1))
        sines = dots(np.cross(first, second), self.turned(bodies[:, 0], ways))
        angles = np.arctan2(sines, dots(first, second))
        # A crease that is shut is a mountain or a valley as it is when it is nearly shut.
        is_open, frames = np.abs(angles) < _SHUT, np.arange(len(angles))[:, None]
        nearest = np.maximum(np.maximum.accumulate(is_open * frames, axis=0), is_open.argmax(axis=0))
        return np.copysign(angles, np.take_along_axis(angles, nearest, axis=0))

    def turned(self, bodies: Array, vectors: Array) -> Array:
        """Return (frames, n, 3) for vectors at home, each of which moves with a body."""
        return np.array(
            [np.einsum("nij,nj->ni", pose[bodies, :3, :3], vectors) for pose in self.motion.body_poses]
        )

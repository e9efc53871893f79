"""A motion as the plain arrays that a baker needs, without the solver behind them."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array, find, largest
from ..base.errors import InputError, LockedError
from ..kinematics.mesh import Mesh
from ..kinematics.motion import Motion
from ..schema.structure import EdgeKind

MAX_BAKED_FRAMES = 5_000
"""Blender cannot tell more poses apart on one value that runs from 0 to 1."""
_UNBENT = np.radians(0.01)


@dataclass(frozen=True, eq=False)
class Clip:
    """The frames of a motion that moves. It can be pickled, and so sent to another process."""

    name: str
    unit: str
    edge_length: float
    gap: float
    mesh: Mesh
    positions: Array
    """(frames, vertices, 3)"""
    body_poses: Array
    """(frames, bodies, 4, 4)"""
    hinge_axes: Array
    """(hinges, 2, 3): the ends of each hinge in the home pose."""
    hinge_bodies: Array
    """(hinges, 2)"""
    face_sheets: Array
    face_colors: Array | None
    """(faces, 4) sRGB bytes, all 0 for a face without a colour."""
    bend: float
    """The largest angle by which a panel bends, in radians. It is 0 for a rigid motion."""

    @classmethod
    def from_motion(cls, motion: Motion) -> "Clip":
        """Raises a LockedError for a structure that cannot move."""
        if motion.status == "locked":
            raise LockedError(f"The structure is locked, so there is nothing to animate. {motion.reason}")
        check_frame_count(len(motion.positions))
        mechanism, sheets, facets = motion.mechanism, motion.structure.sheets, motion.mesh.face_sources
        colors = [np.zeros((len(s.facets), 4), np.uint8) if s.colors is None else s.colors for s in sheets]
        face_colors = np.concatenate(colors)[facets]
        bend = largest(motion.angles[:, mechanism.hinges.kinds == EdgeKind.BEND])
        return cls(
            name=motion.structure.name,
            unit=motion.structure.unit,
            edge_length=mechanism.edge_length,
            gap=motion.gap,
            mesh=motion.mesh,
            positions=motion.positions,
            body_poses=motion.body_poses,
            hinge_axes=mechanism.hinges.axes,
            hinge_bodies=mechanism.graph.pairs,
            face_sheets=np.searchsorted(mechanism.facets.first_facet, facets, side="right") - 1,
            face_colors=face_colors if face_colors.any() else None,
            bend=bend if bend > _UNBENT else 0.0,
        )

    def __len__(self) -> int:
        return len(self.positions)

    @property
    def corner_faces(self) -> Array:
        return np.repeat(np.arange(len(self.mesh.starts) - 1), np.diff(self.mesh.starts))

    def corner_sources(self, corners: Array, corner_facets: Array) -> Array:
        """Return the input corner that each corner of the mesh stands for, however its face is wound.

        The arguments give the vertex and the facet of every input corner, numbered sheet by sheet.
        The far side of a wall takes some corner at the same vertex.
        """
        vertices = self.mesh.vertex_sources[self.mesh.corners]
        count = len(self.mesh.vertex_sources)
        keys = corner_facets.astype(np.int64) * count + corners
        order = np.argsort(keys)
        found = find(keys[order], self.mesh.face_sources[self.corner_faces] * count + vertices)
        any_corner = np.zeros(count, np.int64)
        any_corner[corners] = np.arange(len(corners))
        return np.where(found >= 0, order[found], any_corner[vertices])


def check_frame_count(frames: int) -> None:
    if not 2 <= frames <= MAX_BAKED_FRAMES:
        raise InputError(
            f"A bake has 2 to {MAX_BAKED_FRAMES:,} frames, not {frames:,}. "
            "For a longer animation, bake fewer and stretch the keyframes."
        )

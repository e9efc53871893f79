"""The driven hinges as lines on the moving mesh, sorted into shades by their torque."""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, next_corners
from .force_results import Forces

SHADES = 9


@dataclass(frozen=True, eq=False)
class TorqueShades:
    edges: Array
    """(edges, 2) vertices of the mesh."""
    shades: Array
    """(frames, edges): from 0 for no torque to the last for the ``most``, or -1 where there is no figure."""
    most: float
    """In N·m, over the whole fold."""

    @classmethod
    def from_forces(cls, forces: Forces) -> "TorqueShades":
        mechanism, mesh = forces.mechanism, forces.mechanism.mesh
        corners, linked = mechanism.shared.corners[:, 0], np.flatnonzero(mechanism.hinges.connections >= 0)
        creases = mesh.corners[np.stack([corners, next_corners(mesh.starts)[corners]], axis=1)]
        edges = np.concatenate([creases, mechanism.hinges.vertices[linked]])
        hinges = np.concatenate([mechanism.graph.edge_hinges, linked])
        is_driven = np.isin(hinges, forces.driven)
        sizes = np.abs(forces.torques[:, np.searchsorted(forces.driven, hinges[is_driven])])
        most = float(np.nan_to_num(sizes).max(initial=0.0))
        shades = np.nan_to_num(np.rint(sizes / (most or 1.0) * (SHADES - 1)), nan=-1)
        return cls(edges[is_driven], shades.astype(np.int8), most)

    def by_shade(self, frame: int) -> list[Array]:
        return [self.edges[self.shades[frame] == shade] for shade in range(SHADES)]

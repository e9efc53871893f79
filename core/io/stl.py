"""One pose as an STL mesh, in the structure's own axes and unit."""

from pathlib import Path

import numpy as np

from ..base.arrays import Array, dots, normalized
from ..design.thick_panels.leaves import buried_leaves
from ..kinematics.mechanism import Mechanism
from ..kinematics.motion import Motion
from ..numerics.triangulation import triangulate
from ..schema.structure import Structure
from .common.single_pose import pose_of
from .common.text import one_line

STL_TRIANGLE = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])


def write_stl(subject: Structure | Motion, path: Path, *, frame: int = 0) -> None:
    """Binary STL. Thick panels are closed solids whose normals point out."""
    mechanism, vertices, _ = pose_of(subject, frame)
    mesh = mechanism.mesh
    triangles, faces = triangulate(mesh.vertices, mesh.corners, mesh.starts)
    triangles = np.where(np.isin(faces, _inward_facets(mechanism))[:, None], triangles[:, ::-1], triangles)
    shown = triangles[~np.isin(faces, buried_leaves(mechanism))]
    write_triangles(vertices[shown], mechanism.structure.name, path)


def write_triangles(corners: Array, name: str, path: Path) -> None:
    """``corners`` is (triangles, 3, 3)."""
    records = np.zeros(len(corners), STL_TRIANGLE)
    records["corners"] = corners
    records["normal"] = normalized(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]))
    # Readers take a header that starts with "solid" for text, so the user's name never comes first.
    header = f"Rigid Fold: {one_line(name)}".encode("ascii", "replace")[:80].ljust(80)
    path.write_bytes(header + len(records).to_bytes(4, "little") + records.tobytes())


def _inward_facets(mechanism: Mechanism) -> Array:
    """Return the facets of thick panels whose top side faces the facet that they are soldered to."""
    facets, mesh, solders = mechanism.facets, mechanism.mesh, mechanism.graph.solders
    panels = solders[np.isin(solders[:, 0], mesh.face_sources[mesh.facet_count :])]
    heights = dots(facets.centers[panels[:, ::-1]] - facets.centers[panels], normalized(facets.areas[panels]))
    return panels[heights > 1e-5 * mechanism.edge_length]

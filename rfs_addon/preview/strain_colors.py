"""The strain of paper, as colours on the preview. Materials show in every shading mode of the viewport."""

import colorsys
from typing import Any

import bpy
import numpy as np

from ...core.base.arrays import Array
from ...core.kinematics.motion import Trajectory
from ...core.kinematics.strain import face_strains

_REDDEST = 0.04
_SHADES = 12
_BLUE = 2 / 3


def color_strain(mesh: Any, trajectory: Trajectory, positions: Array, mark: str) -> None:
    """The materials get a ``mark``, by which they are deleted with the preview."""
    if not any(material and mark in material for material in mesh.materials):
        mesh.materials.clear()
        for shade in np.linspace(0, 1, _SHADES):
            material = bpy.data.materials.new(f"Fold Strain {shade * _REDDEST:.1%}")
            material.diffuse_color, material[mark] = (
                (*colorsys.hsv_to_rgb(_BLUE * (1 - shade), 0.9, 0.9), 1),
                True,
            )
            mesh.materials.append(material)
    home = trajectory.mechanism.mesh
    shades = np.minimum(face_strains(home.vertices, positions, home.corners, home.starts) / _REDDEST, 1)
    mesh.polygons.foreach_set("material_index", np.rint(shades * (_SHADES - 1)).astype(np.int32))

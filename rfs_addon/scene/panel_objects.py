"""The objects of a thickened structure, painted as its thin pattern is."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.animation.polygons import Polygons, transformed
from ...core.schema.facets import Facets
from .meshes import MeshData
from .scene_structure import SceneStructure, world_matrix
from .sheet_objects import create_structure
from .sheets import find_sheets
from .stage_records import TIMING
from .surfaces import Surface

if TYPE_CHECKING:
    from ...core.design.thick_panels.thick_structure import Thickened


def create_panels(thick: "Thickened", thin: SceneStructure, context: Any) -> list[Any]:
    """Add a thickened structure to the scene. Each of its faces looks as the facet under it does."""
    facets = Facets.from_structure(thin.structure)
    pattern = Polygons(facets.vertices, facets.corners, facets.starts)
    objects = create_structure(replace(thick.structure, name=f"{thin.name} Thick"), context)
    mesh = Polygons.joined([MeshData(obj).polygons for obj in objects])
    mesh = replace(mesh, points=transformed(world_matrix(objects[0]), mesh.points))
    Surface.from_sheets(thin, pattern, mesh, thick.owners, np.full(len(mesh.points), -1)).paint(objects)
    old, new = thin.settings, find_sheets(objects[0]).settings
    for before, after in zip((old, *old.stages), (new, *new.stages), strict=True):
        for key in (key for key in TIMING if hasattr(before, key)):
            setattr(after, key, getattr(before, key))
    return objects

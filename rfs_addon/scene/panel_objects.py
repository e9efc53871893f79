"""The objects of a thickened structure, painted as its thin pattern is."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...core.animation.polygons import Polygons, transformed
from ...core.schema.facets import Facets
from ...core.schema.structure import Structure
from .meshes import MeshData
from .scene_structure import SceneStructure, world_matrix
from .sheet_objects import create_structure
from .sheets import find_sheets
from .stage_records import TIMING
from .surfaces import Surface


def create_panels(thick: Structure, thin: SceneStructure, context: Any) -> list[Any]:
    """Add a thickened structure to the scene. Each of its faces looks as the facet under it does."""
    facets = Facets.from_structure(thin.structure)
    pattern = Polygons(facets.vertices, facets.corners, facets.starts)
    # The first sheet has a face for each facet, and every other face is soldered to one of those.
    owners = {connection.second: connection.first[1] for connection in thick.connections}
    objects = create_structure(thick, context)
    for number, obj in enumerate(objects):
        mesh = MeshData(obj).polygons
        mesh = replace(mesh, points=transformed(world_matrix(obj), mesh.points))
        faces = np.array([owners.get((number, face), face) for face in range(len(mesh.sizes))])
        surface = Surface.from_sheets(thin, pattern, mesh, faces, np.full(len(mesh.points), -1))
        for layer in list(obj.data.uv_layers) if surface.render_uv else ():
            obj.data.uv_layers.remove(layer)
        surface.write(obj)
    old, new = thin.settings, find_sheets(objects[0]).settings
    for before, after in zip((old, *old.stages), (new, *new.stages), strict=True):
        for key in (key for key in TIMING if hasattr(before, key)):
            setattr(after, key, getattr(before, key))
    return objects

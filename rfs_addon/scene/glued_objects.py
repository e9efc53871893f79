"""The object of a glued carton, painted as its blank is."""

from typing import Any

import numpy as np

from ...core.animation.polygons import Polygons
from ...core.kinematics.mechanism import Mechanism
from ...core.schema.structure import Structure
from .scene_structure import SceneStructure
from .sheet_objects import create_structure
from .sheets import find_sheets
from .stage_records import TIMING
from .surfaces import Surface


def create_glued(glued: Structure, blank: SceneStructure, context: Any) -> Any:
    """Add a glued carton to the scene. Stages that it has from the blank keep their timing."""
    mechanism = Mechanism(blank.structure)
    facets, mesh = mechanism.facets, mechanism.mesh
    surface = Surface.from_sheets(
        blank,
        Polygons(facets.vertices, facets.corners, facets.starts),
        Polygons(mesh.vertices, mesh.corners, mesh.starts),
        np.arange(len(facets)),
        mesh.vertex_sources,
    )
    (obj,) = create_structure(glued, context)
    for layer in list(obj.data.uv_layers):
        obj.data.uv_layers.remove(layer)
    surface.write(obj)
    for stage in find_sheets(obj).settings.stages:
        for key in TIMING if (before := blank.settings.stages.get(stage.name)) else ():
            setattr(stage, key, getattr(before, key))
    return obj

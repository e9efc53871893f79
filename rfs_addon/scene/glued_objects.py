"""The object of a glued carton, painted as its blank is."""

from typing import Any

import numpy as np

from ...core.animation.card.boards import usual_thickness
from ...core.animation.polygons import Polygons
from ...core.kinematics.mechanism import Mechanism
from ...core.schema.structure import Structure
from .scene_structure import SceneStructure
from .sheet_artwork import hand_on_artwork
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
    hand_on_artwork(blank.objects[0], obj, mesh.vertex_sources)
    old, new = blank.settings, find_sheets(obj).settings
    # Without thickness, the two halves of a flat carton would flicker.
    new.board, new.card = old.board, old.card or usual_thickness(blank.structure, old.board.lower())
    for stage in new.stages:
        for key in TIMING if (before := old.stages.get(stage.name)) else ():
            setattr(stage, key, getattr(before, key))
    return obj

"""A model in the scene as a mesh to unfold, and the objects of its net, painted as it is."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import bpy
import numpy as np

from ...core.animation.polygons import Polygons, transformed
from ...core.base.arrays import largest
from ...core.design.unfolding.raw_mesh import RawMesh
from .evaluation import update_transforms
from .meshes import MeshData
from .provenance import scene_unit
from .scene_structure import is_mirrored, world_matrix
from .sheet_objects import create_structure
from .surfaces import Surface
from .workspace import Workspace

if TYPE_CHECKING:
    from ...core.design.unfolding.posed_net import PosedNet

MODEL = "rfs_model"
"""On a piece of a net: a pointer to the object that it was unfolded from."""


def model_of(obj: Any) -> Any:
    """Return the object that a net was made from, while that is in a scene, or else the object itself."""
    model = obj.get(MODEL)
    is_there = isinstance(model, bpy.types.Object) and model.type == "MESH" and model.users_scene
    return model if is_there else obj


def read_model(obj: Any, use_seams: bool) -> RawMesh:
    """Return an object's mesh as it is shown, with its modifiers, in world coordinates."""
    update_transforms([obj])
    matrix = world_matrix(obj)
    with _shown(obj) as data:
        reach = largest(data.vertices @ matrix[:3, :3].T)
        return RawMesh(
            transformed(matrix, data.vertices.astype(float)),
            [face[::-1] for face in data.faces] if is_mirrored(obj) else data.faces,
            data.edges[(data.edge_weights("SEAM") > 0) & use_seams].astype(np.int64),
            obj.name,
            scene_unit(bpy.context.scene),
            reach * float(np.finfo(np.float32).epsneg),
        )


def create_net(net: "PosedNet", model: Any, context: Any) -> list[Any]:
    from ...core.animation.correspondence import inherited_weights

    with _shown(model) as data:
        source, surface = data.polygons, Surface.from_meshes([data])
    objects = create_structure(replace(net.structure, name=f"{model.name} Net"), context)
    vertices = np.concatenate(net.vertex_sources)
    flat = Polygons.joined([MeshData(obj).polygons for obj in objects])
    folded = replace(flat, points=source.points[vertices])
    weights = inherited_weights(source, folded, np.concatenate(net.face_sources), vertices)
    surface.carried(weights).paint(objects)
    for obj in objects:
        obj[MODEL] = model
    return objects


@contextmanager
def _shown(obj: Any) -> Iterator[MeshData]:
    """Blender does not evaluate a hidden object, so a copy stands in."""
    obj.update_from_editmode()
    with Workspace(scratch=True) as scratch:
        copy = scratch.adopt(obj.copy())
        copy.data, copy.hide_viewport = scratch.adopt(obj.data.copy()), False
        bpy.context.scene.collection.objects.link(copy)
        graph = bpy.context.evaluated_depsgraph_get()
        mesh = bpy.data.meshes.new_from_object(
            copy.evaluated_get(graph), preserve_all_data_layers=True, depsgraph=graph
        )
        yield MeshData(obj, scratch.new(bpy.data.objects, "Model", scratch.adopt(mesh)))

"""What only Blender's dependency graph knows: where hidden objects stand, and what modifiers make."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import bpy
import numpy as np

from ...core.base.arrays import Array, largest
from .meshes import MeshData
from .sheets import Sheets
from .workspace import Workspace

_SHAPING = ("MIRROR", "ARRAY", "WELD", "NODES")
"""The modifiers that make a pattern. The others, such as Solidify and Bevel, finish a surface."""
_SAME_PLACE = 1e-3
"""Over the size of a mesh. It is about the distance within which modifiers merge vertices."""


def update_transforms(objects: Iterable[Any]) -> None:
    """Bring ``matrix_world`` up to date, even of hidden and excluded objects, which Blender passes over."""
    bpy.context.view_layer.update()
    hidden = [obj for obj in objects if not obj.visible_get()]
    if hidden:
        with Workspace(scratch=True) as scratch:
            for obj in hidden:
                # What a visible object hangs on has to be evaluated.
                probe = scratch.new(bpy.data.objects, "Probe", None)
                probe.parent = obj
                bpy.context.scene.collection.objects.link(probe)
            bpy.context.view_layer.update()
        bpy.context.view_layer.update()


def shaping_modifiers(sheets: Sheets, obj: Any) -> list[Any]:
    """Return the modifiers of a sheet that count in what folds."""
    found = [m for m in obj.modifiers if m.show_viewport and m.type in _SHAPING]
    return found if found and sheets.settings.use_modifiers else []


def has_shaping(sheets: Sheets) -> bool:
    return any(shaping_modifiers(sheets, obj) for obj in sheets.objects)


@contextmanager
def pattern_meshes(sheets: Sheets, *, plain: bool = False) -> Iterator[list[MeshData]]:
    """Yield, for a while, the meshes that fold. ``plain`` ones can be read as in object mode."""
    with Workspace(scratch=True) as scratch:
        patterns = []
        for data in sheets.meshes:
            names = {modifier.name for modifier in shaping_modifiers(sheets, data.object)}
            is_own = not (names or (plain and data.edited is not None))
            patterns.append(data if is_own else MeshData(data.object, _stand_in(data, names, scratch)))
        yield patterns


def counterparts(
    mesh: MeshData, other: MeshData, domain: str, indices: Sequence[int], *, exact: bool = False
) -> list[int]:
    """Return the nearest elements of a sheet's ``other`` mesh. If ``exact``, -1 stands for none there."""
    if mesh is other or not len(indices):
        return list(indices)
    from scipy.spatial import KDTree

    def places(data: MeshData) -> Array:
        return data.vertices if domain == "POINT" else data.polygons.centers

    if not other.count(domain):
        return [-1] * len(indices)
    distances, nearest = KDTree(places(other)).query(places(mesh)[list(indices)])
    is_lost = exact & (distances > _SAME_PLACE * largest(np.ptp(other.vertices, axis=0)))
    return np.where(is_lost, -1, nearest).tolist()


def _stand_in(data: MeshData, modifiers: set[str], scratch: Workspace) -> Any:
    copy, mesh = scratch.adopt(data.object.copy()), scratch.adopt(data.mesh.copy())
    copy.data = mesh
    if data.edited is not None:
        data.edited.to_mesh(mesh)
    if not modifiers:
        return copy
    copy.shape_key_clear()
    for modifier in [modifier for modifier in copy.modifiers if modifier.name not in modifiers]:
        copy.modifiers.remove(modifier)
    if any(modifier.type == "NODES" for modifier in copy.modifiers):
        for modifier in copy.modifiers:
            modifier.use_pin_to_last = False
        copy.modifiers.new("Realize", "NODES").node_group = _realizing_nodes(scratch)
    copy.hide_viewport = False
    bpy.context.scene.collection.objects.link(copy)
    graph = bpy.context.evaluated_depsgraph_get()
    made = bpy.data.meshes.new_from_object(
        copy.evaluated_get(graph), preserve_all_data_layers=True, depsgraph=graph
    )
    return scratch.new(bpy.data.objects, "Pattern", scratch.adopt(made))


def _realizing_nodes(scratch: Workspace) -> Any:
    group = scratch.new(bpy.data.node_groups, "Realize", "GeometryNodeTree")
    for side in ("INPUT", "OUTPUT"):
        group.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")
    start, realize, end = map(
        group.nodes.new, ("NodeGroupInput", "GeometryNodeRealizeInstances", "NodeGroupOutput")
    )
    group.links.new(start.outputs[0], realize.inputs[0])
    group.links.new(realize.outputs[0], end.inputs[0])
    return group

"""Making a bake fit to render: paper, and layers that do not flicker where they lie on one another."""

from itertools import pairwise
from typing import Any

import bpy
import numpy as np

from ...core.animation.layer_lifts import layer_lifts
from ...core.animation.outlines import outline_ink
from ...core.base.arrays import Array
from ..scene.bake_records import Bake
from ..scene.surfaces import Layer, write_layer
from .baked_poses import Poses
from .nodes import add_node, math_node
from .ownership import find_owned, own
from .paper_material import INK_ATTRIBUTES, cover_with_paper

LIFT_ATTRIBUTE = "rfs_lift"
_LAYERS = "Fold Layers"


def dress(bake: Bake) -> Poses:
    """Give a bake paper and separate its layers, and return its poses.

    The layers part in a modifier that works in renders only, so the baked geometry stays exact.
    """
    poses = Poses.from_bake(bake)
    lifts = layer_lifts(poses.positions, poses.triangles, poses.triangle_faces, poses.face_sheets)
    ink = outline_ink(poses.positions[0], poses.corners, poses.starts)
    for obj, (first, last) in zip(poses.objects, pairwise(poses.first_face), strict=True):
        cover_with_paper(obj)
        for name, values in zip(
            INK_ATTRIBUTES, np.hsplit(ink[poses.starts[first] : poses.starts[last]], 2), strict=True
        ):
            write_layer(obj.data, name, Layer("FLOAT_VECTOR", "CORNER", values))
        if lifts[first:last].any():
            _lift_faces(obj, lifts[first:last] / max(obj.matrix_world.median_scale, 1e-12))
    bake.mark_in_shot()
    return poses


def _lift_faces(obj: Any, lifts: Array) -> None:
    write_layer(obj.data, LIFT_ATTRIBUTE, Layer("FLOAT", "FACE", lifts))
    group = _lifting_nodes()
    if not any(getattr(modifier, "node_group", None) == group for modifier in obj.modifiers):
        modifier = obj.modifiers.new(_LAYERS, "NODES")
        modifier.node_group, modifier.show_viewport = group, False


def _lifting_nodes() -> Any:
    """Return nodes that extrude each face by its lift. Unlike moving it, that lets no light through."""
    if group := find_owned(bpy.data.node_groups, _LAYERS):
        return group
    group = own(bpy.data.node_groups.new(_LAYERS, "GeometryNodeTree"), _LAYERS)
    for side in ("INPUT", "OUTPUT"):
        group.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")
    lift = add_node(group, "GeometryNodeInputNamedAttribute", -450, -100)
    lift.data_type, lift.inputs["Name"].default_value = "FLOAT", LIFT_ATTRIBUTE
    extrude = add_node(group, "GeometryNodeExtrudeMesh", 0, 0)
    extrude.inputs["Individual"].default_value = True
    for start, end in (
        (add_node(group, "NodeGroupInput", -450, 50).outputs[0], extrude.inputs["Mesh"]),
        (math_node(group, "ABSOLUTE", -220, -60, lift.outputs["Attribute"]), extrude.inputs["Selection"]),
        (lift.outputs["Attribute"], extrude.inputs["Offset Scale"]),
        (extrude.outputs["Mesh"], add_node(group, "NodeGroupOutput", 220, 0).inputs[0]),
    ):
        group.links.new(start, end)
    return group

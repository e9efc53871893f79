"""Making a bake fit to render: paper, and layers that do not flicker where they lie on one another."""

from itertools import pairwise
from typing import Any

import bpy
import numpy as np

from ...core.animation.layer_lifts import layer_lifts
from ...core.animation.outlines import outline_ink
from ...core.base.arrays import Array, ranges
from ..scene.bake_records import Bake
from ..scene.meshes import read_array
from ..scene.nodes import add_node, math_node
from ..scene.ownership import find_owned, is_owned, own
from ..scene.surfaces import INNER_ATTRIBUTE, Layer, write_layer
from .baked_poses import Poses
from .paper_material import INK_ATTRIBUTES, cover_with_paper

LIFT_ATTRIBUTE = "rfs_lift"
_WINDING = "rfs_lift_winding"
"""Each face's corners, spread round a circle. It tells a face from the reversed copy that Solidify adds."""
_LAYERS = "Fold Layers"
_ROLE = "Fold Layers 2"


def dress(bake: Bake, lifts: Array | None = None) -> Poses:
    """Give a bake paper and separate its layers, and return its poses.

    The layers part in a modifier that works in renders only, so the baked geometry stays exact. Finding
    their ``lifts`` is slow for a large bake, so a job may have done that already.
    """
    poses = Poses.from_bake(bake)
    if any(obj.data.library for obj in poses.objects):
        return poses
    lifts = layer_lifts(*poses.layers) if lifts is None else lifts
    inner = poses.objects[0].data.attributes.get(INNER_ATTRIBUTE)
    ink = outline_ink(
        poses.positions[0], poses.corners, poses.starts, inner and read_array(inner.data, "value", bool)
    )
    for obj, (first, last) in zip(poses.objects, pairwise(poses.first_face), strict=True):
        cover_with_paper(obj)
        for name, values in zip(
            INK_ATTRIBUTES, np.hsplit(ink[poses.starts[first] : poses.starts[last]], 2), strict=True
        ):
            write_layer(obj.data, name, Layer("FLOAT_VECTOR", "CORNER", values))
        if lifts[first:last].any():
            _lift_faces(obj, lifts[first:last] / max(obj.matrix_world.median_scale, 1e-12))
    bake.record["in_shot"] = True
    return poses


def is_layers_modifier(modifier: Any) -> bool:
    return modifier.type == "NODES" and modifier.node_group is not None and is_owned(modifier.node_group)


def _lift_faces(obj: Any, lifts: Array) -> None:
    write_layer(obj.data, LIFT_ATTRIBUTE, Layer("FLOAT", "FACE", lifts))
    sizes = read_array(obj.data.polygons, "loop_total")
    turns = 2 * np.pi * ranges(0 * sizes, sizes) / np.repeat(sizes, sizes)
    write_layer(
        obj.data,
        _WINDING,
        Layer("FLOAT_VECTOR", "CORNER", np.stack([np.cos(turns), np.sin(turns), 0 * turns], 1)),
    )
    group = _lifting_nodes()
    modifier = next((m for m in obj.modifiers if is_layers_modifier(m)), None)
    if modifier is None:
        modifier = obj.modifiers.new(_LAYERS, "NODES")
        modifier.show_viewport = False
    # Its hair-thin sides would throw any modifier after it, such as Solidify, into spikes.
    modifier.node_group, modifier.use_pin_to_last = group, True


def _lifting_nodes() -> Any:
    """Return nodes that extrude each face by its lift. Unlike moving it, that lets no light through."""
    if group := find_owned(bpy.data.node_groups, _ROLE):
        return group
    group = own(bpy.data.node_groups.new(_LAYERS, "GeometryNodeTree"), _ROLE)
    for side in ("INPUT", "OUTPUT"):
        group.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")
    lift = math_node(
        group, "MULTIPLY", -420, -100, _attribute(group, LIFT_ATTRIBUTE, "FLOAT", -100), _facing(group)
    )
    extrude = add_node(group, "GeometryNodeExtrudeMesh", 0, 0)
    extrude.inputs["Individual"].default_value = True
    for start, end in (
        (add_node(group, "NodeGroupInput", -450, 50).outputs[0], extrude.inputs["Mesh"]),
        (math_node(group, "ABSOLUTE", -220, -60, lift), extrude.inputs["Selection"]),
        (lift, extrude.inputs["Offset Scale"]),
        (extrude.outputs["Mesh"], add_node(group, "NodeGroupOutput", 220, 0).inputs[0]),
    ):
        group.links.new(start, end)
    return group


def _attribute(group: Any, name: str, data_type: str, y: float) -> Any:
    node = add_node(group, "GeometryNodeInputNamedAttribute", -1600, y)
    node.data_type, node.inputs["Name"].default_value = data_type, name
    return node.outputs["Attribute"]


def _facing(group: Any) -> Any:
    """Return 1 on a face that is wound as it was baked and -1 on a reversed one, so a slab moves as one."""
    kinds = (
        "GeometryNodeOffsetCornerInFace",
        "GeometryNodeFieldAtIndex",
        "ShaderNodeVectorMath",
        "ShaderNodeSeparateXYZ",
        "GeometryNodeFieldOnDomain",
    )
    step, onward, cross, axes, on_corners = (
        add_node(group, kind, -1600 + 200 * n, -450) for n, kind in enumerate(kinds)
    )
    step.inputs["Offset"].default_value, cross.operation = 1, "CROSS_PRODUCT"
    onward.data_type, onward.domain, on_corners.domain = "FLOAT_VECTOR", "CORNER", "CORNER"
    here = _attribute(group, _WINDING, "FLOAT_VECTOR", -280)
    for start, end in (
        (step.outputs[0], onward.inputs["Index"]),
        (here, onward.inputs["Value"]),
        (here, cross.inputs[0]),
        (onward.outputs[0], cross.inputs[1]),
        (cross.outputs[0], axes.inputs[0]),
        (axes.outputs["Z"], on_corners.inputs[0]),
    ):
        group.links.new(start, end)
    return math_node(group, "SIGN", -620, -300, on_corners.outputs[0])

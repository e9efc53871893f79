"""The artist's own mesh: seams, sharp edges and edge creases, and what modifiers make."""

import math

import bpy
import numpy as np
import pytest
from baked import add_sheet, add_strip, apart, inventory, played, shown_meshes, strip_tip
from rfs.core import fold
from rfs.rfs_addon import read_structure
from rfs.rfs_addon.scene.bake_records import bakes
from selections import select

rfs = bpy.ops.rfs


def end_degrees(obj):
    return sorted(np.degrees(fold(read_structure(obj).structure, 2).angles[-1]))


def bare_strip(count):
    strip = add_strip(*[0] * count)
    for name in ("rfs_target", "rfs_stiffness") * bool(count):
        strip.data.attributes.remove(strip.data.attributes[name])
    return strip


def edge(obj, key):
    return next(edge for edge in obj.data.edges if edge.key == key)


@pytest.mark.parametrize("editing", [False, True])
def test_seams_sharp_edges_and_edge_creases_fold_unless_marked(context, editing):
    obj = bare_strip(4)
    edge(obj, (2, 3)).use_seam = edge(obj, (8, 9)).use_seam = edge(obj, (4, 5)).use_edge_sharp = True
    obj.data.attributes.new("crease_edge", "FLOAT", "EDGE").data[edge(obj, (6, 7)).index].value = 0.5
    settings = obj.rigid_fold
    settings.mountains_from, settings.valleys_from, settings.source_angle = "SEAM", "SHARP", math.radians(80)
    select("edges", {obj: [(8, 9)]})
    rfs.mark_creases(angle=math.radians(10))
    bpy.ops.object.mode_set(mode="EDIT" if editing else "OBJECT")
    assert end_degrees(obj) == pytest.approx([-80, 0, 10, 80], abs=1e-3)
    settings.mountains_from = "CREASE"
    assert end_degrees(obj) == pytest.approx([-80, 0, 10, 40], abs=1e-3)


def test_a_mirrored_half_folds_whole_with_its_seed_stages_and_uvs(context):
    obj = add_strip(50)
    obj.modifiers.new("Mirror", "MIRROR")
    obj.modifiers.new("Thick", "SOLIDIFY")
    obj.data.uv_layers.new().uv.foreach_set(
        "vector", [c for loop in obj.data.loops for c in divmod(loop.vertex_index, 2)]
    )
    select("faces", {obj: [1]})
    rfs.set_seed()
    select("edges", {obj: [(0, 1)]})
    rfs.mark_creases(kind="VALLEY", angle=math.radians(30))
    before = inventory()
    assert end_degrees(obj) == pytest.approx([-30, 50, 50], abs=1e-3) and inventory() == before
    rfs.add_stage()
    rfs.assign_to_stage(role="TARGET")
    assert end_degrees(obj) == pytest.approx([-30, 0, 0], abs=1e-3)
    rfs.bake(frames=2)
    (home, end), faces = played([1, 2])
    uvs = np.array([uv.vector[:] for uv in shown_meshes()[0].data.uv_layers[0].uv])
    assert len(faces) == 4 and uvs == pytest.approx(np.abs(home[:, :2]))
    assert end[home[:, 0] >= 0] == pytest.approx(home[home[:, 0] >= 0], abs=1e-5)
    with pytest.raises(RuntimeError, match="Apply them"):
        rfs.repair()
    obj.rigid_fold.use_modifiers = False
    assert len(read_structure(obj).structure.sheets[0].facets) == 2


def test_an_array_makes_an_accordion_and_its_count_makes_the_bake_stale(context):
    obj = add_strip(-40)
    array = obj.modifiers.new("Array", "ARRAY")
    array.count, array.use_merge_vertices = 3, True
    select("edges", {obj: [(0, 1), (4, 5)]})
    rfs.mark_creases(angle=math.radians(40))
    bpy.ops.object.mode_set(mode="OBJECT")
    obj.hide_viewport = True
    rfs.bake(frames=2)
    assert np.abs(played([2])[0][0] - strip_tip([-40, 40, -40, 40, -40])).max(axis=1).min() < 1e-5
    assert not bakes(context.scene)[0].is_stale
    array.count = 4
    assert bakes(context.scene)[0].is_stale


def test_geometry_nodes_make_the_pattern_and_its_targets(context):
    obj, tree = add_sheet([], []), bpy.data.node_groups.new("Pleats", "GeometryNodeTree")
    tree.interface.new_socket("Geometry", in_out="OUTPUT", socket_type="NodeSocketGeometry")
    count = tree.interface.new_socket("Count", in_out="INPUT", socket_type="NodeSocketInt")
    count.default_value = 4
    kinds = (
        "NodeGroupInput",
        "GeometryNodeMeshGrid",
        "GeometryNodeStoreNamedAttribute",
        "GeometryNodeGeometryToInstance",
        "NodeGroupOutput",
    )
    start, grid, store, instance, end = map(tree.nodes.new, kinds)
    grid.inputs["Size X"].default_value, grid.inputs["Vertices Y"].default_value = 3, 2
    store.domain, store.inputs["Name"].default_value, store.inputs["Value"].default_value = (
        "EDGE",
        "rfs_target",
        25,
    )
    tree.links.new(start.outputs[0], grid.inputs["Vertices X"])
    for first, second in ((grid, store), (store, instance), (instance, end)):
        tree.links.new(first.outputs[0], second.inputs[0])
    modifier = obj.modifiers.new("Pleats", "NODES")
    modifier.node_group = tree
    rfs.bake(frames=2)
    assert apart(played([2])[0][0, :, 2:], [[0], strip_tip([25])[2:], strip_tip([25, 25])[2:]]) < 1e-5
    (bake,) = bakes(context.scene)
    grid.location.x += 50
    assert not bake.is_stale
    store.inputs["Value"].default_value = 30
    assert bake.is_stale
    rfs.bake(frames=2)
    if hasattr(modifier, "properties"):
        getattr(modifier.properties.inputs, count.identifier).value = 6
    else:
        modifier[count.identifier] = 6
    assert bakes(context.scene)[0].is_stale and end_degrees(obj) == pytest.approx([30] * 4, abs=1e-3)

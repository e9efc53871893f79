"""The armature bake, judged by what Blender's own skinning plays."""

import bpy
import numpy as np
import pytest
from baked import add_strip, played
from linkages import KINDS, example
from rfs.core import fold
from rfs.rfs_addon import create_structure, read_structure
from rfs.rfs_addon.scene.bake_records import bakes
from rfs.rfs_addon.scene.curves import curves_of


@pytest.mark.parametrize("kind", KINDS)
def test_every_frame_is_exact_and_every_bone_lies_on_a_hinge(context, kind):
    sheet = create_structure(example(kind), context)[0]
    motion = fold(read_structure(sheet).structure, 6)
    bpy.ops.rfs.bake(mode="ARMATURE", frames=6)
    rig, skin = bakes(context.scene)[0].objects
    size = np.abs(motion.positions).max()
    allowed = 3e-6 * size + 2 * motion.gap * motion.mechanism.edge_length
    assert np.abs(played(range(1, 7))[0] - motion.positions[:, motion.mesh.corners]).max() < allowed
    assert len(rig.data.bones) == motion.mechanism.graph.body_count and len(bpy.data.actions) == 1
    assert skin.data.shape_keys is None and all(len(vertex.groups) == 1 for vertex in skin.data.vertices)
    hinges = zip(motion.mechanism.graph.pairs.tolist(), motion.mechanism.hinges.axes, strict=True)
    axes = [({f"Body {body}" for body in pair}, axis) for pair, axis in hinges]
    for bone in (bone for bone in rig.data.bones if bone.parent):
        ends = np.array([rig.matrix_world @ end for end in (bone.head_local, bone.tail_local)])
        own = [axis[::way] for pair, axis in axes if pair == {bone.name, bone.parent.name} for way in (1, -1)]
        assert min(np.abs(ends - axis).max() for axis in own) < 1e-5 * size


def test_a_hinge_is_keyed_as_a_turn_about_its_bone_and_nothing_else(context):
    add_strip(170, -90)
    bpy.ops.rfs.bake(mode="ARMATURE", frames=4)
    curves = {(curve.data_path, curve.array_index) for curve in curves_of(bakes(context.scene)[0].root)}
    assert curves == {(f'pose.bones["Body {b}"].rotation_quaternion', i) for b in (1, 2) for i in (0, 2)}


def test_a_bone_that_the_artist_added_stays(context):
    add_strip(90)
    bpy.ops.rfs.bake(mode="ARMATURE", frames=3)
    rig = context.view_layer.objects.active = bakes(context.scene)[0].root
    bpy.ops.object.mode_set(mode="EDIT")
    bone = rig.data.edit_bones.new("Handle")
    bone.tail, bone.parent = (0, 0, 1), rig.data.edit_bones["Body 1"]
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.ops.rfs.bake(mode="ARMATURE", frames=5)
    assert rig.pose.bones["Handle"].parent.name == "Body 1" and context.active_object == rig

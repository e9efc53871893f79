"""Plain meshes to bake, and what Blender itself makes of a bake."""

import math

import bpy
import numpy as np
from scipy.spatial import KDTree

MODES = ("SHAPE_KEYS", "OBJECTS", "ARMATURE")


def add_sheet(points, faces, targets=(), *, collection=None, name="Sheet"):
    """Add a mesh and make it active. ``targets`` maps pairs of vertices to degrees."""
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(points, [], faces)
    if targets:
        angles = [targets.get(edge.key, 0.0) for edge in mesh.edges]
        mesh.attributes.new("rfs_target", "FLOAT", "EDGE").data.foreach_set("value", angles)
        stiffness = [float(edge.key in targets) for edge in mesh.edges]
        mesh.attributes.new("rfs_stiffness", "FLOAT", "EDGE").data.foreach_set("value", stiffness)
    obj = bpy.data.objects.new(name, mesh)
    (collection or bpy.context.scene.collection).objects.link(obj)
    bpy.context.view_layer.objects.active = obj
    return obj


def add_strip(*angles, name="Strip"):
    """Add unit squares in a row along x, with a target for each crease."""
    count = len(angles) + 1
    points = [(x, y, 0) for x in range(count + 1) for y in (0, 1)]
    faces = [(2 * x, 2 * x + 2, 2 * x + 3, 2 * x + 1) for x in range(count)]
    return add_sheet(points, faces, {(2 * x, 2 * x + 1): a for x, a in enumerate(angles, 1)}, name=name)


def add_stacked_miura():
    """Add Miura cells with sector angles of 60°, 70° and 80°, hinged along their outer zigzags."""
    collection = bpy.data.collections.new("Stack")
    bpy.context.scene.collection.children.link(collection)
    sheets = []
    for number, sector in enumerate((60, 70, 80)):
        ridge = math.sqrt(max(0.0, (0.5 / math.cos(math.radians(sector))) ** 2 - 1))
        points = [(x + (y == 1) / 2, y * 3**0.5 / 2, ridge * (x == 1)) for y in range(3) for x in range(3)]
        faces = [(v, v + 1, v + 4, v + 3)[:: -1 if number == 1 else 1] for v in (0, 1, 4, 3)]
        targets = {} if number else {(3, 4): -180, (4, 5): 180, (1, 4): 180, (4, 7): 180}
        sheet = add_sheet(points, faces, targets, collection=collection)
        sheet["rfs_sheet"] = number
        if number < 2:
            sheet["rfs_connections"] = [
                {"face": face, "sheet": number + 1, "other_face": face, "type": "hinge"} for face in range(4)
            ]
        sheets.append(sheet)
    return sheets


def shown_meshes():
    """Return the mesh objects that render, in the order of their names."""
    objects = [obj for obj in bpy.context.scene.objects if obj.type == "MESH" and not obj.hide_render]
    return sorted(objects, key=lambda obj: obj.name)


def played(frames):
    """Return the world positions (frames, corners, 3) of every shown face's corners, and the faces."""
    poses = []
    for frame in frames:
        bpy.context.scene.frame_set(math.floor(frame), subframe=frame % 1)
        graph = bpy.context.evaluated_depsgraph_get()
        points, faces = [], []
        for obj in (obj.evaluated_get(graph) for obj in shown_meshes()):
            for face in obj.data.polygons:
                faces.append(list(range(len(points), len(points) + face.loop_total)))
                points += [(obj.matrix_world @ obj.data.vertices[v].co)[:] for v in face.vertices]
        poses.append(points)
    return np.array(poses), faces


def inventory():
    """Return the names of all data-blocks that a bake could add or remove."""
    kinds = (
        "objects",
        "meshes",
        "actions",
        "shape_keys",
        "collections",
        "materials",
        "armatures",
        "node_groups",
    )
    return {kind: sorted(getattr(bpy.data, kind).keys()) for kind in kinds}


def strip_tip(angles):
    """Return where the far end of a strip is when its creases are mountains by some angles."""
    turned = np.radians(np.cumsum([0, *angles]))
    return np.array([np.cos(turned).sum(), 0, -np.sin(turned).sum()])


def add_empty(name, location=(0, 0, 0), parent=None):
    empty = bpy.data.objects.new(name, None)
    empty.location, empty.parent = location, parent
    bpy.context.scene.collection.objects.link(empty)
    return empty


def pick(*objects):
    """Select some objects alone, and make the first one active."""
    bpy.context.view_layer.update()
    for obj in bpy.context.view_layer.objects:
        obj.select_set(obj in objects)
    bpy.context.view_layer.objects.active = objects[0]


def reopen(folder):
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "scene.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(folder / "scene.blend"))


def apart(first, second):
    """Return the farthest that a point of either set is from the other set."""
    return max(KDTree(first).query(second)[0].max(), KDTree(second).query(first)[0].max())

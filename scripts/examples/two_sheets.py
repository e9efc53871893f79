"""Build a Miura tube from two plain meshes and custom properties, bake it and render it.

    blender --background --python-exit-code 1 --python scripts/examples/two_sheets.py   # add-on enabled
    .venv/bin/python scripts/examples/two_sheets.py

It writes two_sheets.blend and two_sheets.png in the current folder.
"""

from pathlib import Path

import bpy

CELLS = 3


def add_sheet(collection, number, height):
    """Add a zigzag roof of parallelograms. Vertex 3 * row + 1 lies on its ridge."""
    rows = range(2 * CELLS + 1)
    points = [(x + 0.5 * (row % 2), 0.8 * row, height * (x == 0)) for row in rows for x in (-1, 0, 1)]
    faces = [(v, v + 1, v + 4, v + 3) for row in rows[:-1] for v in (3 * row, 3 * row + 1)]
    mesh = bpy.data.meshes.new(f"Sheet {number}")
    mesh.from_pydata(points, [], faces)
    sheet = bpy.data.objects.new(mesh.name, mesh)
    sheet["rfs_sheet"] = number
    collection.objects.link(sheet)
    return sheet


def build():
    """Return the roof of a tube whose ridge is driven. Every other hinge follows."""
    tube = bpy.data.collections.new("Tube")
    bpy.context.scene.collection.children.link(tube)
    roof, _ = add_sheet(tube, 0, 0.3), add_sheet(tube, 1, -0.3)
    roof["rfs_connections"] = [
        {"face": face, "sheet": 1, "other_face": face, "type": "hinge"} for face in range(4 * CELLS)
    ]
    on_ridge = [all(vertex % 3 == 1 for vertex in edge.vertices) for edge in roof.data.edges]
    for name, value in (("rfs_target", 80.0), ("rfs_stiffness", 1.0)):
        attribute = roof.data.attributes.new(name, "FLOAT", "EDGE")
        attribute.data.foreach_set("value", [value * driven for driven in on_ridge])
    return roof


def main(size=(960, 540)):
    if "bake" not in dir(bpy.ops.rfs):
        # With Blender as a Python module, the add-on comes from the installed package.
        from rfs import rfs_addon

        rfs_addon.register()
    bpy.data.batch_remove(bpy.data.objects)
    scene = bpy.context.scene
    scene.render.resolution_x, scene.render.resolution_y = size

    bpy.context.view_layer.objects.active = build()
    bpy.ops.rfs.bake(mode="SHAPE_KEYS", frames=48)
    bpy.ops.rfs.set_up_shot(azimuth=0.9, replace=True)

    scene.frame_set(scene.frame_end)
    scene.render.filepath = str(Path("two_sheets.png").resolve())
    bpy.ops.render.render(write_still=True)
    bpy.ops.wm.save_as_mainfile(filepath=str(Path("two_sheets.blend").resolve()))


if __name__ == "__main__":
    main()

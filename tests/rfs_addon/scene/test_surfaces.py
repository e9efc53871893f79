"""Artwork folds with the sheet: UVs, materials and colours stay where they were put."""

import bpy
import numpy as np
import pytest
from baked import MODES, add_stacked_miura, add_strip, played, shown_meshes
from rfs.core import EdgeKind, Sheet, Structure, fold, pattern
from rfs.rfs_addon import read_structure
from rfs.rfs_addon.bake.scene_bake import bake_motion
from rfs.rfs_addon.scene.sheet_objects import create_structure

each_mode = pytest.mark.parametrize("mode", MODES)


def print_place(obj, uv_name):
    """Print each corner's world x and y as its UV, with a decoy before it, and its z as a weight."""
    bpy.context.view_layer.update()
    mesh = obj.data
    points = np.array([obj.matrix_world @ vertex.co for vertex in mesh.vertices])
    mesh.uv_layers.new(name="Decoy")
    layer = mesh.uv_layers.new(name=uv_name)
    layer.active_render = True
    layer.uv.foreach_set("vector", points[[loop.vertex_index for loop in mesh.loops], :2].ravel())
    mesh.attributes.new("Height", "FLOAT", "POINT").data.foreach_set("value", points[:, 2].copy())


def printed_places():
    places = []
    for mesh in (obj.data for obj in shown_meshes()):
        layer = next(layer for layer in mesh.uv_layers if layer.active_render)
        heights = mesh.attributes["Height"].data
        places += [(*layer.uv[loop.index].vector, heights[loop.vertex_index].value) for loop in mesh.loops]
    return np.array(places)


def kirigami():
    """Four squares with a cut, one of them wound the other way."""
    points = [(x, y) for y in range(3) for x in range(3)]
    faces = [(0, 1, 4, 3), (4, 5, 2, 1), (3, 4, 7, 6), (4, 5, 8, 7)]
    kinds = [EdgeKind.CUT, EdgeKind.CREASE]
    return Structure((Sheet(points, faces, [(4, 5), (1, 4)], 1.0, kinds=kinds),))


@pytest.mark.parametrize("mirror", [1, -1])
@pytest.mark.parametrize("make", [kirigami, lambda: pattern("thick-miura", rows=2, cols=2)])
@each_mode
def test_uvs_follow_cuts_rewound_faces_walls_and_mirrors(context, mode, make, mirror):
    for number, obj in enumerate(create_structure(make(), context)):
        obj.scale.x, obj.location.y = mirror, 2
        print_place(obj, f"Print {number}")
    bpy.ops.rfs.bake(mode=mode, frames=2)
    assert printed_places() == pytest.approx(played([1])[0][0], abs=1e-5)


@each_mode
def test_a_uv_seam_stays_a_seam_when_baked_from_edit_mode(context, mode):
    strip = add_strip(90)
    uvs = np.random.default_rng(0).random((8, 2))
    strip.data.uv_layers.new().uv.foreach_set("vector", uvs.ravel())
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.rfs.bake(mode=mode, frames=2)
    assert context.mode == "EDIT_MESH"
    baked = [uv.vector[:] for obj in shown_meshes() for uv in obj.data.uv_layers[0].uv]
    assert np.array(baked) == pytest.approx(uvs)


@each_mode
def test_each_face_keeps_its_material_and_the_bare_ones_get_paper(context, mode):
    first, _, last = add_stacked_miura()
    red, blue = bpy.data.materials.new("Red"), bpy.data.materials.new("Blue")
    for obj, materials in ((first, (red, blue)), (last, (red,))):
        for material in materials:
            obj.data.materials.append(material)
    first.data.polygons[2].material_index = 1
    last.material_slots[0].link = "OBJECT"
    last.material_slots[0].material = blue
    bpy.ops.rfs.bake(mode=mode, frames=2)
    bpy.ops.rfs.set_up_shot()
    faces = [(obj, face) for obj in shown_meshes() for face in obj.data.polygons]
    names = [obj.material_slots[face.material_index].name for obj, face in faces]
    assert names == ["Red", "Red", "Blue", "Red", *["Fold Paper"] * 4, *["Blue"] * 4]


@pytest.mark.parametrize("through_meshes", [False, True])
@each_mode
def test_facet_colours_are_kept(context, mode, through_meshes):
    colors = [(255, 0, 0, 255), (10, 128, 240, 255)]
    points = [(x, y) for x in range(3) for y in (0, 1)]
    structure = Structure((Sheet(points, [(0, 2, 3, 1), (2, 4, 5, 3)], [(2, 3)], 1.0, colors=colors),))
    sources = create_structure(structure, context) if through_meshes else ()
    bake_motion(fold(structure, 2), context.scene, mode, sources=sources)
    layers = [obj.data.attributes[obj.data.attributes.default_color_name] for obj in shown_meshes()]
    baked = [corner.color_srgb[:] for layer in layers for corner in layer.data]
    assert np.rint(np.array(baked) * 255).tolist() == np.repeat(colors, 4, axis=0).tolist()


@each_mode
def test_shading_sharp_edges_and_vertex_groups_are_kept(context, mode):
    strip = add_strip(90, 90)
    strip.data.polygons[1].use_smooth = True
    next(edge for edge in strip.data.edges if edge.key == (2, 3)).use_edge_sharp = True
    strip.vertex_groups.new(name="Tip").add([6, 7], 0.25, "REPLACE")
    bpy.ops.rfs.bake(mode=mode, frames=2)
    played([1])
    assert [face.use_smooth for obj in shown_meshes() for face in obj.data.polygons] == [False, True, False]
    for obj in shown_meshes():
        xs = [round((obj.matrix_world @ vertex.co).x) for vertex in obj.data.vertices]
        tip = obj.vertex_groups["Tip"].index
        assert [sum(g.weight for g in v.groups if g.group == tip) for v in obj.data.vertices] == [
            0.25 * (x == 3) for x in xs
        ]
        assert all(e.use_edge_sharp == (xs[e.key[0]] == xs[e.key[1]] == 1) for e in obj.data.edges)


@pytest.mark.parametrize("editing", [False, True])
def test_the_preview_has_the_materials_and_uvs_of_its_sheets(context, editing):
    strip, red = add_strip(90), bpy.data.materials.new("Red")
    print_place(strip, "Print")
    strip.rigid_fold.fold = 0.3
    for material in (None, red):
        strip.data.materials.append(material)
    strip.data.polygons[1].material_index = 1
    bpy.ops.object.mode_set(mode="EDIT" if editing else "OBJECT")
    strip.rigid_fold.fold = 0.5
    mesh = strip.rigid_fold.preview.data
    assert [mesh.materials[face.material_index] for face in mesh.polygons] == [None, red]
    assert [uv.vector[:] for uv in mesh.uv_layers["Print"].uv] == [
        divmod(loop.vertex_index, 2) for loop in mesh.loops
    ]
    strip.rigid_fold.fold = 0
    assert len(bpy.data.meshes) == 1 and list(bpy.data.materials) == [red]


@pytest.mark.parametrize("taper", [False, True])
def test_thick_panels_show_the_artwork_that_lies_under_them(context, taper):
    (thin,) = create_structure(pattern("miura", rows=2, cols=2), context)
    thin.location, materials = (1, 2, 0), [bpy.data.materials.new(name) for name in "ABCD"]
    print_place(thin, "Print")
    for face, material in zip(thin.data.polygons, materials, strict=True):
        thin.data.materials.append(material)
        face.material_index = face.index
    bpy.ops.rfs.thicken(thickness=0.05, taper=taper)
    tops, bottoms, arms = read_structure(context.active_object).objects
    for obj in (tops, bottoms, arms):
        places = [(obj.matrix_world @ obj.data.vertices[loop.vertex_index].co)[:2] for loop in obj.data.loops]
        assert np.array([uv.vector[:] for uv in obj.data.uv_layers["Print"].uv]) == pytest.approx(
            np.array(places), abs=1e-5
        )
    assert all(
        [obj.data.materials[f.material_index] for f in obj.data.polygons[:4]] == materials
        for obj in (tops, bottoms)
    )

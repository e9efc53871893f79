"""Schema to meshes."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain

import bpy
import numpy as np

from ...core.animation.polygons import Polygons, transformed
from ...core.animation.uv_layout import unit_square_coordinates
from ...core.base.arrays import largest, offsets
from ...core.base.errors import InputError
from ...core.schema.structure import Sheet, Structure
from ...core.schema.validation import check_part, check_structure
from .anchors import write_anchor, write_seed
from .connections import link_from, write_links
from .crease_attributes import Creases
from .evaluation import pattern_meshes
from .mesh_surgery import reshape
from .meshes import MeshData, build_mesh
from .provenance import write_provenance
from .scene_structure import COLOR, SceneStructure, is_mirrored, world_matrix
from .sheets import SHEET, Sheets
from .stage_records import write_stages


def create_structure(structure: Structure, context: bpy.types.Context) -> list[bpy.types.Object]:
    """Add a structure to the scene as a new collection, and select its sheets. Returns them in order.

    Coordinates keep their numbers, whatever the structure's unit.
    """
    _check(structure)
    if context.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
    name = structure.name or "Structure"
    collection = bpy.data.collections.new(name)
    context.scene.collection.children.link(collection)
    origin = _origin(structure)
    objects = []
    for number, sheet in enumerate(structure.sheets):
        label = sheet.name or (name if len(structure.sheets) == 1 else f"{name} {number}")
        obj = bpy.data.objects.new(label, _sheet_mesh(label, sheet, origin))
        obj.location, obj[SHEET] = origin, number
        collection.objects.link(obj)
        objects.append(obj)
    context.view_layer.update()
    _write_settings(Sheets(tuple(objects), collection), structure)
    for obj in context.view_layer.objects:
        obj.select_set(obj in objects)
    context.view_layer.objects.active = objects[0]
    return objects


def update_structure(scene_structure: SceneStructure, structure: Structure) -> None:
    """Make the objects of a structure hold a changed one, given in world coordinates.

    Vertices may move and facets may be split. Transforms, materials, UVs and other attributes stay.
    """
    _check(structure)
    objects = scene_structure.objects
    if len(structure.sheets) != len(objects):
        raise InputError(
            f"The structure has {len(structure.sheets)} sheets, but there are {len(objects)} objects to hold "
            "them. Create a new structure instead."
        )
    for obj in objects:
        if obj.library or obj.data.library:
            raise InputError(f'"{obj.name}" is linked from another file. Make it local first.')
        if np.linalg.det(world_matrix(obj)) == 0:
            raise InputError(f'"{obj.name}" has a scale of zero along one axis. Apply its scale first.')
    check_unshaped(scene_structure)
    with object_mode():
        for obj, old, new in zip(objects, scene_structure.structure.sheets, structure.sheets, strict=True):
            if obj.data.users > 1:
                obj.data = obj.data.copy()
            if old.facets != new.facets or not np.array_equal(old.vertices, new.vertices):
                inverse = np.linalg.inv(world_matrix(obj))
                faces = [facet[::-1] for facet in new.facets] if is_mirrored(obj) else list(new.facets)
                reshape(obj.data, transformed(inverse, new.vertices), faces)
        _write_settings(
            Sheets(objects, scene_structure.collection, is_copy=scene_structure.is_copy), structure
        )


def check_unshaped(sheets: Sheets) -> None:
    """Refuse to change a pattern that modifiers make, since they would make it again."""
    with pattern_meshes(sheets) as patterns:
        for own, made in zip(sheets.meshes, patterns, strict=True):
            if not (
                np.array_equal(own.vertices, made.vertices) and np.array_equal(own.corners, made.corners)
            ):
                raise InputError(
                    f'Modifiers make the pattern of "{own.object.name}". Apply them to change it.'
                )


@contextmanager
def object_mode() -> Iterator[None]:
    """Leave edit mode for a while."""
    editing = bpy.context.mode == "EDIT_MESH"
    if editing:
        bpy.ops.object.mode_set(mode="OBJECT")
    try:
        yield
    finally:
        if editing:
            bpy.ops.object.mode_set(mode="EDIT")


def _check(structure: Structure) -> None:
    """Refuse, before anything is changed, what could not be stored."""
    check_structure(structure)
    for number, connection in enumerate(structure.connections):
        for vertex in () if connection.edge is None else connection.edge:
            check_part(structure, (connection.first[0], vertex), "vertex", f"Connection {number}")
    for number, stage in enumerate(structure.stages):
        for steer in stage.steer:
            check_part(structure, steer.facet, "facet", f"Stage {number}")
        for hinge in chain(stage.targets or (), stage.stiffness, stage.hold, stage.drive):
            if not isinstance(hinge, int | np.integer):
                for vertex in hinge[1:]:
                    check_part(structure, (hinge[0], vertex), "vertex", f"Stage {number}")
            elif not 0 <= hinge < len(structure.connections):
                raise InputError(f"Stage {number} names connection {hinge}, which does not exist. Remove it.")


def _origin(structure: Structure) -> tuple[float, ...]:
    """Far from the world's origin, float32 would blur a structure unless its objects stand near it."""
    points = np.concatenate([sheet.vertices for sheet in structure.sheets])
    center = points.mean(axis=0)
    is_far = largest(center) > 4 * largest(points - center)
    return tuple(center.astype(np.float32).tolist()) if is_far else (0.0, 0.0, 0.0)


def _sheet_mesh(name: str, sheet: Sheet, origin: tuple[float, ...]) -> bpy.types.Mesh:
    corners = np.fromiter(chain.from_iterable(sheet.facets), np.int64)
    starts = offsets([len(facet) for facet in sheet.facets])
    mesh = build_mesh(name, Polygons(sheet.vertices - origin, corners, starts), sheet.edges)
    if (flat := unit_square_coordinates(sheet)) is not None:
        mesh.uv_layers.new(name="UVMap").uv.foreach_set("vector", flat[corners].astype(np.float32).ravel())
    return mesh


def _write_settings(sheets: Sheets, structure: Structure) -> None:
    sheets.prepare_marks()
    for index, (sheet, data) in enumerate(zip(structure.sheets, sheets.meshes, strict=True)):
        Creases.from_sheet(sheet, data).write(data)
        _write_colors(sheet, data)
        write_seed(sheets, index, sheet.seed)
    links = [link_from(sheets, connection) for connection in structure.connections]
    write_stages(sheets, links, structure.stages)
    write_links(sheets, links)
    write_anchor(sheets, structure.anchor)
    write_provenance(sheets, structure)


def _write_colors(sheet: Sheet, data: MeshData) -> None:
    data.remove(COLOR)
    if sheet.colors is not None:
        colors = np.repeat(sheet.colors, np.diff(data.starts), axis=0) / np.float32(255)
        attribute = data.mesh.attributes.new(COLOR, "BYTE_COLOR", "CORNER")
        attribute.data.foreach_set("color_srgb", colors.astype(np.float32).ravel())
        if not data.mesh.attributes.active_color_name:
            data.mesh.attributes.active_color_name = data.mesh.attributes.default_color_name = COLOR

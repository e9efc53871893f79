"""From a place in a structure to Blender's selection, and back."""

from typing import Any

import bpy  # isort: skip  (the bpy wheel provides bmesh only once it is loaded)
import bmesh
import numpy as np

from ...core.base.errors import InputError
from ...core.base.messages import Place
from .connections import follow_link, read_links
from .crease_attributes import find_edges
from .evaluation import counterparts, pattern_meshes
from .meshes import MeshData
from .sheets import Sheets


def select_reported(sheets: Sheets, place: Place) -> None:
    """Select a place in the pattern that folds, as far as the sheets' own meshes have it."""
    with pattern_meshes(sheets) as patterns:

        def own(parts: Any, domain: str) -> Any:
            found: list[Any] = []
            for sheet, (made, data) in enumerate(zip(patterns, sheets.meshes, strict=True)):
                indices = np.array([part[1:] for part in parts if part[0] == sheet], np.int64)
                rows = np.reshape(
                    counterparts(made, data, domain, indices.ravel().tolist(), exact=True), indices.shape
                )
                found += [(sheet, *row) for row in rows.tolist() if min(row) >= 0]
            return tuple(found)

        kept = Place(
            own(place.facets, "FACE"),
            own(place.edges, "POINT"),
            own(place.vertices, "POINT"),
            place.connections,
        )
    if place and not kept:
        raise InputError("That place is made by a modifier. Apply the modifier to select it.")
    select_place(sheets, kept)


def select_place(sheets: Sheets, place: Place) -> None:
    """Enter edit mode on the sheets of a place, with its facets, edges and vertices alone selected."""
    objects, facets = sheets.objects, list(place.facets)
    if not (facets or place.edges or place.vertices):
        links = read_links(sheets)
        for number in (number for number in place.connections if number < len(links)):
            connection = follow_link(sheets, links[number], number)
            facets += [connection.first, connection.second]
    involved = sorted({part[0] for part in (*facets, *place.edges, *place.vertices)} & {*range(len(objects))})
    if not involved:
        raise InputError("There is nothing to select: this is about the structure as a whole.")
    edit_objects([objects[sheet] for sheet in involved])
    # In a finer mode Blender would also select whatever the chosen parts enclose.
    mode = (bool(place.vertices), bool(place.edges) and not place.vertices, bool(facets))
    bpy.context.tool_settings.mesh_select_mode = mode
    bpy.ops.mesh.select_all(action="DESELECT")
    for sheet in involved:
        data = MeshData(objects[sheet])
        edges = find_edges(data.edges, [ends for at, *ends in place.edges if at == sheet])
        _select(data.edited.faces, [facet for at, facet in facets if at == sheet])
        _select(data.edited.edges, edges.tolist())
        _select(data.edited.verts, [vertex for at, vertex in place.vertices if at == sheet])
        bmesh.update_edit_mesh(data.mesh, loop_triangles=False, destructive=False)


def edit_objects(objects: list[bpy.types.Object]) -> None:
    """Show some meshes and put them, and no others, into edit mode."""
    layer = bpy.context.view_layer
    for obj in objects:
        if obj.name not in layer.objects:
            raise InputError(f'"{obj.name}" is not in this view layer. Include its collection first.')
    if bpy.context.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
    for obj in objects:
        obj.hide_viewport = obj.hide_select = False
        obj.hide_set(False)
        if not obj.visible_get():
            raise InputError(f'The collection of "{obj.name}" is hidden. Show it first.')
    for obj in layer.objects:
        obj.select_set(obj in objects)
    layer.objects.active = objects[0]
    bpy.ops.object.mode_set(mode="EDIT")


def selected_parts(sheets: Sheets, domain: str) -> list[tuple[int, int]]:
    """Return the (sheet, index) of the selected elements of the sheets that are being edited.

    In object mode, the selections that the selected sheets were left with count.
    """
    editing = any(obj.mode == "EDIT" for obj in sheets.objects)
    return [
        (sheet, index)
        for sheet, obj in enumerate(sheets.objects)
        if (obj.mode == "EDIT" if editing else obj.select_get() or obj == bpy.context.active_object)
        for index in sheets.meshes[sheet].selected(domain).tolist()
    ]


def _select(elements: Any, indices: list[int]) -> None:
    elements.ensure_lookup_table()
    for index in indices:
        if 0 <= index < len(elements):
            elements[index].hide_set(False)
            elements[index].select_set(True)

"""The artwork of a sheet: its packed images, their UV maps, and the page that it was drawn on."""

from dataclasses import replace
from typing import Any

import bpy
import numpy as np

from ...core.animation.printing import Frame, Picture, blank_coordinates, place_picture
from ...core.base.arrays import Array
from ...core.base.messages import Notice
from ...core.schema.structure import Sheet, Structure
from .board_materials import UV_MAPS, is_thin_print, packed_image, thin_print
from .meshes import MeshData, read_array
from .sheet_objects import object_mode
from .surfaces import Layer, write_layer

PAGE = "rfs_page"
"""On a sheet that was read from a drawing: its page, with the blank fitted into the unit square."""
IMAGES = ("rfs_artwork", "rfs_artwork_inside")
_BLANK = "rfs_blank"
"""On the vertices of a glued carton: where they were on its blank."""


def images_of(sheet: Any) -> list[Any]:
    """Return the images of the outside and the inside, each of which may be None."""
    found = [
        sheet.get(key) if uv in sheet.data.uv_layers else None
        for key, uv in zip(IMAGES, UV_MAPS, strict=True)
    ]
    return [image if isinstance(image, bpy.types.Image) else None for image in found]


def print_on(sheet: Any, picture: Picture, *, is_inside: bool) -> list[Notice]:
    """Put a picture on one side of a flat sheet. Raises an InputError before anything is changed."""
    with object_mode():
        page: Frame | None = tuple(sheet[PAGE]) if PAGE in sheet else None
        placed, notices = place_picture(picture, _flat_coordinates(sheet), page, is_inside=is_inside)
        sheet[IMAGES[is_inside]] = packed_image(picture)
        _own_mesh(sheet)
        corners = MeshData(sheet).corners
        write_layer(sheet.data, UV_MAPS[is_inside], Layer("FLOAT2", "CORNER", placed.coordinates[corners]))
        if not is_inside:
            sheet.data.uv_layers.active = sheet.data.uv_layers[UV_MAPS[0]]
        _cover(sheet)
    return notices


def remove_print(sheet: Any, *, is_inside: bool) -> None:
    with object_mode():
        sheet.pop(IMAGES[is_inside], None)
        _own_mesh(sheet)
        if layer := sheet.data.uv_layers.get(UV_MAPS[is_inside]):
            sheet.data.uv_layers.remove(layer)
        _cover(sheet)


def hand_on_artwork(blank: Any, glued: Any, vertex_sources: Array) -> None:
    """Give a glued carton its blank's images, and what it needs to take others."""
    for key in (key for key in (PAGE, *IMAGES) if blank.get(key) is not None):
        glued[key] = list(blank[key]) if key == PAGE else blank[key]
    # Modifiers may have made more vertices than the blank's own mesh has.
    if len(blank.data.vertices) > vertex_sources.max():
        write_layer(glued.data, _BLANK, Layer("FLOAT2", "POINT", _flat_coordinates(blank)[vertex_sources]))


def _flat_coordinates(sheet: Any) -> Array:
    if (stored := sheet.data.attributes.get(_BLANK)) is not None:
        return read_array(stored.data, "vector", np.float32, 2).astype(float)
    data = MeshData(sheet)
    own = Sheet(data.vertices, data.faces)
    return blank_coordinates(Structure((replace(own, vertices=own.vertices * np.abs(sheet.scale)),)))


def _own_mesh(sheet: Any) -> None:
    if sheet.data.users > 1:
        sheet.data = sheet.data.copy()


def _cover(sheet: Any) -> None:
    """Give all faces the print, in a slot of its own. Without images, that slot goes."""
    mesh, images = sheet.data, images_of(sheet)
    slot = next((at for at, material in enumerate(mesh.materials) if is_thin_print(material)), None)
    if not any(images):
        if slot is not None:
            mesh.materials.pop(index=slot)
        return
    if slot is None:
        slot = len(mesh.materials)
        mesh.materials.append(None)
    mesh.materials[slot] = thin_print(images)
    mesh.polygons.foreach_set("material_index", np.full(len(mesh.polygons), slot, np.int32))
    mesh.update()

"""Meshes to schema."""

from dataclasses import dataclass, replace

import bpy
import numpy as np

from ...core.base.arrays import Array
from ...core.base.errors import InputError
from ...core.base.messages import Notice
from ...core.schema.hinge_settings import sheet_fields
from ...core.schema.structure import EdgeKind, Sheet, Structure
from .anchors import read_anchor, read_seed
from .connections import follow_link, read_links, write_links
from .crease_attributes import Creases, inner_edges
from .provenance import given_name, read_provenance
from .sheets import Sheets, find_sheets
from .stage_records import read_stages

COLOR = "rfs_color"


@dataclass(frozen=True, eq=False)
class SceneStructure(Sheets):
    """A structure in world coordinates, and the objects that it was read from.

    Sheet ``i`` has the vertices and faces of ``objects[i]`` in mesh order. The faces of a mirrored object
    are wound in reverse, so that their normals point the way that Blender shows them.
    """

    structure: Structure


def read_structure(obj: bpy.types.Object | None, *, remember: bool = True) -> SceneStructure:
    """Read the structure that an object belongs to, in object mode or in edit mode.

    Meshes are never changed. With ``remember``, the stored face numbers are brought up to date and marked,
    so that later edits can be followed. Raises an InputError for a setting that is wrong or stale.
    """
    bpy.context.view_layer.update()
    sheets = find_sheets(obj)
    return SceneStructure(sheets.objects, sheets.collection, structure_of(sheets, remember=remember))


def structure_of(sheets: Sheets, *, remember: bool) -> Structure:
    """Read sheets whose transforms are up to date."""
    read = [_read_sheet(sheets, index, remember) for index in range(len(sheets.objects))]
    links = read_links(sheets)
    structure = Structure(
        tuple(read),
        tuple(follow_link(sheets, link, number) for number, link in enumerate(links)),
        anchor=read_anchor(sheets, remember),
        notices=tuple(notice for obj in sheets.objects for notice in _ignored(obj)),
        **read_provenance(sheets, read),
    )
    structure = replace(structure, stages=tuple(read_stages(sheets, links, structure, remember)))
    if remember and links:
        write_links(sheets, links)
    return structure


def world_matrix(obj: bpy.types.Object) -> Array:
    """Return an object's transform as float64."""
    matrix = np.array(obj.matrix_world, float)
    if not np.isfinite(matrix).all() or not matrix[:3, :3].any():
        raise InputError(f'"{obj.name}" has a scale of zero, or no finite transform. Reset its transform.')
    return matrix


def is_mirrored(obj: bpy.types.Object) -> bool:
    return bool(np.linalg.det(world_matrix(obj)[:3, :3]) < 0)


def _read_sheet(sheets: Sheets, index: int, remember: bool) -> Sheet:
    obj, data = sheets.objects[index], sheets.meshes[index]
    if not data.faces:
        raise InputError(f'"{obj.name}" has no faces. Fill its outline with faces, which become the facets.')
    matrix, creases = world_matrix(obj), Creases.from_mesh(data)
    listed = inner_edges(data) | (creases.kinds != EdgeKind.UNMARKED)
    colors = data.corner_colors(COLOR)
    return Sheet(
        data.vertices.astype(float) @ matrix[:3, :3].T + matrix[:3, 3],
        [face[::-1] for face in data.faces] if is_mirrored(obj) else data.faces,
        data.edges[listed],
        kinds=creases.kinds[listed],
        **sheet_fields({name: values[listed] for name, values in creases.columns.items()}),
        seed=read_seed(sheets, index, remember),
        name=given_name(sheets, obj.name, "sheet"),
        colors=None if colors is None else colors[data.starts[:-1]],
    )


def _ignored(obj: bpy.types.Object) -> list[Notice]:
    notices = []
    if names := ", ".join(modifier.name for modifier in obj.modifiers if modifier.show_viewport):
        message = (
            f'The modifiers of "{obj.name}" ({names}) are ignored: its own mesh is what folds. '
            "Apply those that shape the pattern."
        )
        notices.append(Notice("modifiers-ignored", message))
    keys = obj.data.shape_keys
    if keys is not None and any(key.value for key in keys.key_blocks[1:]):
        message = f'The shape keys of "{obj.name}" are ignored: its basis is the home pose.'
        notices.append(Notice("shape-keys-ignored", message))
    return notices

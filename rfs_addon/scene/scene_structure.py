"""Meshes to schema."""

from contextlib import nullcontext
from dataclasses import dataclass, replace
from typing import Any

import bpy
import numpy as np

from ...core.animation.polygons import transformed
from ...core.base.arrays import Array
from ...core.base.errors import InputError
from ...core.base.messages import Notice
from ...core.schema.hinge_settings import sheet_fields
from ...core.schema.structure import EdgeKind, Sheet, Structure
from .anchors import read_anchor, read_seed
from .connections import follow_link, read_links, write_links
from .crease_attributes import Creases, inner_edges
from .evaluation import counterparts, pattern_meshes, shaping_modifiers, update_transforms
from .meshes import MeshData
from .provenance import given_name, read_provenance
from .sheets import Sheets, find_sheets
from .stage_records import goals_of, with_stages

COLOR = "rfs_color"


@dataclass(frozen=True, eq=False)
class SceneStructure(Sheets):
    """A structure in world coordinates, and the objects that it was read from.

    Sheet ``i`` has the vertices and faces of ``objects[i]`` in mesh order. The faces of a mirrored object
    are wound in reverse, so that their normals point the way that Blender shows them.
    """

    structure: Structure


def read_structure(
    obj: bpy.types.Object | None, *, remember: bool = True, modifiers: bool = True
) -> SceneStructure:
    """Read the structure that an object belongs to, in object mode or in edit mode.

    Meshes are never changed. With ``remember``, the stored face numbers are brought up to date and marked,
    so that later edits can be followed. Without ``modifiers``, it is the meshes as they are edited.
    Raises an InputError for a setting that is wrong or stale.
    """
    sheets = find_sheets(obj)
    update_transforms([*sheets.objects, *goals_of(sheets)])
    structure = structure_of(sheets, remember=remember, modifiers=modifiers)
    return SceneStructure(sheets.objects, sheets.collection, structure, is_copy=sheets.is_copy)


def structure_of(sheets: Sheets, *, remember: bool, modifiers: bool = True) -> Structure:
    """Read sheets whose transforms are up to date."""
    with pattern_meshes(sheets) if modifiers else nullcontext(sheets.meshes) as patterns:
        read = [_read_sheet(sheets, index, data, remember) for index, data in enumerate(patterns)]
        links = read_links(sheets)
        structure = Structure(
            tuple(read),
            tuple(follow_link(sheets, link, number) for number, link in enumerate(links)),
            anchor=read_anchor(sheets, remember),
            notices=tuple(notice for obj in sheets.objects for notice in _ignored(sheets, obj)),
            **read_provenance(sheets, read, patterns),
        )
        structure = with_stages(sheets, patterns, links, structure, remember)
        if patterns != sheets.meshes:
            structure = _renumbered(structure, sheets, patterns)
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


def _read_sheet(sheets: Sheets, index: int, data: MeshData, remember: bool) -> Sheet:
    obj = sheets.objects[index]
    if not data.faces:
        raise InputError(f'"{obj.name}" has no faces. Fill its outline with faces, which become the facets.')
    matrix, creases = world_matrix(obj), Creases.from_mesh(data)
    creases.add_sourced(data, sheets.settings)
    listed = inner_edges(data) | (creases.kinds != EdgeKind.UNMARKED)
    colors = data.corner_colors(COLOR)
    return Sheet(
        transformed(matrix, data.vertices.astype(float)),
        [face[::-1] for face in data.faces] if is_mirrored(obj) else data.faces,
        data.edges[listed],
        kinds=creases.kinds[listed],
        **sheet_fields({name: values[listed] for name, values in creases.columns.items()}),
        seed=read_seed(sheets, index, remember),
        name=given_name(sheets, obj.name, "sheet"),
        colors=None if colors is None else colors[data.starts[:-1]],
    )


def _renumbered(structure: Structure, sheets: Sheets, patterns: list[MeshData]) -> Structure:
    """Stored parts name the sheets' own elements. Name what modifiers made of those instead."""

    def moved(part: Any, domain: str = "FACE") -> Any:
        own = sheets.meshes[part[0]]
        return (part[0], *counterparts(own, patterns[part[0]], domain, part[1:])) if own.faces else part

    anchor = structure.anchor
    return replace(
        structure,
        sheets=tuple(
            replace(s, seed=moved((number, s.seed))[1]) for number, s in enumerate(structure.sheets)
        ),
        connections=tuple(
            replace(
                c,
                first=moved(c.first),
                second=moved(c.second),
                edge=c.edge and moved((c.first[0], *c.edge), "POINT")[1:],
            )
            for c in structure.connections
        ),
        anchor=replace(
            anchor,
            facet=anchor.facet and moved(anchor.facet),
            frame=anchor.frame and tuple(moved(vertex, "POINT") for vertex in anchor.frame),
        ),
        stages=tuple(
            replace(stage, steer=tuple(replace(steer, facet=moved(steer.facet)) for steer in stage.steer))
            for stage in structure.stages
        ),
    )


def _ignored(sheets: Sheets, obj: bpy.types.Object) -> list[Notice]:
    notices, used = [], shaping_modifiers(sheets, obj)
    if names := ", ".join(m.name for m in obj.modifiers if m.show_viewport and m not in used):
        message = (
            f'The modifiers of "{obj.name}" ({names}) are ignored. With Use Modifiers on, Mirror, Array, '
            "Weld and Geometry Nodes shape the pattern. Apply any other, or put it on the bake."
        )
        notices.append(Notice("modifiers-ignored", message))
    keys = obj.data.shape_keys
    if keys is not None and any(key.value for key in keys.key_blocks[1:]):
        message = f'The shape keys of "{obj.name}" are ignored: its basis is the home pose.'
        notices.append(Notice("shape-keys-ignored", message))
    return notices

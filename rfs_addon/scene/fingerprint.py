"""A cheap way to tell whether a structure has changed."""

import zlib
from typing import Any

import bpy
import numpy as np

from ...core.base.arrays import Array
from .anchors import SEED
from .connections import entries_of
from .evaluation import shaping_modifiers
from .sheets import Sheets
from .stage_records import goals_of

_COSMETIC = (
    "rna_type",
    "name",
    "label",
    "select",
    "is_active",
    "execution_time",
    "persistent_uid",
    "width",
    "height",
)
_COSMETIC_STARTS = ("show_", "open_", "bl_", "location", "dimensions", "hide")
_NESTING = 6


def fingerprint(sheets: Sheets, *, placed: bool = True) -> int:
    """Return a checksum of all that the motion depends on. Take it after reading, which renumbers.

    Unless ``placed``, it leaves out where the objects stand.
    """
    settings = sheets.settings
    checksum, facts = 0, [_settings(settings, placed)]
    sources = [source for source in (settings.mountains_from, settings.valleys_from) if source != "NONE"]
    for number, obj, data in zip(sheets.numbers, sheets.objects, sheets.meshes, strict=True):
        names = sorted(
            attribute.name
            for attribute in data.mesh.attributes
            if attribute.name.startswith(("rfs_", ".rfs_stage_")) and attribute.domain == "EDGE"
        )
        place = np.array(obj.matrix_world if placed else (), float)
        edges = (*map(data.values, names), *map(data.edge_weights, sources))
        for array in (data.vertices, data.edges, data.corners, place, *edges):
            checksum = zlib.crc32(array.tobytes(), checksum)
        entries = [sorted(item for item in entry.items() if item[0] != "marks") for entry in entries_of(obj)]
        facts.append((number, names, data.count("FACE"), obj.get(SEED), entries))
        facts += [_described(modifier, obj, _NESTING) for modifier in shaping_modifiers(sheets, obj)]
    # Left out while it is the default, so that a bake of the first release is not taken for stale.
    if settings.material != "RIGID":
        facts.append(settings.material)
    if sources:
        facts.append((settings.mountains_from, settings.valleys_from, settings.source_angle))
    return zlib.crc32(repr(facts).encode(), checksum)


def placement(sheets: Sheets) -> Array:
    """Return numbers that stay as they are while the whole structure is moved, turned or scaled evenly."""
    first = sheets.objects[0].matrix_world
    axes = np.array(first)[:3, :3]
    stretch = axes.T @ axes / max(np.square(axes).sum(), 1e-30)
    others = [first.inverted_safe() @ obj.matrix_world for obj in (*sheets.objects[1:], *goals_of(sheets))]
    return np.append(stretch, np.array(others))


def _settings(settings: Any, placed: bool) -> Any:
    held = [(part.sheet, part.index) for part in (*settings.held_facet, *settings.held_vertices)]
    stages = [
        (s.key, s.share, s.use_own_targets, [_steer(t, placed) for t in s.steers]) for s in settings.stages
    ]
    return settings.anchor, held, settings.precision, stages


def _steer(steer: Any, placed: bool) -> Any:
    is_there = placed and steer.goal and steer.goal.users_collection
    goal = np.array(steer.goal.matrix_world, float).tolist() if is_there else None
    return steer.facet.sheet, steer.facet.index, steer.use_position, steer.use_tilt, steer.weight, goal


def _described(value: Any, sheet: Any, depth: int) -> Any:
    """Return the settings of a modifier, and of all that it points to, as plain values."""
    if isinstance(value, bpy.types.Object):
        return (np.array(sheet.matrix_world.inverted_safe() @ value.matrix_world).round(4) + 0.0).tolist()
    if isinstance(value, bpy.types.NodeTree):
        wires = [
            (w.from_node.name, w.from_socket.identifier, w.to_node.name, w.to_socket.identifier)
            for w in value.links
        ]
        return wires, [_described(node, sheet, depth) for node in value.nodes]
    if isinstance(value, bpy.types.ID | bpy.types.NodeSocket):
        return _described(getattr(value, "default_value", None), sheet, depth)
    if isinstance(value, bpy.types.bpy_struct):
        names = [p.identifier for p in value.bl_rna.properties if p.identifier not in _COSMETIC]
        parts = [getattr(value, name) for name in names if not name.startswith(_COSMETIC_STARTS)]
        parts += _node_inputs(value)
        return [_described(part, sheet, depth - 1) for part in parts] if depth else None
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, set):
        return sorted(value)
    return [_described(item, sheet, depth) for item in value] if hasattr(value, "__len__") else None


def _node_inputs(value: Any) -> list[Any]:
    """Before Blender 5.2, the inputs of a Geometry Nodes modifier are its custom properties."""
    is_custom = isinstance(value, bpy.types.NodesModifier) and not hasattr(value, "properties")
    return list(value.values()) if is_custom else []

"""What the user has painted on a bake since it was made, which the next bake keeps.

Each baked mesh notes what it was given. Whatever differs from that is the user's, and all else comes from
the sheets again.
"""

import json
from collections.abc import Generator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...core.animation.correspondence import nearest_weights
from ...core.animation.polygons import Polygons
from ..scene.bake_records import BONE, Bake
from ..scene.curves import curves_of
from ..scene.meshes import MeshData
from ..scene.ownership import is_owned
from ..scene.surfaces import Layer, Surface

GIVEN = "rfs_given"
"""On a baked mesh: the checksum of each layer that came from the sheets, as JSON."""
_MATERIAL = "rfs_material"
"""On baked faces: the place, in the record's ``materials``, of the material that the sheet had."""


@dataclass(eq=False)
class Paint:
    """The names of the user's layers, and the materials that the sheets have now and had before."""

    materials: list[Any]
    earlier_materials: list[Any] = field(default_factory=list)
    layers: set[str] = field(default_factory=set)

    def slots_of(self, obj: Any) -> list[Any]:
        """Return an earlier object's material slots, if the user has changed them. Modifiers count them."""
        slots = [_chosen(slot.material) for slot in getattr(obj, "material_slots", ())]
        return slots if set(slots) - {None, *self.earlier_materials} else []


def keep_paint(surface: Surface, mesh: Polygons, earlier: Bake | None) -> Generator[float, None, Paint]:
    """Change the surface of a new mesh to what the user made of the earlier bake's."""
    paint = Paint(list(surface.materials))
    surface.layers[_MATERIAL] = Layer("INT", "FACE", surface.face_materials)
    meshes = [] if earlier is None else [MeshData(obj) for obj in earlier.meshes if obj.data.polygons]
    if earlier is None or not meshes:
        return paint
    is_noted = "materials" in earlier.record
    paint.earlier_materials = [entry.get("material") for entry in earlier.record.get("materials", ())]
    changed = []
    for number, data in enumerate(meshes):
        own, given = Surface.from_meshes([data], skipped=BONE), json.loads(data.mesh.get(GIVEN, "{}"))
        if not is_noted:
            # Version 1 noted nothing. It gave flat faces, and the layers that the sheets have.
            given = {name: own.layers[name].checksum for name in surface.layers.keys() & own.layers.keys()}
            given["sharp_face"] = Layer("BOOLEAN", "FACE", np.ones(data.count("FACE"))).checksum
        paint.layers |= {name for name, layer in own.layers.items() if layer.checksum != given.get(name)}
        now = np.array([*map(_chosen, own.materials), None])[own.face_materials]
        then = np.array([*paint.earlier_materials, None]).take(
            data.values(_MATERIAL, "FACE").astype(int), mode="clip"
        )
        changed.append(now != then)
        yield number / len(meshes)
    recoloured = np.concatenate(changed)
    if paint.layers or recoloured.any():
        old = Surface.from_meshes(meshes, skipped=BONE)
        old.layers = {name: old.layers[name] for name in paint.layers} | {
            _MATERIAL: Layer("BOOLEAN", "FACE", recoloured)
        }
        old = old.carried(nearest_weights(Polygons.joined([_placed(data, earlier) for data in meshes]), mesh))
        is_users = old.layers.pop(_MATERIAL).values
        surface.layers.update(old.layers)
        surface.face_materials = np.where(
            is_users, len(surface.materials) + old.face_materials, surface.face_materials
        )
        surface.materials = [*surface.materials, *map(_chosen, old.materials)]
        surface.render_uv = old.render_uv if old.render_uv in paint.layers else surface.render_uv
        surface.render_color = old.render_color if old.render_color in paint.layers else surface.render_color
    return paint


def first_location(body: Any) -> np.ndarray:
    """Return where the first keyframe puts a baked body."""
    location = np.array(body.location)
    for curve in curves_of(body):
        if curve.data_path == "location" and curve.keyframe_points:
            location[curve.array_index] = curve.keyframe_points[0].co.y
    return location


def _chosen(material: Any) -> Any:
    """The shot's paper only stands in for a material, and the next shot puts it back."""
    return None if material is None or is_owned(material) else material


def _placed(data: MeshData, bake: Bake) -> Polygons:
    shift = first_location(data.object) if bake.mode == "OBJECTS" else 0.0
    return replace(data.polygons, points=data.vertices + shift)

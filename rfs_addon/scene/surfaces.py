"""What a baked mesh carries besides its shape: materials, UV maps, colours and other attributes."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import bpy
import numpy as np

from ...core.animation.bodies import Part
from ...core.animation.clip import Clip
from ...core.base.arrays import Array, offsets
from ...core.base.errors import InputError
from .meshes import build_mesh, read_array
from .sheet_objects import object_mode
from .workspace import Workspace

SHEET_ATTRIBUTE = "rfs_face_sheet"
"""On the faces of a bake: the sheet that each came from, counted from 0."""

_FIELDS = {
    "FLOAT": ("value", 1, np.float32),
    "INT": ("value", 1, np.int32),
    "BOOLEAN": ("value", 1, bool),
    "FLOAT2": ("vector", 2, np.float32),
    "FLOAT_VECTOR": ("vector", 3, np.float32),
    "FLOAT_COLOR": ("color", 4, np.float32),
    "BYTE_COLOR": ("color_srgb", 4, np.float32),
}
"""The attribute types that are carried over, each with its property, its width and its numbers."""
_REBUILT = ("position", "material_index", "sharp_face", "custom_normal")


@dataclass(frozen=True, eq=False)
class Layer:
    data_type: str
    domain: str
    values: Array


@dataclass(eq=False)
class Surface:
    """Values for every vertex, face and corner of a clip's mesh."""

    face_materials: Array
    materials: list[Any] = field(default_factory=lambda: [None])
    layers: dict[str, Layer] = field(default_factory=dict)
    render_uv: str = ""
    render_color: str = ""

    @classmethod
    def from_clip(cls, clip: Clip, sources: Sequence[Any] = ()) -> "Surface":
        """Take the surface from the sheets' objects or, without any, from the structure's own colours."""
        surface = cls(np.zeros(len(clip.face_sheets), np.int32))
        if sources:
            with object_mode():
                surface._copy(clip, sources)
        elif clip.face_colors is not None:
            colors = np.where(clip.face_colors.any(axis=1, keepdims=True), clip.face_colors / 255, 1)
            surface.render_color = "Color"
            surface.layers["Color"] = Layer("BYTE_COLOR", "CORNER", colors[clip.corner_faces])
        surface.layers[SHEET_ATTRIBUTE] = Layer("INT", "FACE", clip.face_sheets)
        return surface

    def _copy(self, clip: Clip, sources: Sequence[Any]) -> None:
        meshes = [source.data for source in sources]
        picks = _source_elements(clip, meshes)
        slots = [[slot.material for slot in source.material_slots] or [None] for source in sources]
        self.materials = list(dict.fromkeys(material for own in slots for material in own))
        numbers = [
            np.array([self.materials.index(material) for material in own]).take(
                read_array(mesh.polygons, "material_index"), mode="clip"
            )
            for own, mesh in zip(slots, meshes, strict=True)
        ]
        self.face_materials = np.concatenate(numbers)[picks["FACE"]]

        # A material that names no UV map uses the one marked for rendering, whatever a sheet calls it.
        uv_names = [next((uv.name for uv in mesh.uv_layers if uv.active_render), "") for mesh in meshes]
        color_names = [mesh.attributes.default_color_name for mesh in meshes]
        self.render_uv, self.render_color = (next(filter(None, n), "") for n in (uv_names, color_names))
        stand_ins = {self.render_uv: uv_names, self.render_color: color_names}
        kinds: dict[str, tuple[str, str]] = {}
        for mesh in meshes:
            for attribute in filter(_is_carried, mesh.attributes):
                # Corners can hold the colours of sheets that keep them by vertex or by face as well.
                domain = "CORNER" if attribute.data_type.endswith("COLOR") else attribute.domain
                kinds.setdefault(attribute.name, (attribute.data_type, domain))
        for name, (data_type, domain) in kinds.items():
            parts = [
                _values(mesh, mesh.attributes.get(name) or mesh.attributes.get(other), data_type, domain)
                for mesh, other in zip(meshes, stand_ins.get(name, [name] * len(meshes)), strict=True)
            ]
            self.layers[name] = Layer(data_type, domain, np.concatenate(parts)[picks[domain]])


def new_object(name: str, part: Part, surface: Surface, workspace: Workspace) -> Any:
    """Return a new mesh object with a part and its share of the surface."""
    mesh = workspace.adopt(build_mesh(name, part.points, part.corners, part.starts), name)
    used, numbers = np.unique(surface.face_materials[part.face_ids], return_inverse=True)
    if any(surface.materials):
        for material in used:
            mesh.materials.append(surface.materials[material])
        mesh.polygons.foreach_set("material_index", numbers.astype(np.int32))
    picks = {"POINT": part.vertex_ids, "FACE": part.face_ids, "CORNER": part.corner_ids}
    for attribute, layer in surface.layers.items():
        write_layer(mesh, attribute, replace(layer, values=layer.values[picks[layer.domain]]))
    if uv := mesh.uv_layers.get(surface.render_uv):
        mesh.uv_layers.active, uv.active_render = uv, True
    if surface.render_color in surface.layers:
        mesh.attributes.default_color_name = mesh.attributes.active_color_name = surface.render_color
    return workspace.new(bpy.data.objects, name, mesh)


def write_layer(mesh: Any, name: str, layer: Layer) -> None:
    """Set an attribute of a mesh, adding it if it is new."""
    key, _, dtype = _FIELDS[layer.data_type]
    attribute = mesh.attributes.get(name) or mesh.attributes.new(name, layer.data_type, layer.domain)
    attribute.data.foreach_set(key, layer.values.astype(dtype).ravel())


def _source_elements(clip: Clip, meshes: list[Any]) -> dict[str, Array]:
    """Return, by domain, the element of the joined sheets that each element of the clip's mesh copies."""
    first = offsets([len(mesh.vertices) for mesh in meshes])
    sizes = np.concatenate([read_array(mesh.polygons, "loop_total") for mesh in meshes])
    facet_sizes = np.diff(clip.mesh.starts[: clip.mesh.facet_count + 1])
    if first[-1] != clip.mesh.vertex_sources.max() + 1 or not np.array_equal(sizes, facet_sizes):
        raise InputError("The meshes have changed since this motion was solved. Bake again.")
    corners = [read_array(mesh.loops, "vertex_index") + at for mesh, at in zip(meshes, first, strict=False)]
    return {
        "POINT": clip.mesh.vertex_sources,
        "FACE": clip.mesh.face_sources,
        "CORNER": clip.corner_sources(np.concatenate(corners), np.repeat(np.arange(len(sizes)), sizes)),
    }


def _is_carried(attribute: Any) -> bool:
    """Blender's own bookkeeping and the settings of the structure stay behind."""
    if attribute.domain == "EDGE" or attribute.data_type not in _FIELDS or attribute.name in _REBUILT:
        return False
    return attribute.data_type.endswith("COLOR") or not attribute.name.startswith((".", "rfs_"))


def _values(mesh: Any, attribute: Any, data_type: str, domain: str) -> Array:
    """Return an attribute on a domain. Where a sheet lacks it, colours are white and the rest is 0."""
    key, width, dtype = _FIELDS[data_type]
    if attribute is not None and _FIELDS.get(attribute.data_type, ("", 0))[1] == width:
        values = read_array(attribute.data, key, _FIELDS[attribute.data_type][2], width)
        if attribute.domain == domain:
            return values
        if (attribute.domain, domain) == ("POINT", "CORNER"):
            return values[read_array(mesh.loops, "vertex_index")]
        if (attribute.domain, domain) == ("FACE", "CORNER"):
            return np.repeat(values, read_array(mesh.polygons, "loop_total"), axis=0)
    count = len({"POINT": mesh.vertices, "FACE": mesh.polygons, "CORNER": mesh.loops}[domain])
    return np.full((count, width) if width > 1 else count, data_type.endswith("COLOR"), dtype)

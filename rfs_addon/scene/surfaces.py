"""What a mesh carries besides its shape: materials, UV maps, colours, shading and vertex groups.

Bakes, the preview, nets and thick panels all take theirs from the sheets through ``Surface``.
"""

import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.animation.polygons import Polygons
from ...core.base.arrays import Array
from ...core.base.errors import InputError
from .evaluation import pattern_meshes
from .meshes import MeshData, read_array
from .sheets import Sheets

if TYPE_CHECKING:
    from ...core.animation.correspondence import Weights

_FIELDS = {
    "FLOAT": ("value", 1, np.float32),
    "INT": ("value", 1, np.int32),
    "BOOLEAN": ("value", 1, bool),
    "FLOAT2": ("vector", 2, np.float32),
    "FLOAT_VECTOR": ("vector", 3, np.float32),
    "FLOAT_COLOR": ("color", 4, np.float32),
    "BYTE_COLOR": ("color_srgb", 4, np.float32),
    "GROUP": ("weight", 1, np.float32),
}
"""The attribute types that are carried over, each with its property, its width and its numbers."""
INNER_ATTRIBUTE = "rfs_inner"
"""On the corners of paper: the side that leaves it lies inside a panel, and is not outlined."""
_REBUILT = ("position", "material_index", "custom_normal")


@dataclass(frozen=True, eq=False)
class Layer:
    data_type: str
    domain: str
    values: Array

    @property
    def checksum(self) -> int:
        """It is the same once the values have been written to a mesh and read back."""
        values = np.rint(self.values * 255) if self.data_type == "BYTE_COLOR" else self.values
        return zlib.crc32(values.astype(_FIELDS[self.data_type][2]).tobytes())


@dataclass(eq=False)
class Surface:
    """Values for the vertices, faces and corners of a mesh. An edge's are kept at the corners before it."""

    face_materials: Array
    materials: list[Any] = field(default_factory=lambda: [None])
    layers: dict[str, Layer] = field(default_factory=dict)
    render_uv: str = ""
    render_color: str = ""

    @classmethod
    def from_meshes(cls, meshes: Sequence[MeshData], *, skipped: str = "\0") -> "Surface":
        """Read meshes in object mode, end to end. Vertex groups that start with ``skipped`` are left out."""
        slots = [[slot.material for slot in data.holder.material_slots] or [None] for data in meshes]
        materials = list(dict.fromkeys(material for own in slots for material in own))
        numbers = [
            np.array(list(map(materials.index, own))).take(
                read_array(data.mesh.polygons, "material_index"), mode="clip"
            )
            for own, data in zip(slots, meshes, strict=True)
        ]
        # A material that names no UV map uses the one marked for rendering, whatever a sheet calls it.
        uv_names = [next((uv.name for uv in data.mesh.uv_layers if uv.active_render), "") for data in meshes]
        color_names = [data.mesh.attributes.default_color_name for data in meshes]
        render_uv, render_color = (next(filter(None, names), "") for names in (uv_names, color_names))
        stand_ins = {render_uv: uv_names, render_color: color_names}
        kinds = {"sharp_face": ("BOOLEAN", "FACE")}
        for attribute in (a for data in meshes for a in data.mesh.attributes if _is_carried(a)):
            # Corners can hold the colours of sheets that keep them by vertex or by face as well.
            domain = "CORNER" if attribute.data_type.endswith("COLOR") else attribute.domain
            kinds.setdefault(attribute.name, (attribute.data_type, domain))
        layers = {}
        for name, (data_type, domain) in kinds.items():
            parts = [
                _values(
                    data.mesh,
                    data.mesh.attributes.get(name) or data.mesh.attributes.get(other),
                    data_type,
                    domain,
                )
                for data, other in zip(meshes, stand_ins.get(name, [name] * len(meshes)), strict=True)
            ]
            layers[name] = Layer(data_type, domain, np.concatenate(parts))
        groups = [_groups(data, skipped) for data in meshes]
        for name in dict.fromkeys(name for own in groups for name in own):
            parts = [
                own.get(name, np.zeros(data.count("POINT"), np.float32))
                for own, data in zip(groups, meshes, strict=True)
            ]
            layers.setdefault(name, Layer("GROUP", "POINT", np.concatenate(parts)))
        return cls(np.concatenate(numbers), materials, layers, render_uv, render_color)

    @classmethod
    def from_sheets(
        cls, sheets: Sheets, facets: Polygons, mesh: Polygons, face_sources: Array, vertex_sources: Array
    ) -> "Surface":
        """Return the surface of a mesh that was made from the ``facets`` that were read from some sheets."""
        from ...core.animation.correspondence import inherited_weights

        with pattern_meshes(sheets, plain=True) as patterns:
            found = Polygons.joined([data.polygons for data in patterns])
            if len(found.points) != len(facets.points) or not np.array_equal(found.starts, facets.starts):
                raise InputError("The meshes have changed since this motion was solved. Solve it again.")
            surface = cls.from_meshes(patterns)
        return surface.carried(
            inherited_weights(replace(found, points=facets.points), mesh, face_sources, vertex_sources)
        )

    def carried(self, weights: "Weights") -> "Surface":
        """Return the surface of another mesh."""
        from ...core.animation.correspondence import carried

        layers = {
            n: replace(old, values=carried(weights[old.domain], old.values)) for n, old in self.layers.items()
        }
        return replace(self, face_materials=carried(weights["FACE"], self.face_materials), layers=layers)

    def shade_as_paper(self, inner_sides: Array, smooth_faces: Array) -> None:
        """Panels that bend are smooth, and their creases sharp."""
        self.layers["sharp_face"] = Layer("BOOLEAN", "FACE", ~smooth_faces)
        self.layers["sharp_edge"] = Layer("BOOLEAN", "EDGE", ~inner_sides)
        self.layers[INNER_ATTRIBUTE] = Layer("BOOLEAN", "CORNER", inner_sides)

    def part(self, spans: Mapping[str, slice]) -> "Surface":
        layers = {
            name: replace(old, values=old.values[spans[old.domain]]) for name, old in self.layers.items()
        }
        return replace(self, face_materials=self.face_materials[spans["FACE"]], layers=layers)

    def paint(self, objects: Sequence[Any]) -> None:
        """Put the surface on new sheets, end to end. Its UV maps take the place of theirs."""
        spans = dict.fromkeys(("POINT", "FACE", "CORNER", "EDGE"), slice(0, 0))
        for obj in objects:
            mesh = obj.data
            parts = zip(spans.items(), (mesh.vertices, mesh.polygons, mesh.loops, mesh.loops), strict=True)
            spans = {key: slice(span.stop, span.stop + len(elements)) for (key, span), elements in parts}
            for layer in list(mesh.uv_layers) if self.render_uv else ():
                mesh.uv_layers.remove(layer)
            self.part(spans).write(obj)

    def write(self, obj: Any, slots: Sequence[Any] = ()) -> None:
        """Put the surface on an object with a new mesh. Its materials begin with the ``slots``."""
        mesh = obj.data
        used, numbers = np.unique(self.face_materials, return_inverse=True)
        wanted = [self.materials[number] for number in used]
        slots = [*slots, *(material for material in dict.fromkeys(wanted) if material not in slots)]
        if any(slots):
            for material in slots:
                mesh.materials.append(material)
            mesh.polygons.foreach_set(
                "material_index", np.array(list(map(slots.index, wanted)), np.int32)[numbers]
            )
        for name, layer in self.layers.items():
            if layer.data_type == "GROUP":
                _write_group(obj.vertex_groups.new(name=name), layer.values)
            else:
                write_layer(mesh, name, layer)
        if uv := mesh.uv_layers.get(self.render_uv):
            mesh.uv_layers.active, uv.active_render = uv, True
        if self.render_color in self.layers:
            mesh.attributes.default_color_name = mesh.attributes.active_color_name = self.render_color


def write_layer(mesh: Any, name: str, layer: Layer) -> None:
    """Set an attribute of a mesh, adding it if it is new."""
    key, _, dtype = _FIELDS[layer.data_type]
    values = layer.values
    if layer.domain == "EDGE":
        values = np.zeros((len(mesh.edges), *values.shape[1:]), dtype)
        values[read_array(mesh.loops, "edge_index")] = layer.values
    attribute = mesh.attributes.get(name) or mesh.attributes.new(name, layer.data_type, layer.domain)
    attribute.data.foreach_set(key, values.astype(dtype).ravel())


def _groups(data: MeshData, skipped: str) -> dict[str, Array]:
    names = {
        group.index: group.name for group in data.holder.vertex_groups if not group.name.startswith(skipped)
    }
    weights = {name: np.zeros(data.count("POINT"), np.float32) for name in names.values()}
    for vertex in data.mesh.vertices if names else ():
        for member in vertex.groups:
            if member.group in names:
                weights[names[member.group]][vertex.index] = member.weight
    return weights


def _write_group(group: Any, weights: Array) -> None:
    order = np.argsort(weights, kind="stable")
    values, first = np.unique(weights[order], return_index=True)
    for weight, vertices in zip(values.tolist(), np.split(order, first[1:]), strict=True):
        if weight > 0:
            group.add(vertices.tolist(), weight, "REPLACE")


def _is_carried(attribute: Any) -> bool:
    """Blender's own bookkeeping and the settings of the structure stay behind."""
    if attribute.data_type not in _FIELDS or attribute.name in _REBUILT:
        return False
    return attribute.data_type.endswith("COLOR") or not attribute.name.startswith((".", "rfs_"))


def _values(mesh: Any, attribute: Any, data_type: str, domain: str) -> Array:
    """Return an attribute on a domain. Where a sheet lacks it, colours are white and the rest is 0."""
    key, width, dtype = _FIELDS[data_type]
    if attribute is not None and _FIELDS.get(attribute.data_type, ("", 0))[1] == width:
        values = read_array(attribute.data, key, _FIELDS[attribute.data_type][2], width)
        if attribute.domain == domain:
            return values[read_array(mesh.loops, "edge_index")] if domain == "EDGE" else values
        if (attribute.domain, domain) == ("POINT", "CORNER"):
            return values[read_array(mesh.loops, "vertex_index")]
        if (attribute.domain, domain) == ("FACE", "CORNER"):
            return np.repeat(values, read_array(mesh.polygons, "loop_total"), axis=0)
    count = len({"POINT": mesh.vertices, "FACE": mesh.polygons}.get(domain, mesh.loops))
    return np.full((count, width) if width > 1 else count, data_type.endswith("COLOR"), dtype)

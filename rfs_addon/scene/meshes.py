"""A mesh as arrays, the same in object mode and in edit mode."""

from functools import cached_property
from itertools import pairwise
from typing import Any

import bpy  # isort: skip  (the bpy wheel provides bmesh only once it is loaded)
import bmesh
import numpy as np

from ...core.animation.polygons import Polygons
from ...core.base.arrays import Array, offsets, pair_keys
from ...core.base.errors import InputError

_ELEMENTS = {"POINT": ("vertices", "verts"), "EDGE": ("edges", "edges"), "FACE": ("polygons", "faces")}
_NUMBER_TYPES = {"FLOAT": np.float32, "INT": np.int32}


class MeshData:
    """An object's own mesh, before modifiers and shape keys. Make a new one after the geometry changes."""

    def __init__(self, obj: Any, stand_in: Any = None) -> None:
        """A ``stand_in`` is another object that holds the mesh to read."""
        self.object, self.holder = obj, stand_in or obj
        self.mesh: Any = self.holder.data
        self.edited: Any = bmesh.from_edit_mesh(self.mesh) if self.mesh.is_editmode else None
        if self.edited is not None:
            for domain in _ELEMENTS:
                self._elements(domain).index_update()

    @cached_property
    def vertices(self) -> Array:
        """(vertices, 3), as float32 in the object's own coordinates."""
        if self.edited is not None:
            return np.array([vertex.co[:] for vertex in self.edited.verts], np.float32).reshape(-1, 3)
        return self._builtin("position", "vector", np.float32, 3).reshape(-1, 3)

    @cached_property
    def edges(self) -> Array:
        if self.edited is not None:
            ends = [vertex.index for edge in self.edited.edges for vertex in edge.verts]
            return np.array(ends, np.int32).reshape(-1, 2)
        return self._builtin(".edge_verts", "value", np.int32, 2).reshape(-1, 2)

    @cached_property
    def corners(self) -> Array:
        """The vertex at each corner, face by face."""
        if self.edited is not None:
            return np.array([vertex.index for face in self.edited.faces for vertex in face.verts], np.int32)
        return self._builtin(".corner_vert", "value", np.int32)

    @cached_property
    def starts(self) -> Array:
        """The first corner of each face, then the number of corners."""
        if self.edited is not None:
            return offsets([len(face.verts) for face in self.edited.faces])
        return np.append(read_array(self.mesh.polygons, "loop_start", np.int32), len(self.mesh.loops))

    @cached_property
    def faces(self) -> list[list[int]]:
        corners = self.corners.tolist()
        return [corners[start:end] for start, end in pairwise(self.starts.tolist())]

    @property
    def polygons(self) -> Polygons:
        return Polygons(self.vertices, self.corners, self.starts)

    def edge_weights(self, source: str) -> Array:
        """Return from 0 to 1 how far each edge is a "SEAM", is "SHARP" or has a subdivision "CREASE"."""
        if source == "CREASE":
            return self.values("crease_edge")
        if self.edited is None:
            return (
                read_array(self.mesh.edges, "use_seam" if source == "SEAM" else "use_edge_sharp", bool) * 1.0
            )
        return np.array(
            [edge.seam if source == "SEAM" else not edge.smooth for edge in self.edited.edges], float
        )

    def count(self, domain: str) -> int:
        """Return how many elements a domain ("POINT", "EDGE" or "FACE") has."""
        return len(self._elements(domain))

    def values(self, name: str, domain: str = "EDGE") -> Array:
        """Return an attribute as float64, with zeros if the mesh has none of that name."""
        attribute = self.mesh.attributes.get(name)
        if attribute is None:
            return np.zeros(self.count(domain))
        if attribute.domain != domain or attribute.data_type not in _NUMBER_TYPES:
            raise InputError(
                f'The attribute {name} of "{self.object.name}" is of type {attribute.data_type} on the '
                f"{attribute.domain} domain. Make it a FLOAT or INT attribute on the {domain} domain."
            )
        if self.edited is None:
            return read_array(attribute.data, "value", _NUMBER_TYPES[attribute.data_type]).astype(float)
        layer = self._layers(domain, attribute.data_type)[name]
        return np.array([element[layer] for element in self._elements(domain)], float)

    def set(self, name: str, values: Array, domain: str = "EDGE") -> None:
        """Write an attribute, as FLOAT or INT by the type of the values."""
        data_type = "FLOAT" if values.dtype.kind == "f" else "INT"
        attribute = self.mesh.attributes.get(name)
        if attribute is not None and (attribute.domain, attribute.data_type) != (domain, data_type):
            self.remove(name)
        if self.edited is None:
            attribute = self.mesh.attributes.get(name) or self.mesh.attributes.new(name, data_type, domain)
            attribute.data.foreach_set("value", values.astype(_NUMBER_TYPES[data_type]))
        else:
            layers = self._layers(domain, data_type)
            layer = layers[name] if name in layers else layers.new(name)
            for element, value in zip(self._elements(domain), values.tolist(), strict=True):
                element[layer] = value
        self.mesh.update_tag()

    def set_if_used(self, name: str, values: Array, domain: str = "EDGE") -> None:
        """Write an attribute, unless it would be new and hold nothing but zeros."""
        if values.any() or name in self.mesh.attributes:
            self.set(name, values, domain)

    def remove(self, name: str) -> None:
        if name in self.mesh.attributes:
            self.mesh.attributes.remove(self.mesh.attributes[name])

    def selected(self, domain: str) -> Array:
        """Return the numbers of the selected elements."""
        elements = self._elements(domain)
        if self.edited is None:
            return np.flatnonzero(read_array(elements, "select", bool))
        return np.flatnonzero([element.select for element in elements])

    def corner_colors(self, name: str) -> Array | None:
        """Return the sRGB bytes (corners, 4) of a byte colour attribute."""
        attribute = self.mesh.attributes.get(name)
        if attribute is None or (attribute.domain, attribute.data_type) != ("CORNER", "BYTE_COLOR"):
            return None
        if self.edited is None:
            colors = read_array(attribute.data, "color_srgb", np.float32, 4)
        else:
            layer = self.edited.loops.layers.color[name]
            colors = np.array([loop[layer][:] for face in self.edited.faces for loop in face.loops])
        return np.rint(colors * 255).astype(np.uint8).reshape(-1, 4)

    def _elements(self, domain: str) -> Any:
        own, edited = _ELEMENTS[domain]
        return getattr(self.mesh, own) if self.edited is None else getattr(self.edited, edited)

    def _layers(self, domain: str, data_type: str) -> Any:
        return getattr(self._elements(domain).layers, data_type.lower())

    def _builtin(self, name: str, field: str, dtype: Any, width: int = 1) -> Array:
        attribute = self.mesh.attributes.get(name)
        return np.zeros(0, dtype) if attribute is None else read_array(attribute.data, field, dtype, width)


def build_mesh(name: str, polygons: Polygons, edges: Any = ()) -> bpy.types.Mesh:
    """Return a new flat-shaded mesh. The given edges come first, in their order; the faces' others follow."""
    vertices, corners, starts, sides = polygons.points, polygons.corners, polygons.starts, polygons.sides
    given = np.asarray(edges, np.int64).reshape(-1, 2)
    given = given[given[:, 0] != given[:, 1]]
    pairs = np.concatenate([given, sides])
    _, first, same = np.unique(pair_keys(pairs, len(vertices)), return_index=True, return_inverse=True)
    order = np.argsort(np.minimum(first, len(given)), kind="stable")

    mesh = bpy.data.meshes.new(name)
    mesh.vertices.add(len(vertices))
    mesh.edges.add(len(order))
    mesh.loops.add(len(corners))
    mesh.polygons.add(len(starts) - 1)
    mesh.vertices.foreach_set("co", vertices.astype(np.float32).ravel())
    mesh.edges.foreach_set("vertices", pairs[first[order]].astype(np.int32).ravel())
    mesh.loops.foreach_set("vertex_index", corners.astype(np.int32))
    mesh.loops.foreach_set("edge_index", np.argsort(order)[same[len(given) :]].astype(np.int32))
    mesh.polygons.foreach_set("loop_start", starts[:-1].astype(np.int32))
    mesh.shade_flat()
    mesh.update()
    return mesh


def read_array(elements: Any, key: str, dtype: Any = np.int32, width: int = 1) -> Array:
    """Return one property of every element of a Blender collection."""
    values = np.empty(len(elements) * width, dtype)
    elements.foreach_get(key, values)
    return values.reshape(-1, width) if width > 1 else values

"""The settings of a sheet's edges, as edge attributes in degrees.

Blender gives a new edge zeros, so zero always means "nothing was said".
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.base.arrays import Array, find, pair_keys
from ...core.base.errors import InputError
from ...core.schema.hinge_settings import HINGE_SETTINGS, Columns, HingeSetting, edge_columns, picked_columns
from ...core.schema.structure import EdgeKind, Sheet
from .meshes import MeshData

TARGET, STIFFNESS, KIND, LIMITED = "rfs_target", "rfs_stiffness", "rfs_kind", "rfs_limited"
_KINDS = np.array([EdgeKind.UNMARKED, EdgeKind.CREASE, EdgeKind.RIGID, EdgeKind.CUT, EdgeKind.BEND])
"""The kind that each value of ``rfs_kind`` stands for."""
_BITS = {s.name: 1 << place for place, s in enumerate(s for s in HINGE_SETTINGS if s.is_optional)}
"""The bit of ``rfs_limited`` that says that an optional setting is given."""


@dataclass(eq=False)
class Creases:
    """The kind and the hinge settings of every edge of a mesh, as the core has them."""

    kinds: Array
    columns: Columns

    @classmethod
    def from_mesh(cls, data: MeshData) -> "Creases":
        codes, given = data.values(KIND), data.values(LIMITED).astype(np.int64)
        for edge in np.flatnonzero(~np.isin(codes, range(len(_KINDS))))[:1]:
            raise InputError(
                f'Edge {edge} of "{data.object.name}" has the {KIND} {codes[edge]:g}. Use 0 (unmarked), '
                "1 (crease), 2 (rigid), 3 (cut) or 4 (bend).",
            )
        names = (KIND, *(setting.attribute for setting in HINGE_SETTINGS))
        stored = {name: data.values(name) for name in names if name in data.mesh.attributes}
        kinds, stored[TARGET], stored[STIFFNESS] = _interpret(stored, len(codes))
        columns = {}
        for setting in HINGE_SETTINGS:
            values = stored.get(setting.attribute, _unsaid(setting, kinds))
            if setting.is_optional:
                values = np.where(given & _BITS[setting.name], values, np.nan)
            columns[setting.name] = np.radians(values) if setting.is_angle else values
        return cls(kinds, columns)

    @classmethod
    def from_sheet(cls, sheet: Sheet, data: MeshData) -> "Creases":
        """Lay a sheet's settings out on the edges of its mesh."""
        rows = find_edges(sheet.edges, data.edges)
        return cls(np.append(sheet.kinds, EdgeKind.UNMARKED)[rows], picked_columns(edge_columns(sheet), rows))

    def add_sourced(self, data: MeshData, settings: Any) -> None:
        """Make creases of the unmarked seams, sharp edges or edge creases that the settings name."""
        angle = np.radians(round(np.degrees(settings.source_angle), 4))
        for source, sign in ((settings.mountains_from, 1), (settings.valleys_from, -1)):
            if source != "NONE":
                weights = data.edge_weights(source)
                chosen = (weights > 0) & (self.kinds == EdgeKind.UNMARKED) & inner_edges(data)
                self.kinds[chosen] = EdgeKind.CREASE
                for setting in HINGE_SETTINGS:
                    self.columns[setting.name][chosen] = setting.default
                self.columns["target"][chosen] = sign * angle * weights[chosen]

    def write(self, data: MeshData) -> None:
        data.set(KIND, np.argsort(_KINDS)[self.kinds])
        data.set_if_used(
            LIMITED, np.sum([bit * ~np.isnan(self.columns[n]) for n, bit in _BITS.items()], axis=0)
        )
        for setting in HINGE_SETTINGS:
            values = np.nan_to_num(self.columns[setting.name] * (np.degrees(1) if setting.is_angle else 1))
            if setting.attribute in (TARGET, STIFFNESS):
                data.set(setting.attribute, np.where(self.kinds != EdgeKind.UNMARKED, values, 0.0))
            elif setting.attribute in data.mesh.attributes or (values != _unsaid(setting, self.kinds)).any():
                data.set(setting.attribute, values)


def find_edges(edges: Array, wanted: Any) -> Array:
    """Return the index in ``edges`` of each wanted pair of vertices, in either order, or -1."""
    wanted = np.asarray(wanted, np.int64).reshape(-1, 2)
    count = int(max(edges.max(initial=0), wanted.max(initial=0))) + 1
    keys, first = np.unique(pair_keys(edges, count), return_index=True)
    return np.append(first, -1)[find(keys, pair_keys(wanted, count))]


def inner_edges(data: MeshData) -> Array:
    """Tell for each edge whether it lies between faces, so that it can be a hinge."""
    sides = find_edges(data.edges, data.polygons.sides)
    return np.bincount(sides + 1, minlength=len(data.edges) + 1)[1:] > 1


def describe_edge(edited: Any, edge: Any) -> str:
    """Return in a few words how one edge of a mesh in edit mode is marked."""
    layers = {**dict(edited.edges.layers.float.items()), **dict(edited.edges.layers.int.items())}
    values = {
        name: np.array([edge[layers[name]]], float) for name in (KIND, TARGET, STIFFNESS) if name in layers
    }
    if not 0 <= values.get(KIND, [0])[0] < len(_KINDS):
        return "unknown kind"
    (kind,), (target,), (stiffness,) = _interpret(values, 1)
    if kind != EdgeKind.CREASE:
        return EdgeKind(kind).name.lower()
    way = "mountain" if target > 0 else "valley" if target < 0 else "flat"
    return f"{way} {abs(target):.5g}°, stiffness {stiffness:.3g}" if stiffness else "free"


def _interpret(values: dict[str, Array], count: int) -> tuple[Array, Array, Array]:
    """Return kinds, targets and stiffness from whichever of those three attributes a mesh has."""
    codes, targets, stiffness = (values.get(name, np.zeros(count)) for name in (KIND, TARGET, STIFFNESS))
    kinds = _KINDS[codes.astype(int)]
    if STIFFNESS not in values:
        stiffness[kinds != EdgeKind.UNMARKED] = 1.0
    elif KIND not in values:
        kinds[:] = EdgeKind.CREASE
    # Giving an unmarked edge a target or a stiffness is enough to make it a crease.
    implied = (kinds == EdgeKind.UNMARKED) & ((targets != 0) | (stiffness != 0))
    kinds[implied] = EdgeKind.CREASE
    stiffness[implied & (stiffness == 0)] = 1.0
    return kinds, targets, stiffness


def _unsaid(setting: HingeSetting, kinds: Array) -> Array:
    """Return the values that stand for an attribute that a mesh lacks."""
    values = np.nan_to_num(np.where(kinds == EdgeKind.UNMARKED, setting.unmarked, setting.default))
    return np.degrees(values) if setting.is_angle else values

"""The settings of a sheet's edges, as edge attributes in degrees.

Blender gives a new edge zeros, so zero always means "nothing was said".
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.base.arrays import Array, find, next_corners, pair_keys
from ...core.base.errors import InputError
from ...core.schema.structure import EdgeKind, Sheet
from .meshes import MeshData

TARGET, STIFFNESS, KIND, INITIAL = "rfs_target", "rfs_stiffness", "rfs_kind", "rfs_initial"
LIMITED, LIMITS = "rfs_limited", ("rfs_lower", "rfs_upper")
_KINDS = np.array([EdgeKind.UNMARKED, EdgeKind.CREASE, EdgeKind.RIGID, EdgeKind.CUT, EdgeKind.BEND])
"""The kind that each value of ``rfs_kind`` stands for."""
_LIMIT_BITS = np.array([1, 2])


@dataclass(eq=False)
class Creases:
    """The settings of every edge of a mesh, as ``Sheet`` has them: radians, and NaN for no limit."""

    kinds: Array
    targets: Array
    stiffness: Array
    limits: Array
    initial: Array

    @classmethod
    def from_mesh(cls, data: MeshData) -> "Creases":
        codes = data.values(KIND)
        for edge in np.flatnonzero(~np.isin(codes, range(len(_KINDS))))[:1]:
            raise InputError(
                f'Edge {edge} of "{data.object.name}" has the {KIND} {codes[edge]:g}. Use 0 (unmarked), '
                "1 (crease), 2 (rigid), 3 (cut) or 4 (bend).",
            )
        present = [name for name in (KIND, TARGET, STIFFNESS) if name in data.mesh.attributes]
        kinds, targets, stiffness = _interpret({name: data.values(name) for name in present}, len(codes))
        limited = data.values(LIMITED).astype(int)[:, None] & _LIMIT_BITS > 0
        limits = np.where(limited, np.radians(np.stack([data.values(n) for n in LIMITS], axis=1)), np.nan)
        return cls(kinds, np.radians(targets), stiffness, limits, np.radians(data.values(INITIAL)))

    @classmethod
    def from_sheet(cls, sheet: Sheet, data: MeshData) -> "Creases":
        """Lay a sheet's settings out on the edges of its mesh."""
        listed = find_edges(sheet.edges, data.edges)
        return cls(
            np.append(sheet.kinds, EdgeKind.UNMARKED)[listed],
            np.append(sheet.targets, 0.0)[listed],
            np.append(sheet.stiffness, 0.0)[listed],
            np.append(sheet.limits, [[np.nan, np.nan]], axis=0)[listed],
            np.append(sheet.initial, 0.0)[listed],
        )

    def write(self, data: MeshData) -> None:
        marked = self.kinds != EdgeKind.UNMARKED
        data.set(KIND, np.argsort(_KINDS)[self.kinds])
        data.set(TARGET, np.where(marked, np.degrees(self.targets), 0.0))
        data.set(STIFFNESS, np.where(marked, self.stiffness, 0.0))
        data.set_if_used(INITIAL, np.degrees(self.initial))
        limited = ~np.isnan(self.limits)
        data.set_if_used(LIMITED, limited @ _LIMIT_BITS)
        for name, limits in zip(LIMITS, np.where(limited, np.degrees(self.limits), 0.0).T, strict=True):
            data.set_if_used(name, limits)


def find_edges(edges: Array, wanted: Any) -> Array:
    """Return the index in ``edges`` of each wanted pair of vertices, in either order, or -1."""
    wanted = np.asarray(wanted, np.int64).reshape(-1, 2)
    count = int(max(edges.max(initial=0), wanted.max(initial=0))) + 1
    keys, first = np.unique(pair_keys(edges, count), return_index=True)
    return np.append(first, -1)[find(keys, pair_keys(wanted, count))]


def inner_edges(data: MeshData) -> Array:
    """Tell for each edge whether it lies between faces, so that it can be a hinge."""
    following = next_corners(data.starts)
    sides = find_edges(data.edges, np.stack([data.corners, data.corners[following]], axis=1))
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

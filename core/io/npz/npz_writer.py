"""A structure in the .npz schema of the paper's authors, with our record beside their arrays."""

from pathlib import Path
from typing import Any

import numpy as np

from ...base.arrays import Array
from ...schema.hinge_settings import Columns, connection_columns, edge_columns, picked_columns
from ...schema.structure import EdgeKind, Sheet, Structure
from ..common.angle_styles import RADIANS
from ..common.oriented_surface import Surface, face_lists
from ..record.record_writer import checksum, json_text, write_record
from .npz_reader import DESCRIBED, SETTINGS

_SLACK = 1e-6
"""The stiffness that the authors' files give to an edge that is not driven."""
_GREY = (180, 180, 180, 200)


def write_schema(structure: Structure, path: Path) -> None:
    """The schema has no seed, so facets are wound to agree with it. Its arrays are pickled lists."""
    surface = Surface.from_structure(structure)
    facets = surface.facets
    lists: dict[str, Any] = {"V": [], "E": [], "F": []}
    groups = []
    unlisted = surface.edges[surface.shared.listed < 0]
    for index, sheet in enumerate(structure.sheets):
        first, last = facets.first_vertex[index : index + 2]
        starts = facets.starts[facets.first_facet[index] : facets.first_facet[index + 1] + 1]
        added = unlisted[(unlisted[:, 0] >= first) & (unlisted[:, 0] < last)] - first
        lists["V"].append(sheet.vertices.tolist())
        lists["E"].append([*sheet.edges.tolist(), *added.tolist()])
        lists["F"].append(face_lists(facets.corners[starts[0] : starts[-1]] - first, starts - starts[0]))
        groups.append(_plain_columns(sheet, len(added)))
    connections = structure.connections
    if hinges := [connection for connection in connections if connection.type == "hinge"]:
        groups.append(connection_columns(hinges))
    lists.update({key: [columns[name].tolist() for columns in groups] for name, key in SETTINGS.items()})
    lists["C"] = [[list(map(int, c.first)), list(map(int, c.second)), c.type[0]] for c in connections]
    frame = structure.anchor.frame
    lists["reference_frame"] = None if frame is None else np.array(frame).tolist()
    lists["meta"] = {**{str(k): str(v) for k, v in structure.metadata.items()}, "name": str(structure.name)}
    arrays = {key: _object_array(value) for key, value in lists.items()}
    colors = [np.tile(_GREY, (len(s.facets), 1)) if s.colors is None else s.colors for s in structure.sheets]
    arrays["face_colors"] = np.concatenate(colors).astype(np.uint8)

    record = write_record(structure, surface.flipped, RADIANS)
    record["rfs:unit"] = structure.unit
    counts = [len(sheet.vertices) for sheet in structure.sheets]
    record["rfs:checksum"] = checksum(counts, [arrays[key].tolist() for key in DESCRIBED])
    save_arrays(path, {**arrays, "rfs": np.array(json_text(record).encode())})


def save_arrays(path: Path, arrays: dict[str, Any], *, compressed: bool = True) -> None:
    """Write through a file, since numpy would add .npz to a name that ends in .NPZ."""
    with path.open("wb") as file:
        (np.savez_compressed if compressed else np.savez)(file, **arrays)


def _plain_columns(sheet: Sheet, added: int) -> Columns:
    """Return the settings of a sheet's edges and some unlisted ones, for a program that knows no kinds."""
    columns = picked_columns(edge_columns(sheet), np.r_[: len(sheet.edges), np.full(added, -1)])
    kinds = np.append(sheet.kinds, np.full(added, EdgeKind.UNMARKED))
    columns["target"][kinds != EdgeKind.CREASE] = 0.0
    columns["stiffness"][~np.isin(kinds, (EdgeKind.CREASE, EdgeKind.BEND))] = _SLACK
    return columns


def _object_array(value: Any) -> Array:
    return np.fromiter(value, object, len(value)) if isinstance(value, list) else np.array(value, object)

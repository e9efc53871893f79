"""What a structure came with that meshes have no place for: its names, unit, rounding and metadata."""

import json
from typing import Any

import bpy
import numpy as np

from ...core.base.arrays import lengths
from ...core.base.units import METRES
from ...core.schema.precision import COARSEST, estimate_rounding
from ...core.schema.structure import Sheet, Structure
from .meshes import MeshData
from .sheets import Sheets

_FLOAT32 = 2.0**-24


def read_provenance(sheets: Sheets, read: list[Sheet], patterns: list[MeshData]) -> dict[str, Any]:
    """Return the arguments of ``Structure`` that describe the sheets that were read."""
    stored = _stored(sheets)
    rounding = max(float32_rounding(sheets, patterns), stored.get("rounding", 0.0) * _scale(sheets))
    precision = sheets.settings.precision
    return {
        "name": given_name(sheets, sheets.name, "structure"),
        "unit": stored.get("unit") or scene_unit(bpy.context.scene),
        "rounding": rounding,
        # 0.02 as a float32 must stay within the range that the core accepts.
        "precision": float(f"{precision:.7g}") if precision * _edge_length(read) > rounding else None,
        "metadata": stored.get("metadata", {}),
    }


def write_provenance(sheets: Sheets, structure: Structure) -> None:
    rounding = structure.rounding
    if rounding is None:
        rounding = estimate_rounding(np.concatenate([sheet.vertices for sheet in structure.sheets]))
    # Digits that coarse are round numbers meant exactly. Keeping them would hide the float32 rounding.
    is_rounding = float32_rounding(sheets) < rounding <= COARSEST * _edge_length(structure.sheets)
    stored = {
        "unit": structure.unit,
        "rounding": rounding / _scale(sheets) if is_rounding else 0.0,
        "metadata": dict(structure.metadata),
        "names": {
            "structure": {sheets.name: structure.name},
            "sheet": {obj.name: s.name for obj, s in zip(sheets.objects, structure.sheets, strict=True)},
        },
    }
    settings = sheets.claim()
    settings.provenance, settings.precision = json.dumps(stored), structure.precision or 0.0


def given_name(sheets: Sheets, name: str, kind: str) -> str:
    """Return the name that Blender had to shorten or number, unless the user has renamed it since."""
    return _stored(sheets).get("names", {}).get(kind, {}).get(name, name)


def scene_unit(scene: bpy.types.Scene | None) -> str:
    """Return the FOLD name of the length that one Blender unit stands for."""
    units = scene.unit_settings
    fitting = (name for name, metres in METRES.items() if abs(units.scale_length / metres - 1) < 1e-5)
    return "unit" if units.system == "NONE" else next(fitting, "unit")


def _stored(sheets: Sheets) -> dict[str, Any]:
    return json.loads(sheets.settings.provenance or "{}")


def _scale(sheets: Sheets) -> float:
    return max(float(lengths(np.array(obj.matrix_world)[:3, :3].T).max()) for obj in sheets.objects)


def float32_rounding(sheets: Sheets, patterns: list[MeshData] | None = None) -> float:
    """Return how far storing them as float32 may have moved the vertices against one another."""
    matrices = np.array([obj.matrix_world for obj in sheets.objects], float)
    reach = max(float(np.abs(data.vertices).max(initial=0.0)) for data in patterns or sheets.meshes) * _scale(
        sheets
    )
    if (matrices != matrices[0]).any():
        reach += float(np.abs(matrices[:, :3, 3]).max())
    return reach * _FLOAT32 if np.isfinite(reach) else 0.0


def _edge_length(sheets: Any) -> float:
    """Return a typical edge length: the median of each facet's first side."""
    sides = [s.vertices[[f[0] for f in s.facets]] - s.vertices[[f[1] for f in s.facets]] for s in sheets]
    return float(np.median(lengths(np.concatenate(sides))))

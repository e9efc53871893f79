"""A cheap way to tell whether a structure has changed."""

import zlib
from typing import Any

import numpy as np

from .anchors import SEED
from .connections import entries_of
from .sheets import Sheets


def fingerprint(sheets: Sheets) -> int:
    """Return a checksum of all that the motion depends on. Take it after reading, which renumbers."""
    checksum, facts = 0, [_settings(sheets.settings)]
    for number, obj, data in zip(sheets.numbers, sheets.objects, sheets.meshes, strict=True):
        names = sorted(
            attribute.name
            for attribute in data.mesh.attributes
            if attribute.name.startswith(("rfs_", ".rfs_stage_")) and attribute.domain == "EDGE"
        )
        world_matrix = np.array(obj.matrix_world, float)
        for array in (data.vertices, data.edges, data.corners, world_matrix, *map(data.values, names)):
            checksum = zlib.crc32(array.tobytes(), checksum)
        entries = [sorted(item for item in entry.items() if item[0] != "marks") for entry in entries_of(obj)]
        facts.append((number, names, data.count("FACE"), obj.get(SEED), entries))
    return zlib.crc32(repr(facts).encode(), checksum)


def _settings(settings: Any) -> Any:
    held = [(part.sheet, part.index) for part in (*settings.held_facet, *settings.held_vertices)]
    stages = [(s.key, s.share, s.use_own_targets, list(map(_steer, s.steers))) for s in settings.stages]
    return settings.anchor, held, settings.precision, stages


def _steer(steer: Any) -> Any:
    goal = (
        np.array(steer.goal.matrix_world, float).tolist()
        if steer.goal and steer.goal.users_collection
        else None
    )
    return steer.facet.sheet, steer.facet.index, steer.use_position, steer.use_tilt, steer.weight, goal

"""Patterns start from a corner or a centre of their own. A scene wants them all placed alike."""

from dataclasses import replace

import numpy as np

from ..schema.structure import Structure


def centered_on_ground(structure: Structure) -> Structure:
    """Move a pattern such that its plan is centred on the origin and its lowest point is at z = 0."""
    points = np.concatenate([sheet.vertices for sheet in structure.sheets])
    low, high = points.min(axis=0), points.max(axis=0)
    origin = np.append((low + high)[:2] / 2, low[2])
    sheets = tuple(replace(sheet, vertices=sheet.vertices - origin) for sheet in structure.sheets)
    return replace(structure, sheets=sheets)

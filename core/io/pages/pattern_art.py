"""A flat structure as line art on one page, where it lies."""

import numpy as np

from ...base.arrays import Array, largest, normalized
from ...base.errors import InputError
from ...schema.facets import Facets
from ...schema.structure import EdgeKind, Structure
from ..common.oriented_surface import Surface
from ..common.text import one_line
from .line_art import LineArt, Page

_FLAT = 1e-5
_MARGIN = 0.02


def pattern_art(structure: Structure, holder: str) -> LineArt:
    """Return a flat structure, seen from its top side or, in the xy plane, from +Z.

    Stiffness, limits and stages have no place in it. Raises an InputError if it is not flat, which
    names the format as ``holder``, such as "An SVG".
    """
    surface = Surface.from_structure(structure)
    facets, shared = surface.facets, surface.shared
    points, tops = _plan(facets, holder)
    boundary = np.setdiff1d(np.arange(len(facets.corners)), shared.corners)
    ends = points[facets.sides[np.concatenate([shared.corners[:, 0], boundary])]]
    roles, angles = _looks(surface, tops[facets.corner_facets[shared.corners[:, 0]]])
    page = Page(ends, np.append(roles, ["outline"] * len(boundary)), np.pad(angles, (0, len(boundary))))
    low, high = ends.min(axis=(0, 1)), ends.max(axis=(0, 1))
    size = float((high - low).max())
    return LineArt(
        (page,),
        low - _MARGIN * size,
        high - low + 2 * _MARGIN * size,
        structure.unit,
        min(size / 500, float(np.median(facets.side_lengths)) / 15),
        one_line(structure.metadata.get("title") or structure.name),
    )


def _plan(facets: Facets, holder: str) -> tuple[Array, Array]:
    """Return the vertices on the page, and 1 or -1 for facets that face up or down."""
    structure = facets.structure
    normal = normalized(facets.areas[facets.seeds[0]])
    if np.hypot(normal[0], normal[1]) < _FLAT:
        axes = np.eye(3)
    else:
        across = normalized(np.cross([0.0, 0.0, 1.0], normal))
        axes = np.stack([across, np.cross(normal, across), normal])
    points = facets.vertices @ axes.T
    used = points[facets.corners]
    tops = np.sign(facets.areas @ axes[2])
    if largest(used[:, 2] - used[0, 2]) > _FLAT * 10 * np.ptp(used, axis=0).max():
        fault = "its home pose is not flat"
    elif (tops != np.repeat(tops[facets.seeds], np.diff(facets.first_facet))).any():
        fault = "its home pose is folded onto itself"
    elif structure.connections:
        fault = "it has connections between sheets"
    else:
        return points[:, :2] + 0.0, tops
    raise InputError(
        f"{holder} holds a flat crease pattern, and this structure cannot be one: {fault}. "
        "Save it as .fold, or export its sheets flat and one at a time."
    )


def _looks(surface: Surface, tops: Array) -> tuple[Array, Array]:
    """Return the role and the angle of each shared edge."""
    shared, driven = surface.shared, surface.driven
    targets = surface.settings["target"] * tops * driven
    roles = {
        "joined": shared.kinds == EdgeKind.RIGID,
        "slits": shared.kinds == EdgeKind.CUT,
        "mountain": targets > 0,
        "valley": targets < 0,
        "bending": driven | (shared.kinds == EdgeKind.BEND),
    }
    return np.select(list(roles.values()), list(roles), "undriven"), np.abs(targets)

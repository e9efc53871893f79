"""A flat pattern as SVG at true scale, in the colours that the reader knows."""

from pathlib import Path
from xml.sax.saxutils import escape

import numpy as np

from ...base.arrays import Array, largest, normalized
from ...base.errors import InputError
from ...base.units import METRES
from ...schema.facets import Facets
from ...schema.structure import EdgeKind, Structure
from ..common.oriented_surface import Surface
from ..common.text import one_line
from .svg_reader import UNIT_ATTRIBUTE
from .svg_shapes import PIXELS

_COLORS = {
    "joined": "#cccccc",
    "bending": "#ffff00",
    "undriven": "#ff00ff",
    "mountain": "#ff0000",
    "valley": "#0000ff",
    "slits": "#00ff00",
    "outline": "#000000",
}
"""The groups in the order of drawing, which suits a cutter too: the outline comes last."""
_FLAT = 1e-5
_MARGIN = 0.02


def write_svg(structure: Structure, path: Path) -> None:
    path.write_text(svg_text(structure), encoding="utf-8", newline="\n")


def svg_text(structure: Structure) -> str:
    """Return the SVG of a flat structure, seen from its top side or, in the xy plane, from +Z.

    Stiffness, limits and stages have no place in it. Raises an InputError if it is not flat.
    """
    surface = Surface.from_structure(structure)
    facets, shared = surface.facets, surface.shared
    points, tops = _plan(facets)
    boundary = np.setdiff1d(np.arange(len(facets.corners)), shared.corners)
    ends = points[facets.sides[np.concatenate([shared.corners[:, 0], boundary])]]
    groups, opacities = _looks(surface, tops[facets.corner_facets[shared.corners[:, 0]]])
    groups, opacities = (
        np.append(groups, ["outline"] * len(boundary)),
        np.append(opacities, [1] * len(boundary)),
    )

    low, high = ends.min(axis=(0, 1)), ends.max(axis=(0, 1))
    size = float((high - low).max())
    left, top, width, height = (
        float(f"{value:.12g}") for value in (*low - _MARGIN * size, *high - low + 2 * _MARGIN * size)
    )
    stroke = min(size / 500, float(np.median(facets.side_lengths)) / 15)
    rows = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<svg xmlns="http://www.w3.org/2000/svg"{_true_size(structure.unit, width, height)} '
        f'viewBox="{left!r} {top!r} {width!r} {height!r}" fill="none" stroke-width="{stroke:.3g}" '
        'stroke-linecap="round">',
    ]
    if title := one_line(structure.metadata.get("title") or structure.name):
        rows.append(f"<title>{escape(title)}</title>")
    for group, color in _COLORS.items():
        if (chosen := groups == group).any():
            rows.append(f'<g id="{group}" stroke="{color}">')
            for ((x1, y1), (x2, y2)), opacity in zip(
                ends[chosen].tolist(), opacities[chosen].tolist(), strict=True
            ):
                faded = f' opacity="{opacity!r}"' if opacity < 1 else ""
                rows.append(f'<line x1="{x1!r}" y1="{y1!r}" x2="{x2!r}" y2="{y2!r}"{faded}/>')
            rows.append("</g>")
    return "\n".join([*rows, "</svg>", ""])


def _plan(facets: Facets) -> tuple[Array, Array]:
    """Return the vertices on the page, with y down, and 1 or -1 for facets that face up or down."""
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
        return points[:, :2] * [1, -1] + 0.0, tops
    raise InputError(
        f"An SVG holds a flat crease pattern, and this structure cannot be one: {fault}. "
        "Save it as .fold, or export its sheets flat and one at a time."
    )


def _looks(surface: Surface, tops: Array) -> tuple[Array, Array]:
    """Return the group and the opacity of each shared edge."""
    shared, driven = surface.shared, surface.driven
    targets = surface.settings["target"] * tops * driven
    groups = {
        "joined": shared.kinds == EdgeKind.RIGID,
        "slits": shared.kinds == EdgeKind.CUT,
        "mountain": targets > 0,
        "valley": targets < 0,
        "bending": driven | (shared.kinds == EdgeKind.BEND),
    }
    opacities = np.where(targets == 0, 1.0, np.abs(targets) / np.pi)
    return np.select(list(groups.values()), list(groups), "undriven"), opacities


def _true_size(unit: str, width: float, height: float) -> str:
    """Return the root's attributes for a physical unit. Without one, the picture fits its window."""
    if unit in PIXELS and unit in METRES:
        return f' width="{width!r}{unit}" height="{height!r}{unit}"'
    if unit in METRES:
        scale = METRES[unit] / METRES["mm"]
        return f' width="{width * scale:.15g}mm" height="{height * scale:.15g}mm" {UNIT_ATTRIBUTE}="{unit}"'
    return ""

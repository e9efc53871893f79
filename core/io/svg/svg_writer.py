"""A flat pattern as SVG at true scale, in the colours that the reader knows."""

import math
from pathlib import Path
from xml.sax.saxutils import escape

import numpy as np

from ...base.arrays import Array
from ...base.units import METRES
from ...schema.structure import Structure
from ..pages.line_art import INKS, LABEL_GREY, LABEL_LAYER, LineArt
from ..pages.pattern_art import pattern_art
from .svg_reader import UNIT_ATTRIBUTE
from .svg_shapes import PIXELS

_EDITOR_NAMES = (
    ' xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape"'
    ' xmlns:sodipodi="http://sodipodi.sourceforge.net/DTD/sodipodi-0.dtd"'
)


def write_svg(structure: Structure, path: Path) -> None:
    path.write_text(svg_text(structure), encoding="utf-8", newline="\n")


def svg_text(structure: Structure) -> str:
    """Return the SVG of a flat structure, with opacity for the angles. Raises an InputError if not flat."""
    art = pattern_art(structure, "An SVG")
    (page,) = art.pages
    rows, opacities = _opening(art, art.size), np.where(page.angles == 0, 1.0, page.angles / np.pi)
    for role, ink in INKS.items():
        if (chosen := page.roles == role).any():
            rows.append(f'<g id="{role}" stroke="#{bytes(ink.color).hex()}">')
            for ends, opacity in zip(page.ends[chosen], opacities[chosen].tolist(), strict=True):
                rows.append(_shape(ends, f' opacity="{opacity!r}"' if opacity < 1 else ""))
            rows.append("</g>")
    return "\n".join([*rows, "</svg>", ""])


def write_svg_art(art: LineArt, path: Path) -> None:
    """Pages lie side by side. The angles are in the groups' names, since faint lines print badly."""
    shifts, canvas = art.page_shifts(), art.canvas()
    rows = _opening(art, art.size + shifts.max(axis=0), _EDITOR_NAMES)
    width, height = art.size.tolist()
    rows.append("<sodipodi:namedview>")
    for x, y in np.abs(shifts - [0, shifts[:, 1].max()]).tolist():
        rows.append(f'<inkscape:page x="{x!r}" y="{y!r}" width="{width!r}" height="{height!r}"/>')
    rows.append("</sodipodi:namedview>")
    if canvas.labels:
        rows.append(
            f'<g inkscape:groupmode="layer" inkscape:label="{LABEL_LAYER}" '
            f'fill="#{bytes([LABEL_GREY] * 3).hex()}" text-anchor="middle" '
            'font-family="Helvetica, Arial, sans-serif">'
        )
        for text, x, y, size, turn in canvas.labels:
            place = f"translate({x:.7g} {-y:.7g}) rotate({-math.degrees(turn):.5g})"
            rows.append(f'<text transform="{place}" font-size="{size:.4g}">{escape(text)}</text>')
        rows.append("</g>")
    for name, ink, paths in canvas.layers():
        dashes = " ".join(f"{art.line_width * dash:.3g}" for dash in ink.dashes if art.dashed)
        looks = f'stroke="#{bytes(ink.color).hex()}"' + f' stroke-dasharray="{dashes}"' * bool(dashes)
        rows += [
            f'<g inkscape:groupmode="layer" inkscape:label="{name}" {looks}>',
            *map(_shape, paths),
            "</g>",
        ]
    path.write_text("\n".join([*rows, "</svg>", ""]), encoding="utf-8", newline="\n")


def _opening(art: LineArt, size: Array, namespaces: str = "") -> list[str]:
    box = art.corner[0], -art.corner[1] - size[1], *size
    left, top, width, height = (float(f"{value:.12g}") for value in box)
    return [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<svg xmlns="http://www.w3.org/2000/svg"{namespaces}{_true_size(art.unit, width, height)} '
        f'viewBox="{left!r} {top!r} {width!r} {height!r}" fill="none" stroke-width="{art.line_width:.3g}" '
        'stroke-linecap="round">',
        *[f"<title>{escape(art.title)}</title>"] * bool(art.title),
    ]


def _shape(path: Array, looks: str = "") -> str:
    points = (path * [1, -1] + 0.0).tolist()
    if len(points) == 2:
        (x1, y1), (x2, y2) = points
        return f'<line x1="{x1!r}" y1="{y1!r}" x2="{x2!r}" y2="{y2!r}"{looks}/>'
    closed = points[0] == points[-1]
    listed = " ".join(f"{x!r},{y!r}" for x, y in points[: len(points) - closed])
    return f'<{"polygon" if closed else "polyline"} points="{listed}" stroke-linejoin="round"{looks}/>'


def _true_size(unit: str, width: float, height: float) -> str:
    """Return the root's attributes for a physical unit. Without one, the picture fits its window."""
    if unit in PIXELS and unit in METRES:
        return f' width="{width!r}{unit}" height="{height!r}{unit}"'
    if unit in METRES:
        scale = METRES[unit] / METRES["mm"]
        return f' width="{width * scale:.15g}mm" height="{height * scale:.15g}mm" {UNIT_ATTRIBUTE}="{unit}"'
    return ""

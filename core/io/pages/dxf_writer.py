"""Line art as DXF at true scale, with a layer for each role and angle."""

import math
from pathlib import Path

from ...base.units import METRES
from ...schema.structure import Structure
from .line_art import DIGIT_HEIGHT, LABEL_LAYER, LineArt
from .pattern_art import pattern_art

_UNIT_CODES = {"in": 1, "mm": 4, "cm": 5, "m": 6, "nm": 12, "um": 13}
_COLOR_NUMBERS = {
    (255, 0, 0): 1,
    (255, 255, 0): 2,
    (0, 255, 0): 3,
    (0, 0, 255): 5,
    (255, 0, 255): 6,
    (0, 0, 0): 7,
}
_DARK_GREY, _LIGHT_GREY = 8, 9


def write_dxf(structure: Structure, path: Path) -> None:
    write_dxf_art(pattern_art(structure, "A DXF file"), path)


def write_dxf_art(art: LineArt, path: Path) -> None:
    """Pages lie side by side. The version is that of 2000, which the programs of cutters all read."""
    from ezdxf.enums import TextEntityAlignment
    from ezdxf.filemanagement import new

    # DXF has no code for points.
    unit, scale = ("in", METRES["pt"] / METRES["in"]) if art.unit == "pt" else (art.unit, 1.0)
    document = new("R2000", units=_UNIT_CODES.get(unit, 0))
    space, canvas = document.modelspace(), art.canvas()
    if canvas.labels:
        document.layers.add(LABEL_LAYER, color=_DARK_GREY)
    for label in canvas.labels:
        text = space.add_text(
            label.text,
            height=label.size * DIGIT_HEIGHT * scale,
            rotation=math.degrees(label.turn),
            dxfattribs={"layer": LABEL_LAYER},
        )
        text.set_placement((label.x * scale, label.y * scale), align=TextEntityAlignment.CENTER)
    for name, ink, paths in canvas.layers():
        document.layers.add(name, color=_COLOR_NUMBERS.get(ink.color, _LIGHT_GREY))
        for points in ((scale * line).tolist() for line in paths):
            if len(points) == 2:
                space.add_line(points[0], points[1], dxfattribs={"layer": name})
            else:
                closed = points[0] == points[-1]
                space.add_lwpolyline(points[: len(points) - closed], close=closed, dxfattribs={"layer": name})
    low, high = scale * art.corner, scale * (art.corner + art.size + art.page_shifts().max(axis=0))
    space.reset_extents((*low, 0), (*high, 0))
    document.set_modelspace_vport(float((high - low).max()), tuple((low + high) / 2))
    document.saveas(path)

"""Solids for a printer, in millimetres."""

import zipfile
from pathlib import Path
from typing import TYPE_CHECKING
from xml.sax.saxutils import escape

import numpy as np

from ..common.text import encodable, one_line
from ..stl import write_triangles

if TYPE_CHECKING:
    from ...design.printing.printed_part import PrintedPart

_MODEL = "3D/3dmodel.model"
_HEAD = '<?xml version="1.0" encoding="UTF-8"?>\n'
_PACKAGE = "http://schemas.openxmlformats.org/package/2006"
_3MF = "http://schemas.microsoft.com/3dmanufacturing"
_TYPES = (
    f'<Types xmlns="{_PACKAGE}/content-types">'
    '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
    '<Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/>'
    "</Types>"
)
_RELATIONS = (
    f'<Relationships xmlns="{_PACKAGE}/relationships">'
    f'<Relationship Target="/{_MODEL}" Id="rel0" Type="{_3MF}/2013/01/3dmodel"/></Relationships>'
)


def write_part_stl(part: "PrintedPart", path: Path) -> None:
    write_triangles(np.concatenate([points[triangles] for points, triangles in part.solids]), part.name, path)


def write_part_3mf(part: "PrintedPart", path: Path) -> None:
    """The solids are components of one object, since a slicer would move separate ones apart."""
    title, whole = escape(encodable(one_line(part.name))), len(part.solids) + 1
    rows = [
        f'<model unit="millimeter" xmlns="{_3MF}/core/2015/02">',
        f'<metadata name="Title">{title}</metadata><metadata name="Application">Rigid Fold</metadata>',
        "<resources>",
    ]
    for number, (points, triangles) in enumerate(part.solids, 1):
        rows.append(f'<object id="{number}" name="Solid {number}" type="model"><mesh><vertices>')
        rows += (f'<vertex x="{x:.9g}" y="{y:.9g}" z="{z:.9g}"/>' for x, y, z in points.tolist())
        rows.append("</vertices><triangles>")
        rows += (f'<triangle v1="{a}" v2="{b}" v3="{c}"/>' for a, b, c in triangles.tolist())
        rows.append("</triangles></mesh></object>")
    rows.append(f'<object id="{whole}" type="model"><components>')
    rows += (f'<component objectid="{number}"/>' for number in range(1, whole))
    rows.append(f'</components></object></resources><build><item objectid="{whole}"/></build></model>')
    texts = {"[Content_Types].xml": _TYPES, "_rels/.rels": _RELATIONS, _MODEL: "\n".join(rows)}
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in texts.items():
            archive.writestr(zipfile.ZipInfo(name), _HEAD + text, zipfile.ZIP_DEFLATED)


PART_WRITERS = {".stl": write_part_stl, ".3mf": write_part_3mf}

"""Line art as PDF at true scale, with a spot colour for each role and a layer for each role and angle."""

import math
import zlib
from pathlib import Path

import numpy as np

from ...base.units import METRES
from ...schema.structure import Structure
from .line_art import DIGIT_WIDTH, INKS, LABEL_GREY, LABEL_LAYER, Ink, LineArt, Page
from .paper_scale import millimetres_per_unit
from .pattern_art import pattern_art

_POINTS = METRES["mm"] / METRES["pt"]
_PAGE_SIDES = (3.0, 14_400.0)
"""What viewers accept, in a page's own units. A larger page enlarges its unit."""
_WIDEST_LINE = 0.35
"""Millimetres."""
_DIGITS = 13


def write_pdf(structure: Structure, path: Path) -> None:
    write_pdf_art(pattern_art(structure, "A PDF file"), path)


def write_pdf_art(art: LineArt, path: Path) -> None:
    millimetres = millimetres_per_unit(art.unit, float(art.size.max()))
    user_unit = math.ceil(art.size.max() * millimetres * _POINTS / _PAGE_SIDES[1])
    scale = millimetres * _POINTS / user_unit
    box = _numbers(0, 0, *np.maximum(art.size * scale, _PAGE_SIDES[0]))
    width = min(art.line_width, _WIDEST_LINE / millimetres)

    file = _Objects()
    catalog, tree, resources = file.add(""), file.add(""), file.add("")
    layers: dict[str, int] = {}
    pages = []
    for page in art.pages:
        start = f"{_numbers(scale, 0, 0, scale, 0, 0)} cm {_numbers(width)} w 1 J 1 j\n"
        content = file.add_stream(start + _content(page.moved(-art.corner), layers, width * art.dashed))
        pages.append(
            file.add(
                f"<</Type/Page/Parent {tree}/MediaBox[{box}]{f'/UserUnit {user_unit}' * (user_unit > 1)}"
                f"/Resources {resources}/Contents {content}>>"
            )
        )
    groups = [file.add(f"<</Type/OCG/Name{_text(name)}>>") for name in layers]
    spots = "".join(f"/C{at}{_spot(ink)}" for at, ink in enumerate(INKS.values()) if _is_used(ink, layers))
    font = "/Font<</F<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>" * (LABEL_LAYER in layers)
    properties = "".join(f"/L{at} {group}" for at, group in enumerate(groups))
    file.put(resources, f"<</ColorSpace<<{spots}>>/Properties<<{properties}>>{font}>>")
    file.put(tree, f"<</Type/Pages/Count {len(pages)}/Kids[{' '.join(pages)}]>>")
    listed = f"[{' '.join(groups)}]"
    file.put(
        catalog,
        f"<</Type/Catalog/Pages {tree}/OCProperties<</OCGs{listed}/D<</Order{listed}>>>>"
        "/ViewerPreferences<</PrintScaling/None>>>>",
    )
    path.write_bytes(file.finished(catalog, file.add(f"<</Title{_text(art.title)}/Producer(Rigid Fold)>>")))


def _content(page: Page, layers: dict[str, int], dash_unit: float) -> str:
    """Return a page's operators, and number its layers in ``layers``."""
    rows = []
    if page.labels:
        rows.append(f"/OC /L{layers.setdefault(LABEL_LAYER, len(layers))} BDC BT {LABEL_GREY / 255:.3f} g")
        for text, x, y, size, turn in page.labels:
            cos, sin, half = size * math.cos(turn), size * math.sin(turn), len(text) * DIGIT_WIDTH / 2
            matrix = _numbers(cos, sin, -sin, cos, x - half * cos, y - half * sin, digits=6)
            rows.append(f"/F 1 Tf {matrix} Tm <{text.encode('ascii').hex()}> Tj")
        rows.append("ET EMC")
    for name, ink, paths in page.layers():
        dashes = _numbers(*(dash_unit * dash for dash in ink.dashes), digits=4) if dash_unit else ""
        spot = list(INKS.values()).index(ink)
        rows.append(f"/OC /L{layers.setdefault(name, len(layers))} BDC /C{spot} CS 1 SCN [{dashes}] 0 d")
        for first, *rest in (points.tolist() for points in paths):
            closed = first == rest[-1]
            steps = [f"{_numbers(*point)} l" for point in rest[: len(rest) - closed]]
            rows.append("\n".join([f"{_numbers(*first)} m", *steps, "h S" if closed else "S"]))
        rows.append("EMC")
    return "\n".join(rows)


def _is_used(ink: Ink, layers: dict[str, int]) -> bool:
    return any(name.startswith(ink.name) for name in layers)


def _spot(ink: Ink) -> str:
    color = _numbers(*(part / 255 for part in ink.color), digits=4)
    tint = f"<</FunctionType 2/Domain[0 1]/C0[1 1 1]/C1[{color}]/N 1>>"
    return f"[/Separation/{ink.name.replace(' ', '#20')}/DeviceRGB{tint}]"


def _numbers(*values: float, digits: int = _DIGITS) -> str:
    """PDF has no exponents."""
    return " ".join(np.format_float_positional(v + 0.0, digits, fractional=False, trim="-") for v in values)


def _text(text: str) -> str:
    return f"<feff{text.encode('utf-16-be', 'replace').hex()}>"


class _Objects:
    """The numbered objects of a file. Each is known by its reference, such as "3 0 R"."""

    def __init__(self) -> None:
        self._bodies: dict[str, bytes] = {}

    def add(self, body: str) -> str:
        reference = f"{len(self._bodies) + 1} 0 R"
        self.put(reference, body)
        return reference

    def put(self, reference: str, body: str) -> None:
        self._bodies[reference] = body.encode("latin-1")

    def add_stream(self, content: str) -> str:
        packed = zlib.compress(content.encode("ascii")).decode("latin-1")
        return self.add(f"<</Length {len(packed)}/Filter/FlateDecode>>\nstream\n{packed}\nendstream")

    def finished(self, catalog: str, info: str) -> bytes:
        data, table = bytearray(b"%PDF-1.6\n%\xe2\xe3\xcf\xd3\n"), ["0000000000 65535 f \n"]
        for number, body in enumerate(self._bodies.values(), 1):
            table.append(f"{len(data):010} 00000 n \n")
            data += b"%d 0 obj\n%s\nendobj\n" % (number, body)
        end = (
            f"xref\n0 {len(table)}\n{''.join(table)}"
            f"trailer\n<</Size {len(table)}/Root {catalog}/Info {info}>>\n"
            f"startxref\n{len(data)}\n%%EOF\n"
        )
        return bytes(data) + end.encode("ascii")

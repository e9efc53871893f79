"""What the plots share: an SVG page, its colours, shapes and text."""

from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

import numpy as np

from ...base.arrays import Array
from ..common.text import one_line

_INK, FAINT, GRID = "#222222", "#666666", "#e4e4e4"
PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#882255")


def blank_chart(width: int, height: int) -> Element:
    root = Element("svg", xmlns="http://www.w3.org/2000/svg", viewBox=f"0 0 {width} {height}")
    root.attrib.update({"width": str(width), "height": str(height), "font-family": "sans-serif"})
    add_shape(root, "rect", width=width, height=height, fill="white")
    return root


def write_chart(root: Element, path: Path) -> None:
    indent(root)
    ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)


def spread(count: int, most: int) -> Array:
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)


def shortened(text: str, width: int) -> str:
    text = one_line(text)
    return text if len(text) <= width else text[: max(width - 1, 0)] + "…"


def add_text(root: Element, text: str, x: float, y: float, anchor: str = "middle", **style: Any) -> None:
    add_shape(
        root, "text", x=x, y=y, text_anchor=anchor, **{"font_size": 13, "fill": _INK, **style}
    ).text = text


def add_shape(parent: Element, tag: str, **attributes: Any) -> Element:
    texts = {
        key.replace("_", "-"): f"{v:.1f}" if isinstance(v, float) else str(v) for key, v in attributes.items()
    }
    return SubElement(parent, tag, texts)

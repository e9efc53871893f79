"""How many lines SVG draws at the least, counted far faster than they can be parsed."""

import re

import numpy as np

from ...base.input_limits import MAX_LINES
from ..common.xml_tree import Element

_SIDES = {"line": 1, "rect": 4, "circle": 4, "ellipse": 4}
_NUMBERS = {"m": 2, "l": 2, "t": 2, "h": 1, "v": 1, "s": 4, "q": 4, "c": 6, "a": 7, "z": np.inf}
"""How many numbers make one piece of each command of a path."""
_ROOT = re.compile(r"(<(?:[\w.-]{1,40}:)?)svg\b")
_DATA = re.compile(r"""\s(?:d|points)\s*=\s*["']([^"']*)""")


def lines_in_text(text: str) -> int:
    """Count in a whole file, or return 0 for one too short to reach the limit."""
    if len(text) < MAX_LINES:
        return 0
    root = _ROOT.search(text)
    start = root[1] if root else "<"
    shapes = sum(sides * text.count(start + tag) for tag, sides in _SIDES.items())
    shapes += text.count(f"{start}polygon") - text.count(f"{start}linearGradient")
    paths = (data if data.lstrip()[:1].isalpha() else f"M{data}" for data in _DATA.findall(text))
    return shapes + _lines_in_path("".join(paths))


def lines_in_element(element: Element) -> int:
    if element.tag in ("polyline", "polygon"):
        return _lines_in_path("M" + element.attributes.get("points", "")) + (element.tag == "polygon")
    return (
        _lines_in_path(element.attributes.get("d", ""))
        if element.tag == "path"
        else _SIDES.get(element.tag, 0)
    )


def _lines_in_path(text: str) -> int:
    codes = np.frombuffer(b"z" + text.lower().encode("ascii", "replace"), np.uint8)
    in_number = ((codes >= ord("0")) & (codes <= ord("9"))) | (codes == ord("."))
    exponent = codes == ord("e")
    in_number[1:] |= exponent[1:] | (exponent[:-1] & ~in_number[1:])
    starts = np.append(False, in_number[1:] & ~in_number[:-1])
    sizes = np.zeros(256)
    sizes[[ord(command) for command in _NUMBERS]] = list(_NUMBERS.values())
    commands = np.flatnonzero((sizes > 0)[codes])
    pieces = np.ceil(np.add.reduceat(starts, commands, dtype=np.int64) / sizes[codes[commands]])
    return int(pieces.sum() - (codes == ord("m")).sum() + (codes == ord("z")).sum() - 1)

"""The geometry of SVG elements: lengths, transforms, viewports and shapes."""

import math
import re
from functools import lru_cache
from itertools import pairwise

from svgelements import Arc, Close, CubicBezier, Line, Matrix, Path, QuadraticBezier

from ..common.xml_tree import Element
from ..drawings.shapes import Shape

Affine = tuple[float, float, float, float, float, float]
Size = tuple[float, float]

IDENTITY: Affine = (1.0, 0.0, 0.0, 1.0, 0.0, 0.0)
PIXELS = {
    "": 1.0,
    "px": 1.0,
    "mm": 96 / 25.4,
    "cm": 96 / 2.54,
    "in": 96.0,
    "pt": 96 / 72,
    "pc": 16.0,
    "q": 96 / 101.6,
    **dict.fromkeys(("em", "rem"), 16.0),
    **dict.fromkeys(("ex", "ch"), 8.0),
}
"""The CSS pixels in each unit."""
_RELATIVE = ("%", "vw", "vh", "vmin", "vmax")
_SIDES = {"left": "0%", "top": "0%", "center": "50%", "right": "100%", "bottom": "100%"}
NUMBER = re.compile(r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?")
GEOMETRY = {
    "line": ("x1", "y1", "x2", "y2"),
    "rect": ("x", "y", "width", "height", "rx", "ry"),
    "circle": ("cx", "cy", "r"),
    "ellipse": ("cx", "cy", "rx", "ry"),
    "polyline": ("points",),
    "polygon": ("points",),
    "path": ("d",),
}
"""Each shape's attributes."""
_VERTICAL = ("y", "y1", "y2", "cy", "ry", "height")
_ARGUMENTS = {
    "matrix": (6,),
    "translate": (1, 2),
    "scale": (1, 2),
    "rotate": (1, 3),
    **dict.fromkeys(("skewx", "skewy", "translatex", "translatey", "scalex", "scaley"), (1,)),
}


class BadValue(ValueError):
    """An attribute that cannot be read, as (name, text)."""


def split_length(text: str, key: str) -> tuple[float, str]:
    """Return a length's number and its unit."""
    match = NUMBER.match(text := text.strip())
    unit = text[match.end() :].strip().lower() if match else ""
    if not match or not (unit in PIXELS or unit in _RELATIVE):
        raise BadValue(key, text)
    return float(match[0]), unit


def length(element: Element, key: str, viewport: Size, default: str = "0") -> float:
    """Return an attribute in user units."""
    text = element.attributes.get(key) or default
    try:
        return float(text)
    except ValueError:
        number, unit = split_length(default if text.strip() == "auto" else text, key)
    whole = math.hypot(*viewport) / math.sqrt(2) if key == "r" else viewport[key in _VERTICAL]
    wholes = dict(zip(_RELATIVE, (whole, *viewport, min(viewport), max(viewport)), strict=True))
    return number * (wholes[unit] / 100 if unit in wholes else PIXELS[unit])


def numbers(text: str, key: str) -> list[float]:
    if NUMBER.sub("", text).replace(",", "").strip():
        raise BadValue(key, text)
    return [float(number) for number in NUMBER.findall(text)]


def compose(outer: Affine, inner: Affine) -> Affine:
    """Return the transform that applies ``inner`` and then ``outer``."""
    a, b, c, d, e, f = outer
    p, q, r, s, t, u = inner
    return a * p + c * q, b * p + d * q, a * r + c * s, b * r + d * s, a * t + c * u + e, b * t + d * u + f


@lru_cache(maxsize=1024)
def parse_transform(text: str) -> Affine:
    # The parser skips what it does not understand, which would move lines without a word.
    *calls, rest = text.lower().split(")")
    try:
        for call in calls:
            function, _, arguments = call.partition("(")
            count = len(numbers(re.sub("px|deg|rad|turn", "", arguments), "transform"))
            if count not in _ARGUMENTS[function.replace(",", "").strip()]:
                raise ValueError
        if rest.strip() not in ("", "none"):
            raise ValueError
        matrix = Matrix(text)
        return tuple(float(getattr(matrix, key)) for key in "abcdef")  # type: ignore[return-value]
    except (ValueError, LookupError, TypeError, ArithmeticError):
        raise BadValue("transform", text) from None


def about_origin(matrix: Affine, origin: str, box: tuple[float, float, float, float]) -> Affine:
    """Return a transform made about a transform-origin within a box (x, y, width, height)."""
    words = [*origin.lower().split(), "center", "center"][:2]
    if words[0] in ("top", "bottom") or words[1] in ("left", "right"):
        words.reverse()
    place = Element("", {key: _SIDES.get(word, word) for key, word in zip("xy", words, strict=True)}, 0)
    try:
        x, y = (start + length(place, key, box[2:]) for key, start in zip("xy", box, strict=False))
    except BadValue:
        # A browser drops a value that it cannot read.
        x, y = box[:2]
    return compose(compose((*IDENTITY[:4], x, y), matrix), (*IDENTITY[:4], -x, -y))


def view_box(element: Element) -> list[float] | None:
    text = element.attributes.get("viewBox", "")
    box = numbers(text, "viewBox")
    if box and (len(box) != 4 or not all(0 < side < math.inf for side in box[2:])):
        raise BadValue("viewBox", text)
    return box or None


def fit_view(element: Element, box: list[float], size: Size) -> Affine:
    """Return the transform that shows a viewBox in a viewport at the origin."""
    x_scale, y_scale = size[0] / box[2], size[1] / box[3]
    aspect = element.attributes.get("preserveAspectRatio", "")
    if "none" not in aspect:
        x_scale = y_scale = max(x_scale, y_scale) if "slice" in aspect else min(x_scale, y_scale)
    x_share, y_share = (
        0 if f"{axis}Min" in aspect else 1 if f"{axis}Max" in aspect else 0.5 for axis in "xY"
    )
    x = x_share * (size[0] - x_scale * box[2]) - x_scale * box[0]
    y = y_share * (size[1] - y_scale * box[3]) - y_scale * box[1]
    return x_scale, 0.0, 0.0, y_scale, x, y


def read_shape(element: Element, viewport: Size, *, closed: bool = False) -> Shape:
    """Return the lines of an element whose tag is in ``GEOMETRY``: if ``closed``, the rim of its fill."""
    shape, tag, attributes = Shape(), element.tag, element.attributes
    if tag == "path":
        text = attributes.get("d", "")
        _add_path(shape, text)
        if closed and len(shape) and not re.search("[zZ]", text) and len(re.findall("[mM]", text)) == 1:
            shape.line(shape.controls[-3], shape.controls[0])
    elif tag in ("polyline", "polygon"):
        values = numbers(attributes.get("points", ""), "points")
        if len(values) % 2:
            raise BadValue("points", attributes["points"])
        points = list(map(complex, values[::2], values[1::2]))
        for start, end in pairwise(points + points[: closed or tag == "polygon"]):
            shape.line(start, end)
    else:
        x, y, *rest = [length(element, key, viewport) for key in GEOMETRY[tag]]
        if tag == "line":
            shape.line(complex(x, y), complex(*rest))
        elif tag == "rect":
            width, height, x_radius, y_radius = rest
            radii = min(x_radius or y_radius, width / 2), min(y_radius or x_radius, height / 2)
            _add_box(shape, complex(x, y), complex(x + width, y + height), *radii)
        else:
            radius = complex(rest[0], rest[-1])
            _add_box(shape, complex(x, y) - radius, complex(x, y) + radius, rest[0], rest[-1])
    return shape


def _add_box(shape: Shape, low: complex, high: complex, x_radius: float, y_radius: float) -> None:
    """Add a rectangle with rounded corners. With the largest radii it is an ellipse."""
    corners = [low, complex(high.real, low.imag), high, complex(low.real, high.imag)]
    x_radius, y_radius = (x_radius, y_radius) if min(x_radius, y_radius) > 0 else (0.0, 0.0)
    ways = [x_radius, 1j * y_radius, -x_radius, -1j * y_radius]
    for index in range(4):
        corner, way, onward = corners[index - 3], ways[index], ways[index - 3]
        shape.line(corners[index] + way, corner - way)
        if way:
            shape.arc(corner - way, corner + onward, -onward, way, math.pi / 2)


def _add_path(shape: Shape, text: str) -> None:
    try:
        # The parser stops at the first thing that it does not know, and the rest would be lost.
        if re.search(r"[^-+.,\d\seEmMzZlLhHvVcCsSqQtTaA]|(?<![\d.])[eE]|[eE](?![-+]?\d)|[-+](?!\.?\d)", text):
            raise ValueError
        for segment in Path(re.sub(r"(?<=\d)\.(?!\d)", ".0", text)):
            if isinstance(segment, Line | Close):
                shape.line(complex(segment.start), complex(segment.end))
            elif isinstance(segment, QuadraticBezier | CubicBezier):
                shape.bezier([complex(point) for point in segment])
            elif isinstance(segment, Arc) and not segment.sweep:
                shape.line(complex(segment.start), complex(segment.end))
            elif isinstance(segment, Arc):
                start, center = complex(segment.start), complex(segment.center)
                across = complex(segment.point_at_t(segment.get_start_t() + math.pi / 2)) - center
                shape.arc(start, complex(segment.end), start - center, across, segment.sweep)
    except (ValueError, TypeError, AttributeError, IndexError, ArithmeticError):
        raise BadValue("d", text) from None

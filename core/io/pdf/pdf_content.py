"""What a PDF page paints. Each thing remembers its operator's place, so that artwork can leave it out."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ...base.errors import InputError
from ...base.input_limits import MAX_FILE_BYTES, MAX_LINES, MAX_NESTING, check_limit
from ..common.text import encodable
from ..drawings.legend import Pen
from ..drawings.vocabulary import layer_angle, layer_role, names_artwork, names_dieline
from .pdf_document import Matrix, PdfPage, entry
from .pdf_inks import Ink, ink_of

MAX_OPERATORS = 4_000_000
"""With every use of a form counted."""
_TOKEN = re.compile(
    rb"([-+]?(?:\d+\.?\d*|\.\d+))|(/[^\s\0()<>\[\]{}/%]*)|([A-Za-z'\"][A-Za-z01*]*)|(\()|%[^\r\n]*|<<|<[^<>]*>"
)
_IN_STRING = re.compile(rb"\\.|[()]", re.DOTALL)
_IMAGE_END = re.compile(rb"\sEI(?=\s|$)")
_ESCAPE = re.compile(rb"#([0-9A-Fa-f]{2})")
_STEPS = {b"m": 2, b"l": 2, b"c": 6, b"v": 4, b"y": 4, b"re": 4, b"h": 0}
_STROKING, _FILLING = (b"S", b"s", b"B", b"B*", b"b", b"b*"), (b"f", b"F", b"f*", b"B", b"B*", b"b", b"b*")
_DEVICE_COLORS = (b"g", b"rg", b"k")

Path = list[tuple[bytes, list[float]]]


class Painted(NamedTuple):
    kind: str
    """One of stroke, fill, text and image."""
    pen: Pen
    matrix: Matrix
    path: Path
    stream: Any
    """The form that paints it, or None for the page."""
    span: tuple[int, int]
    """Its operator's bytes in that stream."""


@dataclass
class _State:
    matrix: Matrix
    inks: tuple[Ink, Ink] = (Ink(), Ink())
    """For filling and for stroking. Likewise for spaces."""
    spaces: tuple[Any, Any] = (None, None)
    dashes: str = ""
    is_clear: bool = False


class _Layer(NamedTuple):
    name: str = ""
    hidden: bool = False


@dataclass
class Content:
    """Runs a page's operators."""

    name: str
    page: PdfPage
    painted: list[Painted] = field(default_factory=list)
    data: bytes = b""
    """The page's own stream."""
    _counts: Counter[str] = field(default_factory=Counter)

    def __post_init__(self) -> None:
        contents = entry(self.page.page, "/Contents")
        parts = contents if isinstance(contents, list) else [] if contents is None else [contents]
        self.data = b"\n".join(self._unpacked(part.get_object()) for part in parts)
        self._run(None, self.data, entry(self.page.page, "/Resources"), _State(self.page.matrix), _Layer(), 0)

    def _unpacked(self, stream: Any) -> bytes:
        data: bytes = stream.get_data()
        self._spend("bytes of drawing or more", len(data), MAX_FILE_BYTES)
        return data

    def _spend(self, what: str, count: int, limit: int) -> None:
        self._counts[what] += count
        check_limit(self._counts[what], limit, what, self.name)

    def _run(self, form: Any, data: bytes, resources: Any, state: _State, layer: _Layer, depth: int) -> None:
        check_limit(depth, MAX_NESTING, "levels of nested forms or more", self.name)
        saved: list[_State] = []
        layers, path, at = [layer], [], 0
        numbers: list[float] = []
        names: list[bytes] = []
        word = b""

        def resource(kind: str) -> Any:
            return _named(entry(resources, kind), names[-1]) if names else None

        def paint(kind: str, shape: Path) -> None:
            ink, top = state.inks[kind == "stroke"], layers[-1]
            name = _pen_name(ink.spot * (kind != "image"), top.name)
            pen = Pen(name, ink.color, state.dashes * (kind == "stroke"))
            pen = pen._replace(hidden=top.hidden or (state.is_clear and kind == "stroke"))
            self.painted.append(Painted(kind, pen, state.matrix, shape, form, (at - len(word), at)))

        while token := _TOKEN.search(data, at):
            at, group = token.end(), token.lastindex
            if group == 1:
                numbers.append(float(token[1]))
            elif group == 2:
                names.append(token[2])
            elif group == 4:
                at = _string_end(data, at)
            if group != 3:
                continue
            word = token[3]
            self._spend("drawing operators or more", 1, MAX_OPERATORS)
            if word in _STEPS:
                if len(numbers) >= _STEPS[word]:
                    path.append((word, numbers[len(numbers) - _STEPS[word] :]))
            elif word in _STROKING or word in _FILLING or word == b"n":
                self._spend("lines or more", len(path), MAX_LINES)
                if word in _STROKING and path:
                    paint("stroke", [*path, (b"h", [])] if word[:1] in b"sb" else path)
                if word in _FILLING and path:
                    paint("fill", path)
                path = []
            elif word == b"q":
                saved.append(replace(state))
            elif word == b"Q" and saved:
                state = saved.pop()
            elif word == b"cm" and len(numbers) == 6:
                state.matrix = _product(numbers, state.matrix)
            elif word == b"d":
                state.dashes = _dashes(numbers[:-1])
            elif word == b"gs":
                _set_state(state, resource("/ExtGState"))
            elif word.lower() in (b"cs", b"sc", b"scn", *_DEVICE_COLORS):
                _set_ink(state, word, numbers, resource("/ColorSpace"))
            elif word in (b"BDC", b"BMC"):
                is_layer = word == b"BDC" and names[:1] in ([b"/OC"], [b"/Layer"])
                layers.append(self._within(layers[-1], resource("/Properties") if is_layer else None))
            elif word == b"EMC" and len(layers) > 1:
                layers.pop()
            elif word in (b"Tj", b"TJ", b"'", b'"'):
                paint("text", [])
            elif word == b"ID":
                at = end.end() if (end := _IMAGE_END.search(data, at)) else len(data)
                self.painted.append(Painted("image", Pen("", (0, 0, 0)), state.matrix, [], form, (0, 0)))
            elif word == b"Do" and entry(shown := resource("/XObject"), "/Subtype") == "/Form":
                matrix = [float(value) for value in entry(shown, "/Matrix") or (1, 0, 0, 1, 0, 0)]
                inner = replace(state, matrix=_product(matrix, state.matrix))
                within = self._within(layers[-1], entry(shown, "/OC"))
                own = entry(shown, "/Resources") or resources
                self._run(shown, self._unpacked(shown), own, inner, within, depth + 1)
            elif word == b"Do":
                paint("image", [])
            numbers, names = [], []

    def _within(self, outer: _Layer, properties: Any) -> _Layer:
        """A layer within another goes by its own name, unless only the outer one's means something."""
        if (members := entry(properties, "/OCGs")) is not None:
            properties = members[0].get_object() if isinstance(members, list) and members else members
        name = entry(properties, "/Name") or entry(properties, "/Title")
        if not isinstance(name, str):
            return outer
        number = getattr(getattr(properties, "indirect_reference", None), "idnum", None)
        is_telling = layer_role(name) or not (layer_role(outer.name) or names_dieline(outer.name))
        return _Layer(name if is_telling else outer.name, outer.hidden or number in self.page.hidden_layers)


def _pen_name(spot: str, layer: str) -> str:
    """Of a spot colour and a layer, take the name that says more. Dimensions are drawn in any ink."""

    def rank(name: str) -> int:
        role = layer_role(name)
        if role == "ignored" and not names_artwork(name):
            return 4
        return 3 if role not in ("", "ignored") else 2 if names_dieline(name) else 1 if role else 0

    spot = {"All": "Registration", "None": "", "Black": ""}.get(spot, spot)
    # A layer may add a sign or an angle to its ink's role.
    refines = layer_role(layer) in ("mountain", "valley") and layer_role(spot) != "cut"
    refines = refines or (
        layer_role(layer) == layer_role(spot) == "crease" and bool(layer_angle(layer, bare=True))
    )
    return encodable(layer if refines else max(filter(None, (spot, layer)), key=rank, default=""))[:200]


def _named(dictionary: Any, name: bytes) -> Any:
    raw = _ESCAPE.sub(lambda match: bytes([int(match[1], 16)]), name)
    found = (entry(dictionary, raw.decode(code, "replace")) for code in ("utf-8", "gbk", "latin-1"))
    return next((value for value in found if value is not None), None)


def _string_end(data: bytes, at: int) -> int:
    depth = 1
    for match in _IN_STRING.finditer(data, at):
        depth += {b"(": 1, b")": -1}.get(match[0], 0)
        if not depth:
            return match.end()
    return len(data)


def _product(first: list[float], second: Matrix) -> Matrix:
    if len(first) != 6:
        raise InputError("A form of the PDF has a matrix that is not six numbers. Export the file again.")
    (a, b, c, d, e, f), (g, h, i, j, k, m) = first, second
    return a * g + b * i, a * h + b * j, c * g + d * i, c * h + d * j, e * g + f * i + k, e * h + f * j + m


def _dashes(sizes: list[float]) -> str:
    if not any(sizes[1::2] if len(sizes) % 2 == 0 else sizes):
        return ""
    return "dash-dotted" if len(sizes) > 3 and len(set(sizes[::2])) > 1 else "dashed"


def _set_state(state: _State, settings: Any) -> None:
    if (dashes := entry(settings, "/D")) is not None:
        state.dashes = _dashes([float(size) for size in dashes[0].get_object()])
    if (opacity := entry(settings, "/CA")) is not None:
        state.is_clear = float(opacity) == 0


def _set_ink(state: _State, word: bytes, values: list[float], named_space: Any) -> None:
    side, spaces, inks = word.isupper(), list(state.spaces), list(state.inks)
    if word.lower() == b"cs":
        spaces[side] = named_space
    elif word.lower() in _DEVICE_COLORS:
        spaces[side] = None
    inks[side] = ink_of(spaces[side], values)
    state.spaces, state.inks = (spaces[0], spaces[1]), (inks[0], inks[1])

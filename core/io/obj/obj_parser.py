"""The statements of an OBJ file that bear on folding: vertices, faces, lines, objects and crease marks."""

import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise

from ...base.errors import InputError
from ...base.input_limits import MAX_FACETS, MAX_LINES, MAX_VERTICES, check_limit, check_mesh

_HARMLESS = {"vt", "vn", "vp", "g", "s", "mg", "usemtl", "mtllib", "usemap", "maplib"}
# ORIPA and Origami Simulator both list creases as "#e vertex vertex type", with opposite numbers.
_ORIPA_MARKS = {"2": "M", "3": "V"}
_SIMULATOR_MARKS = {"1": "F", "2": "V", "3": "M"}
_MARK = re.compile(r"\s*#?e\s+(\d{1,9})\s+(\d{1,9})\s+(\d)\b", re.ASCII)


@dataclass
class ObjFile:
    """Vertices count from 0."""

    vertices: list[list[float]] = field(default_factory=list)
    faces: list[list[int]] = field(default_factory=list)
    edges: dict[tuple[int, int], str] = field(default_factory=dict)
    """The lines and marked creases, with FOLD's letter for each."""
    objects: dict[int, str] = field(default_factory=dict)
    """The first face of each object, with its name."""
    ignored: Counter[str] = field(default_factory=Counter)


def parse_obj(text: str, name: str) -> ObjFile:
    """Raises an InputError that names the line."""
    for letter, limit, what in (
        ("v", MAX_VERTICES, "vertices"),
        ("f", MAX_FACETS, "facets"),
        ("l", MAX_LINES, "lines"),
    ):
        check_limit(text.count(f"\n{letter} ") + text.startswith(f"{letter} "), limit, what, name)
    check_limit(text.count("\n"), 10 * MAX_LINES, "lines", name)
    marks = _SIMULATOR_MARKS if "origamisimulator" in text[:300].lower() else _ORIPA_MARKS
    file = ObjFile()
    highest = (0, 0)
    words: list[str] = []
    for number, line in enumerate(text.split("\n"), 1):
        try:
            if mark := _MARK.match(line):
                used = _indices([mark[1], mark[2]], 0)
                file.edges[min(used), max(used)] = marks.get(mark[3], "U")
            else:
                statement = line.partition("#")[0].rstrip()
                words += statement.removesuffix("\\").split()
                if not words or statement.endswith("\\"):
                    continue
                used, words = _read_statement(file, words), []
        except ValueError as error:
            raise InputError(f"Line {number} of {name}, {line.strip()[:50]!r}, {error}.") from None
        if used and max(used) >= highest[0]:
            highest = (max(used) + 1, number)
    if highest[0] > len(file.vertices):
        raise InputError(
            f"Line {highest[1]} of {name} uses vertex {highest[0]}, which is out of range: the file has "
            f"{len(file.vertices)}. Export it again."
        )
    check_mesh(len(file.vertices), file.faces, name)
    check_limit(len(file.edges), MAX_LINES, "edges", name)
    return file


def _read_statement(file: ObjFile, words: list[str]) -> list[int]:
    """Add a statement to the file, and return the vertices that it uses."""
    keyword, used = words[0].lower(), []
    if keyword == "v":
        file.vertices.append(_point(words[1:4]))
    elif keyword == "f":
        used = _indices(words[1:], len(file.vertices))
        if len(used) < 3:
            raise ValueError(
                "is a face with fewer than 3 vertices. If the file is truncated, export it again"
            )
        file.faces.append(used)
    elif keyword == "l":
        used = _indices(words[1:], len(file.vertices))
        for start, end in pairwise(used):
            file.edges.setdefault((min(start, end), max(start, end)), "U")
    elif keyword == "o":
        file.objects[len(file.faces)] = " ".join(words[1:])
    elif keyword not in _HARMLESS:
        file.ignored[keyword[:12]] += 1
    return used


def _point(words: list[str]) -> list[float]:
    # Numbers are set apart by spaces, so a lone comma can only be a decimal one.
    try:
        x, y, z = (float(word.replace(",", ".")) for word in words)
    except ValueError:
        raise ValueError("is no vertex. Give it three numbers with spaces between them") from None
    if not abs(x) + abs(y) + abs(z) < 1e30:
        raise ValueError("is a vertex that is not finite. Give it ordinary numbers (no NaN)")
    return [x, y, z]


def _indices(words: list[str], count: int) -> list[int]:
    """A negative number counts back from the latest vertex."""
    try:
        numbers = [int(word.partition("/")[0]) for word in words]
    except ValueError:
        raise ValueError("must list whole vertex numbers with spaces between them") from None
    if 0 in numbers or min(numbers, default=0) < -count:
        raise ValueError("uses a vertex that is out of range. OBJ counts them from 1")
    return [number - 1 if number > 0 else number + count for number in numbers]

"""The .cp files of Oriedita and ORIPA: one line for each crease, as ``type x1 y1 x2 y2``."""

import math
import re

from ..base.errors import InputError
from ..base.input_limits import MAX_LINES, check_limit
from ..schema.structure import Structure
from .common.text import decode
from .drawings.legend import Legend
from .drawings.typed_lines import structure_from_types

_TYPES = {1: "outline", 2: "mountain", 3: "valley"}
_ROW = re.compile(r"^[^\n#\d]*\d", re.MULTILINE)


def read_cp(
    data: bytes, name: str, *, tolerance: float | None = None, lines: Legend | None = None
) -> Structure:
    """Return the structure of a .cp file."""
    text = decode(data, name)
    check_limit(text.count("\n"), 2 * MAX_LINES, "lines of text", name)
    check_limit(_ROW.subn("", text)[1], MAX_LINES, "lines", name)
    rows = []
    for number, line in enumerate(text.replace("\N{MINUS SIGN}", "-").split("\n"), 1):
        if (content := line.partition("#")[0]).strip(" \t\xa0,;"):
            rows.append(_numbers(content, f"Line {number} of {name}"))
    return structure_from_types(rows, _TYPES, name, tolerance, lines)


def _numbers(line: str, where: str) -> list[float]:
    fields = line.replace(";", " ").split()
    if len(fields) != 5 or any(field.endswith(",") for field in fields):
        fields = line.replace(",", " ").split()
    try:
        # Among five fields a comma can only be a decimal one, unless it could also mark thousands.
        numbers = [float(field.replace(",", ".")) for field in fields]
    except ValueError:
        numbers = []
    if len(numbers) != 5 or not all(map(math.isfinite, numbers)) or not numbers[0].is_integer():
        raise InputError(
            f'{where} is {line.strip()[:60]!r}, but must be five numbers, "type x1 y1 x2 y2". '
            "Correct it, or export the file again."
        )
    if all(re.fullmatch(r"-?[1-9]\d{0,2},\d{3}|[^,]*", field) for field in fields) and "," in "".join(fields):
        raise InputError(
            f"{where} is {line.strip()[:60]!r}, where a comma may mark decimals or thousands. "
            "Write numbers with a decimal point and no commas."
        )
    return numbers

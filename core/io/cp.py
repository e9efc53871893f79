"""The .cp files of Oriedita and ORIPA: one line for each crease, as ``type x1 y1 x2 y2``."""

import math
import re
from collections.abc import Sequence

import numpy as np

from ..base.errors import InputError
from ..base.input_limits import MAX_LINES, check_limit
from ..base.messages import Notice
from ..base.phrases import counted
from ..schema.structure import Structure
from .common.text import decode
from .drawings.line_sheet import structure_from_lines

_TYPES = {1: "B", 2: "M", 3: "V"}


def read_cp(data: bytes, name: str, *, tolerance: float | None = None) -> Structure:
    """Return the structure of a .cp file."""
    text = decode(data, name)
    check_limit(text.count("\n"), 2 * MAX_LINES, "lines of text", name)
    rows = []
    for number, line in enumerate(text.replace("\N{MINUS SIGN}", "-").split("\n"), 1):
        if (content := line.partition("#")[0]).strip(" \t\xa0,;"):
            rows.append(_numbers(content, f"Line {number} of {name}"))
    return typed_lines(rows, _TYPES, name, tolerance)


def typed_lines(
    rows: Sequence[Sequence[float]], letters: dict[int, str], name: str, tolerance: float | None
) -> Structure:
    """Return the structure of rows (type, x1, y1, x2, y2) with y down. Other types are auxiliary."""
    table = np.array(rows, float).reshape(-1, 5)
    drawn = table[np.isin(table[:, 0], list(letters))]
    notices = []
    if len(drawn) < len(table):
        notices.append(
            Notice("ignored-lines", f"Ignored {counted(len(table) - len(drawn), 'auxiliary line')}.")
        )
    assignments = [letters[int(kind)] for kind in drawn[:, 0]]
    return structure_from_lines(
        drawn[:, 1:], assignments, name=name, tolerance=tolerance, notices=notices, y_down=True
    )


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

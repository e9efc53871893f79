"""JSON with a limit on nesting and errors that name the line."""

import json
import re
from typing import Any

import numpy as np

from ...base.errors import InputError
from ...base.input_limits import MAX_NESTING

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))


def read_json(text: str, name: str, kind: str = "FOLD") -> dict[str, Any]:
    """Return the object that a text holds."""
    if _depth(text) > MAX_NESTING:
        raise InputError(
            f"{name} is nested too deeply: the limit is {MAX_NESTING} levels. Check that it is {kind} data."
        )
    try:
        document = json.loads(text, strict=False)
    except json.JSONDecodeError as error:
        raise InputError(f"{name} {_fault(text, error, kind)}.") from None
    except ValueError:
        raise InputError(f"{name} holds a number with thousands of digits. Export it again.") from None
    if not isinstance(document, dict):
        raise InputError(
            f"{name} is JSON but not {kind}: it must be an object with named keys. Export it again."
        )
    return document


def _depth(text: str) -> int:
    data = text.encode(errors="replace")
    if b"\\" in data:
        data = data.replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = np.frombuffer(data.translate(None, _NOT_STRUCTURE), np.uint8)
    marks = marks[~np.logical_xor.accumulate(marks == ord('"'))]
    steps = np.zeros(256, np.int8)
    steps[list(b"[{")], steps[list(b"]}")] = 1, -1
    depth = deepest = 0
    for start in range(0, len(marks), 1 << 20):
        levels = depth + np.cumsum(steps[marks[start : start + (1 << 20)]])
        depth, deepest = int(levels[-1]), max(deepest, int(levels.max()))
    return deepest


def _fault(text: str, error: json.JSONDecodeError, kind: str) -> str:
    if re.match(r"\s*<", text):
        return f"holds HTML or XML, not {kind}. If it came from a web page, download the raw file"
    if error.msg.startswith("Unterminated") or re.fullmatch(r"[\w.+-]{0,30}\s*", text[error.pos :]):
        return f"is truncated: its JSON breaks off at line {error.lineno}. Copy or save it again"
    return (
        f"is not valid JSON at line {error.lineno}, column {error.colno} ({error.msg.lower()}), "
        f"before {text[error.pos : error.pos + 20]!r}. Correct it there, or export it again"
    )

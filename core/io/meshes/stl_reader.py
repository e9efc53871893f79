"""The triangles of an STL file, binary or text."""

import re

import numpy as np

from ...base.arrays import Array
from ...base.errors import InputError
from ...base.input_limits import MAX_FACETS, check_limit
from ..common.text import decode
from ..stl import STL_TRIANGLE

_HEADER = 84
_VERTEX = re.compile(r"\bvertex\s+(\S+)\s+(\S+)\s+(\S+)")
_TEXT = re.compile(r"\s*solid\b.*?\b(facet|endsolid)\b", re.DOTALL)
_PROBE = 2_000


def read_triangles(data: bytes, name: str) -> Array:
    """Return (triangles, 3, 3). The normals are ignored: the order of the corners tells the outside."""
    count = int.from_bytes(data[_HEADER - 4 : _HEADER], "little")
    end = _HEADER + count * STL_TRIANGLE.itemsize
    # Many binary files start with "solid" too, and some are padded.
    probe = re.sub(rb"[^\t-~]", b"", data[:_PROBE]).decode().lower()
    if len(data) != end and _TEXT.match(probe):
        return _from_text(decode(data, name).lower(), name)
    if len(data) < end:
        raise InputError(f"{name} is truncated, or is not an STL file. Export it again.")
    check_limit(count, MAX_FACETS, "facets", name)
    with np.errstate(invalid="ignore"):
        return np.frombuffer(data, STL_TRIANGLE, count, _HEADER)["corners"].astype(float)


def _from_text(text: str, name: str) -> Array:
    count = text.count("endloop")
    check_limit(count, MAX_FACETS, "facets", name)
    # The name of a solid may hold any word.
    rows = _VERTEX.findall(re.sub(r"solid\b.*?(?=\bfacet\s+normal|$)", "", text, flags=re.MULTILINE))
    if "endsolid" not in text[text.rfind("endloop") + 1 :] or len(rows) != 3 * count:
        raise InputError(f"{name} is truncated, or has a facet without three vertices. Export it again.")
    try:
        return np.array([[float(word.replace(",", ".")) for word in row] for row in rows]).reshape(-1, 3, 3)
    except ValueError as error:
        raise InputError(
            f"{name} has a vertex that is not three numbers ({error!s:.80}). Export it again."
        ) from None

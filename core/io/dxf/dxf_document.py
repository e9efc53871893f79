"""A DXF file's bytes as an ezdxf document, however the file was saved."""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import dropwhile

from ezdxf.document import Drawing
from ezdxf.lldxf.tagger import binary_tags_loader
from ezdxf.lldxf.types import DXFTag, tag_type
from ezdxf.tools.codepage import toencoding

from ...base.errors import InputError
from ...base.input_limits import MAX_LINES, check_limit
from ..common.text import decode, encoding_notices
from ..drawings.vocabulary import layer_role

MAX_ENTITIES = 2 * MAX_LINES
_BINARY = b"AutoCAD Binary DXF"
_POINT = re.compile(r"\n *10 *\n+[^\n]+\n+ *20 *\n")
"""Every line, vertex and other entity has one."""
_ENTITY = re.compile(r"\n *0 *\n+[A-Z3]")
_FIRST_UNICODE = "AC1021"
_MULTIBYTE = ("cp932", "gbk", "cp949", "cp950")

# Its remarks on small faults would otherwise go to the terminal.
logging.getLogger("ezdxf").addHandler(logging.NullHandler())


@contextmanager
def as_input_error(name: str) -> Iterator[None]:
    """Report whatever ezdxf raises, which for a damaged file can be any exception, as bad input."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:120].rstrip(".") or type(error).__name__
        raise InputError(f"{name} is a damaged DXF file: {cause}. Export it again.") from None


def load_document(data: bytes, name: str) -> tuple[Drawing, int]:
    """Return the document and its $INSUNITS, which is 0 if the file gives none."""
    if re.match(rb"AC10\d\d", data):
        raise InputError(f"{name} is a DWG file. Save it as DXF from the CAD program.")
    with as_input_error(name):
        tags = _binary_tags(data, name) if data.startswith(_BINARY) else _text_tags(data, name)
        markers = [tag.value for tag in tags if tag.code == 0]
        check_limit(len(markers), MAX_ENTITIES, "entities", name)
        if "SECTION" not in markers:
            raise InputError(f"{name} is not a DXF file: it has no SECTION. Export it as DXF.")
        if "EOF" not in markers:
            if markers[-1] != "ENDSEC":
                raise InputError(f"{name} is truncated: it ends within a section. Export it again.")
            tags.append(DXFTag(0, "EOF"))
        # ezdxf fills in metres where the header is silent.
        units = [
            tags[at + 1].value for at, tag in enumerate(tags) if tag.code == 9 and tag.value == "$INSUNITS"
        ]
        return Drawing.load(iter(tags)), int(float(units[0])) if units else 0


def _binary_tags(data: bytes, name: str) -> list[DXFTag]:
    check_limit(data.count(b"\0LINE\0") + data.count(b"\0VERTEX\0"), MAX_LINES, "lines", name)
    return list(binary_tags_loader(data))


def _decoded(data: bytes, name: str) -> str:
    """Files from before 2007 are in the code page that they declare, unless an editor saved them anew."""
    text = decode(data, name)
    page = re.search(r"\$DWGCODEPAGE\s+3\s+(\w+)", text)
    if not page or data.isascii() or not re.match(rb"[\s\d]{2}", data):
        return text
    encoding = f"cp{page[1][3:]}" if page[1].upper().startswith("DOS") else toencoding(page[1].upper())
    try:
        declared = re.sub("\r+\n?", "\n", data.decode(encoding))
    except (UnicodeError, LookupError):
        return text
    if encoding_notices(data):
        return declared
    # The bytes are valid UTF-8 too. Only with two bytes to a character does that happen by chance.
    version = re.search(r"\$ACADVER\s+1\s+(\w+)", text)
    if encoding not in _MULTIBYTE or (version and version[1] >= _FIRST_UNICODE):
        return text
    return max(declared, text, key=_known_names)


def _known_names(text: str) -> int:
    return sum(bool(layer_role(layer)) for layer in set(re.findall(r"\n *8\n([^\n]+)", text)))


def _check_size(text: str, name: str) -> None:
    """Counting takes a hundredth of the time that parsing does."""
    if text.count("\n") > MAX_LINES:
        drawn = text[max(text.find("\nBLOCKS\n"), 0) :].partition("\nOBJECTS\n")[0]
        # A polyline has one point more than it has lines, and a block has a base point.
        spare = sum(drawn.count(f"\n{kind}\n") for kind in ("POLYLINE", "LWPOLYLINE", "BLOCK"))
        check_limit(_POINT.subn("", drawn)[1] - spare, MAX_LINES, "lines", name)
        check_limit(_ENTITY.subn("", text)[1], MAX_ENTITIES, "entities", name)


def _text_tags(data: bytes, name: str) -> list[DXFTag]:
    _check_size(text := _decoded(data, name), name)
    rows = list(dropwhile(lambda row: not row[1].strip(), enumerate(text.rstrip().split("\n"), 1)))
    # A second conversion of line endings leaves a blank line after every line.
    if not any(row.strip() for _, row in rows[1::2]):
        rows = rows[::2]
    tags, remaining = [], iter(rows)
    for number, row in remaining:
        # A value may be empty, but a group code never is.
        if not (row := row.strip()):
            continue
        if not (row.isascii() and row.removeprefix("-").isdigit()):
            raise InputError(
                f"Line {number} of {name} is {row[:40]!r}, where DXF has a group code. Export it again."
            )
        code, value = int(row), next(remaining, (0, ""))[1].strip()
        kind = tag_type(code)
        while not value and (code == 0 or kind is not str) and (following := next(remaining, None)):
            value = following[1].strip()
        if code != 999:
            tags.append(DXFTag(code, value.replace(",", ".") if kind is float or 10 <= code < 60 else value))
        if code == 0 and value == "EOF":
            break
    return tags

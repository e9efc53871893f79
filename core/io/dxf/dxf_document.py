"""A DXF file's bytes as an ezdxf document, however the file was saved."""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import dropwhile

from ezdxf.document import Drawing
from ezdxf.lldxf.tagger import binary_tags_loader
from ezdxf.lldxf.types import DXFTag, tag_type
from ezdxf.tools.codepage import toencoding

from ...base.errors import InputError
from ...base.input_limits import MAX_LINES, check_limit
from ..common.text import decode, encoding_notices

MAX_ENTITIES = MAX_LINES // 2
_BINARY = b"AutoCAD Binary DXF"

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
        tags = list(binary_tags_loader(data)) if data.startswith(_BINARY) else _text_tags(data, name)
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


def _text_tags(data: bytes, name: str) -> list[DXFTag]:
    text = decode(data, name)
    if encoding_notices(data) and (page := re.search(r"\$DWGCODEPAGE\s+3\s+(\w+)", text)):
        with suppress(UnicodeError):
            text = data.decode(toencoding(page[1].upper())).replace("\r\n", "\n").replace("\r", "\n")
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

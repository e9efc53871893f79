"""Artwork from a PNG, JPEG or PDF file."""

import os
import struct
import zlib
from dataclasses import replace
from pathlib import Path

from ...animation.printing import Picture
from ...base.errors import InputError
from ...base.input_limits import MAX_FILE_BYTES, check_limit
from ...schema.structure import Sheet, Structure
from ..common.text import encodable
from .png_writer import PNG_START

ARTWORK_SUFFIXES = (".png", ".jpg", ".jpeg", ".pdf", ".ai")
MAX_PIXELS = 100_000_000
_JPEG_START, _JPEG_END = b"\xff\xd8", b"\xff\xd9"
_JPEG_FRAMES = set(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}
_JPEG_SCAN = 0xDA


def read_picture(path: str | os.PathLike[str], page: int | None = None) -> Picture:
    """Return a picture, whose kind is told by its content. A PDF loses the lines named as a die's."""
    data, name = _read(Path(path)), encodable(Path(path).name)
    if not data.startswith((PNG_START, _JPEG_START)):
        if b"%PDF-" not in data[:1024] and not name.lower().endswith(".ai"):
            raise InputError(f"{name} is not a PNG, JPEG or PDF file. Export the artwork as one of those.")
        from .pdf_print import PdfPrint

        return PdfPrint(data, name, page, is_dieline=False).picture()
    if page not in (None, 1):
        raise InputError(f"{name} is a picture, and has no page {page}. Leave the page out.")
    try:
        width, height = _png_size(data) if data.startswith(PNG_START) else _jpeg_size(data)
    except (struct.error, IndexError):
        width = height = 0
    if not width * height:
        raise InputError(f"{name} is truncated or damaged. Export it again.")
    check_limit(width * height, MAX_PIXELS, "pixels", name)
    return Picture(name, data, (width, height))


def own_artwork(path: str | os.PathLike[str], page: int | None, blank: Sheet) -> Picture | None:
    """Return what a PDF dieline prints on the blank that was read from it, or None if that is nothing."""
    if Path(path).suffix.lower() not in (".pdf", ".ai"):
        return None
    from .pdf_print import PdfPrint

    printed = PdfPrint(_read(Path(path)), encodable(Path(path).name), page, is_dieline=True)
    return printed.picture() if printed.has_ink_on(blank) else None


def without_artwork_notices(blank: Structure) -> Structure:
    """What is printed has not been ignored."""
    kept = (notice for notice in blank.notices if notice.kind not in ("ignored-elements", "ignored-artwork"))
    return replace(blank, notices=tuple(kept))


def _read(path: Path) -> bytes:
    path = Path(os.path.expanduser(path))  # noqa: PTH111 (Path.expanduser raises for a file named ~x)
    try:
        if not path.is_file():
            raise InputError(f"There is no artwork file {path}. Check its name and folder.")
        check_limit(path.stat().st_size, MAX_FILE_BYTES, "bytes", path.name)
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from None


def _png_size(data: bytes) -> tuple[int, int]:
    """Return zeros unless every chunk is whole."""
    at, kind = len(PNG_START), b""
    while kind != b"IEND":
        length, kind = struct.unpack_from(">I4s", data, at)
        if struct.unpack_from(">I", data, at + 8 + length)[0] != zlib.crc32(data[at + 4 : at + 8 + length]):
            return 0, 0
        at += length + 12
    return struct.unpack_from(">II", data, 16) if data[12:16] == b"IHDR" else (0, 0)


def _jpeg_size(data: bytes) -> tuple[int, int]:
    """Return zeros unless the picture has a frame and an end."""
    at, height, width = len(_JPEG_START), 0, 0
    while data[at] == 0xFF and (marker := data[at + 1]) != _JPEG_SCAN:
        if marker in _JPEG_FRAMES:
            height, width = struct.unpack_from(">HH", data, at + 5)
        at += 1 if marker == 0xFF else 2 + struct.unpack_from(">H", data, at + 2)[0]
    return (width, height) if data.find(_JPEG_END, at) > 0 else (0, 0)

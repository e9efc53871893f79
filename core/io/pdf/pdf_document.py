"""One page of a PDF file, and the errors of a file that has none to give."""

import io
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import pypdf

from ...base.errors import InputError, RigidFoldError
from ...base.phrases import counted
from ...base.units import METRES

Matrix = tuple[float, float, float, float, float, float]
MILLIMETRES = METRES["pt"] / METRES["mm"]
"""In one of PDF's points."""
_HEADER = 1024
"""Bytes within which a PDF must say that it is one."""


@dataclass(frozen=True)
class PdfPage:
    page: Any
    number: int
    """Counted from 1."""
    count: int
    size: tuple[float, float]
    """In millimetres, as a viewer shows it."""
    matrix: Matrix
    """From the page's own coordinates to millimetres from the lower left corner of what a viewer shows."""
    hidden_layers: frozenset[int]
    """Their object numbers."""


@contextmanager
def reading(name: str) -> Iterator[None]:
    """pypdf parses an object when it is first used, and a damaged one may raise anything."""
    log = logging.getLogger("pypdf")
    level = log.level
    log.setLevel(logging.CRITICAL)
    try:
        yield
    except (RigidFoldError, MemoryError):
        raise
    except pypdf.errors.LimitReachedError as error:
        raise InputError(
            f"{name} is too large: {error!s:.100} Save the dieline alone, without images."
        ) from None
    except Exception as error:
        raise InputError(f"{name} is truncated or damaged ({error!s:.80}). Export it again as PDF.") from None
    finally:
        log.setLevel(level)


def open_page(data: bytes, name: str, number: int | None) -> PdfPage:
    """Return a page, by default the first. Call it while ``reading``."""
    if b"%PDF-" not in data[:_HEADER]:
        if name.lower().endswith(".ai"):
            raise no_pdf_content(name)
        raise InputError(f"{name} is not a PDF file. Check that its extension is right, or export it again.")
    reader = _decrypted(data, name)
    count = len(reader.pages)
    if not count:
        raise InputError(f"{name} has no pages. Export it again.")
    number = 1 if number is None else number
    if isinstance(number, bool) or not isinstance(number, Integral) or not 1 <= number <= count:
        choices = "Use page 1" if count == 1 else f"Use a page from 1 to {count}"
        raise InputError(f"{name} has {counted(count, 'page')}, and no page {number!r:.20}. {choices}.")
    page = reader.pages[number - 1]
    settings = entry(entry(reader.trailer["/Root"], "/OCProperties"), "/D")
    hidden = frozenset(getattr(layer, "idnum", -1) for layer in entry(settings, "/OFF") or ())
    return PdfPage(page, number, count, *_view(page, name), hidden)


def no_pdf_content(name: str) -> InputError:
    return InputError(
        f'{name} was saved without PDF content. In Illustrator, save it again with "Create PDF Compatible '
        'File" ticked, or save it as PDF.'
    )


def entry(dictionary: Any, key: str) -> Any:
    """Return what a dictionary holds under a key, or None if either is missing."""
    value = dictionary.get(key) if isinstance(dictionary, dict) else None
    value = None if value is None else value.get_object()
    return None if isinstance(value, pypdf.generic.NullObject) else value


def _decrypted(data: bytes, name: str) -> Any:
    """A file that only restricts printing or editing opens with the empty password."""
    try:
        reader = pypdf.PdfReader(io.BytesIO(data))
        if not reader.is_encrypted or (reader.decrypt("") and reader.pages[0].get_contents() is not None):
            return reader
    except (pypdf.errors.DependencyError, NotImplementedError):
        if b"/Encrypt" not in data:
            raise
    raise InputError(f"{name} is encrypted. Save a copy without a password or other security, and use that.")


def _view(page: Any, name: str) -> tuple[tuple[float, float], Matrix]:
    media, crop = ([float(value) for value in box] for box in (page.mediabox, page.cropbox))
    (left, right), (low, high) = (
        (max(min(media[at::2]), min(crop[at::2])), min(max(media[at::2]), max(crop[at::2]))) for at in (0, 1)
    )
    s = MILLIMETRES * float(entry(page, "/UserUnit") or 1)
    width, height = (right - left) * s, (high - low) * s
    if not (0 < width < 1e9 and 0 < height < 1e9):
        raise InputError(f"The page of {name} has no size. Export it again.")
    turns = int(entry(page, "/Rotate") or 0) // 90 % 4
    matrix = (
        (s, 0.0, 0.0, s, -left * s, -low * s),
        (0.0, -s, s, 0.0, -low * s, right * s),
        (-s, 0.0, 0.0, -s, right * s, high * s),
        (0.0, s, -s, 0.0, high * s, -left * s),
    )[turns]
    return (height, width) if turns % 2 else (width, height), matrix

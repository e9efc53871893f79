"""Bytes to text, however an editor saved them, and users' names to text that stays text."""

import codecs
import re
from contextlib import suppress

from ...base.errors import InputError
from ...base.messages import Notice

# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_UNMARKED = (
    (re.compile(rb"[^\0]\0\0\0"), "utf-32-le"),
    (re.compile(rb"\0\0\0[^\0]"), "utf-32-be"),
    (re.compile(rb"[^\0]\0[^\0]\0"), "utf-16-le"),
    (re.compile(rb"\0[^\0]\0[^\0]"), "utf-16-be"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}?encoding\s*=\s*["']([\w.-]{1,40})["']""")
_CODE_PAGES = {"cp932": "Shift-JIS", "cp1252": "Windows-1252"}
_COMMON = "[\u3041-\u30ff\u4e00-\u9fff]"
_JAPANESE = re.compile(f"{_COMMON}{{2}}|(?<![A-Za-z]){_COMMON}(?![A-Za-z])")
"""A Western quote or accent and the letter after it also make a kanji, but a lone one within a word."""
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")


def decode(data: bytes, name: str) -> str:
    """Return a file's text without a byte-order mark, with every line ending as ``\\n``.

    UTF-8, UTF-16 and UTF-32 are recognised, then an XML declaration. What is left is Shift-JIS
    if it reads as Japanese, and otherwise Windows-1252.
    """
    encoding = _encoding(data) or _code_page(data)
    try:
        text = data.decode(encoding, "replace" if encoding == "cp1252" else "strict")
    except UnicodeError:
        raise InputError(
            f"{name} starts as {encoding.upper()} text but is truncated or damaged. Save it again as UTF-8."
        ) from None
    # Old DOS programs end a file with Ctrl-Z, and some pad it with zeros.
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        raise InputError(f"{name} is not a text file. Check that its extension is right, or export it again.")
    return re.sub("\r+\n?", "\n", text) if "\r" in text else text


def encoding_notices(data: bytes) -> tuple[Notice, ...]:
    """Say so if ``decode`` has to guess the code page."""
    if _encoding(data):
        return ()
    page = _CODE_PAGES[_code_page(data)]
    message = f"The file is not Unicode and was read as {page}. If a name looks wrong, save it as UTF-8."
    return (Notice("guessed-encoding", message),)


def one_line(text: str) -> str:
    """Return a name without the line breaks and control characters that would end its field."""
    return _UNPRINTABLE.sub(" ", text).strip()


def encodable(text: str) -> str:
    """Replace lone surrogates, which JSON and file names can hold but nothing can print."""
    return text.encode(errors="replace").decode()


def _code_page(data: bytes) -> str:
    try:
        words = _JAPANESE.findall(data.decode("cp932"))
    except UnicodeError:
        return "cp1252"
    # Accented letters fall on the rare kanji, which start at this byte.
    return "cp932" if any(word.encode("cp932")[0] < 0x99 for word in words) else "cp1252"


def _encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    for start, encoding in _UNMARKED:
        if start.match(data):
            return encoding
    if data.isascii():
        return "ascii"
    declared = _DECLARED.match(data)
    for encoding in ("utf-8", *([declared[1].decode()] if declared else [])):
        with suppress(UnicodeError, LookupError):
            if data.decode(encoding)[:1].encode() == data[:1] or encoding == "utf-8":
                return encoding
    return None

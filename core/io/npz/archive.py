"""The arrays of an .npz file, as plain lists."""

import io
import tokenize
import warnings
import zipfile
import zlib
from pathlib import Path
from typing import Any

from numpy.lib.format import read_array_header_1_0, read_array_header_2_0, read_magic

from ...base.errors import InputError
from ...base.input_limits import MAX_ANIMATION_BYTES, MAX_ARRAY_BYTES, check_limit
from .pickles import RefusedPickle, plain_array, read_pickle

_TEXTS = ("rfs", "structure")
"""These hold a whole structure as JSON, and so may be as large as a FOLD file."""
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, tokenize.TokenError),
    *(OSError, EOFError, ValueError, TypeError, OverflowError, SyntaxError, RuntimeError, MemoryError),
)


def read_arrays(data: bytes, name: str, keys: tuple[str, ...]) -> dict[str, Any]:
    """Return those of ``keys`` that the archive has. No other array is unpacked."""
    arrays = {}
    key = None
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = {member.filename: member for member in archive.infolist()}
            wanted = {key: members[f"{key}.npy"] for key in keys if f"{key}.npy" in members}
            for key, member in wanted.items():
                limit = MAX_ANIMATION_BYTES if key in _TEXTS else MAX_ARRAY_BYTES
                check_limit(member.file_size, limit, f"bytes in the unpacked array {key}", name)
                # Only these two are unpacked piece by piece, so that a false size does no harm.
                if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise RefusedPickle("is not compressed the way that numpy does it")
            for key, member in wanted.items():
                with archive.open(member) as stream:
                    arrays[key] = _read_array(stream.read(member.file_size + 1))
    except InputError:
        raise
    except RefusedPickle as error:
        raise InputError(
            f"{name} is refused: its array {key} {error}. Save it with plain lists of numbers only."
        ) from None
    except _DAMAGE:
        fault = (
            f"its array {key} is truncated or damaged" if key else "it is truncated, or not an .npz archive"
        )
        raise InputError(f"{name} cannot be read: {fault}. Copy or save it again.") from None
    return arrays


def npz_excerpt(path: Path, frame: int | None) -> bytes | None:
    """Return an archive of only the structure of a motion's arrays, or None if the file holds none."""
    try:
        with zipfile.ZipFile(path) as archive, zipfile.ZipFile(excerpt := io.BytesIO(), "w") as small:
            member = archive.getinfo("structure.npy")
            if member.compress_type != zipfile.ZIP_STORED or member.file_size > MAX_ANIMATION_BYTES:
                return None
            small.writestr(member.filename, archive.read(member))
    except (KeyError, *_DAMAGE):
        return None
    return excerpt.getvalue()


def _read_array(data: bytes) -> Any:
    stream = io.BytesIO(data)
    read_header = read_array_header_1_0 if read_magic(stream) == (1, 0) else read_array_header_2_0
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        shape, fortran, dtype = read_header(stream)
    body = stream.read()
    return read_pickle(body) if dtype.hasobject else plain_array(body, dtype.str, shape, fortran)

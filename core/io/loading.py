"""``load``: a file or a pattern, as a Structure."""

import os
import re
from collections.abc import Callable
from importlib import import_module
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from ..base import input_limits as limits
from ..base.errors import InputError
from ..schema.structure import Structure
from .text import encodable

# Each suffix with its module, its function and the options that it takes. Readers load on first use.
_READERS = {
    ".fold": ("fold.reading", "read_fold", ("frame", "tolerance", "unfold")),
    ".svg": ("drawings.svg", "read_svg", ("tolerance",)),
    ".cp": ("drawings.cp", "read_cp", ("tolerance",)),
    ".opx": ("drawings.opx", "read_opx", ("tolerance",)),
    ".dxf": ("drawings.dxf", "read_dxf", ("tolerance",)),
    ".obj": ("obj_reading", "read_obj", ("tolerance", "unfold")),
    ".npz": ("schema_reading", "read_schema", ()),
}
INPUT_SUFFIXES = tuple(_READERS)
_LOOKS_LIKE_PATTERN = re.compile(r"[\w -]+|[\w -]{2,}:[^/\\]*", re.ASCII)


def load(
    source: str | os.PathLike[str],
    *,
    frame: int | None = None,
    tolerance: float | None = None,
    unfold: bool = False,
) -> Structure:
    """Read a file, by its extension, or build a pattern such as ``"miura:rows=20,cols=30"``.

    ``frame`` picks the frame of a FOLD file that becomes the home pose; 0 is the top level.
    ``tolerance`` is the distance, in the file's units, within which points of a drawing are one.
    ``unfold`` makes a folded form (FOLD or OBJ) head for flat instead of folding on.
    Raises an InputError that names the cause. What was ignored or guessed is in ``notices``.
    """
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"Cannot load a {type(source).__name__}. Give a path or a pattern such as 'miura'.")
    options = _given_options(frame, tolerance, unfold)
    path = Path(os.path.expanduser(source))  # noqa: PTH111 (Path.expanduser raises for a file named ~x)
    suffix = path.suffix.lower()
    if isinstance(source, str) and suffix not in _READERS and _LOOKS_LIKE_PATTERN.fullmatch(source):
        from ..patterns.catalog import from_text

        _check_options(options, (), "a pattern")
        return from_text(source)
    data = _read_bytes(path, suffix)
    module, function, accepted = _READERS[suffix]
    _check_options(options, accepted, f"a {suffix} file")
    reader = getattr(import_module(f".{module}", __package__), function)
    name = encodable(path.name)
    return _read_checked(lambda: reader(data, name, **options), name)


def load_options(path: str | os.PathLike[str]) -> tuple[str, ...]:
    """Return the names of the options that apply to a file."""
    suffix = Path(path).suffix.lower()
    return _READERS[suffix][2] if suffix in _READERS else ()


def _given_options(frame: Any, tolerance: Any, unfold: bool) -> dict[str, Any]:
    if frame is not None and not isinstance(frame, Integral):
        raise InputError(f"The frame is {frame!r}. Use a whole number: 0 is the first and -1 the last.")
    if tolerance is not None and not (isinstance(tolerance, Real) and 0 <= float(tolerance) < 1e300):
        raise InputError(f"The tolerance is {tolerance!r}. Use a distance of 0 or more.")
    options = {"frame": frame, "tolerance": tolerance, "unfold": unfold or None}
    return {key: value for key, value in options.items() if value is not None}


def _check_options(options: dict[str, Any], accepted: tuple[str, ...], what: str) -> None:
    for option in sorted(options.keys() - set(accepted)):
        suffixes = ", ".join(suffix for suffix, reader in _READERS.items() if option in reader[2])
        raise InputError(f'The option "{option}" does not apply to {what}. It is for {suffixes}.')


def _read_bytes(path: Path, suffix: str) -> bytes:
    try:
        if not path.exists():
            raise InputError(f"There is no file {path}. Check its name and folder.")
        if not path.is_file():
            raise InputError(f"{path} is {'a folder' if path.is_dir() else 'not a file'}. Name a file.")
        if suffix not in _READERS:
            raise InputError(
                f"{path.name} has an extension that cannot be read. Use one of {', '.join(_READERS)}."
            )
        limit = limits.MAX_ANIMATION_BYTES if suffix in (".fold", ".npz") else limits.MAX_FILE_BYTES
        limits.check_limit(path.stat().st_size, limit, "bytes", path.name)
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from None
    if not data or data.isspace():
        raise InputError(f"{path.name} is empty. Copy or save it again.")
    return data


def _read_checked(read: Callable[[], Structure], name: str) -> Structure:
    """Hold whatever a reader makes to the limits and the schema, and name the file in every error."""
    from ..schema.validation import check_structure

    try:
        structure = read()
        facets = [facet for sheet in structure.sheets for facet in sheet.facets]
        limits.check_mesh(sum(len(sheet.vertices) for sheet in structure.sheets), facets, name)
        check_structure(structure)
    except InputError as error:
        if name in str(error):
            raise
        raise InputError(f"{name}: {error}", error.place) from None
    return structure

"""Load a structure from a file or a pattern, and save a structure or a motion."""

import os
import re
from collections.abc import Collection, Mapping
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from .analysis.forces.force_results import Forces
from .base.errors import InputError, LockedError
from .base.input_limits import MAX_ANIMATION_BYTES, MAX_FILE_BYTES, check_limit, check_mesh
from .io.common.atomic import atomic_path, check_writable
from .io.common.completeness import check_complete
from .io.common.text import encodable
from .io.common.values import frame_number
from .io.drawings.legend import Legend
from .io.formats import EXCERPTS, FRAME_SUFFIXES, MOTION_WRITERS, READERS, STRUCTURE_WRITERS, function_at
from .io.results.force_files import write_forces
from .kinematics.motion import Motion
from .patterns.catalog import from_text
from .schema.structure import Structure
from .schema.validation import check_structure

_LOOKS_LIKE_PATTERN = re.compile(r"[\w -]+|[\w -]{2,}:[^/\\]*", re.ASCII)


def load(
    source: str | os.PathLike[str],
    *,
    frame: int | None = None,
    tolerance: float | None = None,
    unfold: bool = False,
    lines: str | Mapping[str, Any] | Legend | None = None,
    page: int | None = None,
) -> Structure:
    """Read a file, by its extension, or build a pattern such as ``"miura:rows=20,cols=30"``.

    ``frame`` picks the frame of a FOLD file that becomes the home pose; 0 is the top level.
    ``tolerance`` is the distance, in the file's units, within which points of a drawing are one.
    ``unfold`` makes a folded form (FOLD or OBJ) head for flat instead of folding on.
    ``lines`` gives the pens of a drawing their roles, as in ``"red=valley:90,notes=ignore"`` or
    ``{"red": "valley:90"}``. Angles are degrees. ``page`` picks the page of a PDF, counted from 1.
    Raises an InputError that names the cause. What was ignored or guessed is in ``notices``.
    """
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"Cannot load a {type(source).__name__}. Give a path or a pattern such as 'miura'.")
    options = _given_options(frame, tolerance, unfold)
    if page is not None:
        options["page"] = page
    if lines is not None:
        options["lines"] = lines if isinstance(lines, Legend) else Legend(lines)
    path = Path(os.path.expanduser(source))  # noqa: PTH111 (Path.expanduser raises for a file named ~x)
    suffix = path.suffix.lower()
    if isinstance(source, str) and suffix not in READERS and _LOOKS_LIKE_PATTERN.fullmatch(source):
        _check_options(options, (), "a pattern")
        return from_text(source)
    data, name = read_bytes(path, suffix, frame), encodable(path.name)
    reader, accepted = READERS[suffix]
    _check_options(options, accepted, f"a {suffix} file")
    try:
        return _checked(function_at(reader)(data, name, **options), name)
    except InputError as error:
        if name in str(error):
            raise
        raise InputError(error.notice.within(name)) from None


def save(
    subject: Structure | Motion | Forces, path: str | os.PathLike[str], *, frame: int | None = None
) -> None:
    """Write a structure, a motion or forces. The file is read back before it replaces an old one.

    A Structure gives .fold, .npz (the schema of the paper's authors), .svg (its crease pattern), .obj and
    .stl (its home pose) or .mat (A(θ) at home). A Motion gives .fold (an animation), .npz (arrays), .svg
    (a plot of its angles), .csv, .pvd (for ParaView), or the .obj, .stl or .mat of one ``frame``, by
    default the last. Forces give .csv or .svg (a plot).
    Raises a LockedError for a locked motion, and an InputError for any other fault.
    """
    if isinstance(subject, Forces):
        write_forces(subject, path, frame)
        return
    if not isinstance(subject, Structure | Motion):
        raise InputError(
            f"Cannot save a {type(subject).__name__}. Give a Structure or a Motion, then the path."
        )
    writers = MOTION_WRITERS if isinstance(subject, Motion) else STRUCTURE_WRITERS
    suffix = check_output(path, writers, frame=frame)
    options: dict[str, Any] = {}
    if isinstance(subject, Motion):
        if subject.status == "locked":
            raise LockedError(
                f"The structure is locked, so {Path(path).name} was not written. {subject.reason}"
            )
        if suffix in FRAME_SUFFIXES:
            options["frame"] = frame_number(-1 if frame is None else frame, len(subject.positions))
    elif frame is not None:
        raise InputError('A structure has only its home pose. Fold it first, or leave out "frame".')
    with atomic_path(path) as temporary:
        function_at(writers[suffix])(subject, temporary, **options)
        check_complete(temporary)
        if suffix in EXCERPTS:
            _check_readable(temporary, suffix)


def check_output(path: str | os.PathLike[str], suffixes: Collection[str], *, frame: int | None = None) -> str:
    """Return the path's suffix, or raise now the InputError that saving would raise after a long solve."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Cannot save to a {type(path).__name__}. Give a path.")
    suffix = Path(path).suffix.lower()
    if suffix not in suffixes:
        fault = (
            "holds a motion, so fold the structure first"
            if suffix in MOTION_WRITERS
            else "is no known format"
        )
        raise InputError(
            f"Cannot write {Path(path).name}: {suffix or 'a name without an extension'} {fault}. "
            f"Use one of {', '.join(suffixes)}."
        )
    if frame is not None and suffix not in FRAME_SUFFIXES:
        raise InputError(
            f'The option "frame" does not apply to {suffix}. It is for {", ".join(FRAME_SUFFIXES)}.'
        )
    check_writable(path)
    return suffix


def _given_options(frame: Any, tolerance: Any, unfold: bool) -> dict[str, Any]:
    if frame is not None and not isinstance(frame, Integral):
        raise InputError(f"The frame is {frame!r}. Use a whole number: 0 is the first and -1 the last.")
    if tolerance is not None and not (isinstance(tolerance, Real) and 0 <= float(tolerance) < 1e300):
        raise InputError(f"The tolerance is {tolerance!r}. Use a distance of 0 or more.")
    options = {"frame": frame, "tolerance": tolerance, "unfold": unfold or None}
    return {key: value for key, value in options.items() if value is not None}


def _check_options(options: dict[str, Any], accepted: tuple[str, ...], what: str) -> None:
    if "lines" not in accepted and "lines" in options and not options["lines"].choices:
        del options["lines"]
    for option in sorted(options.keys() - set(accepted)):
        suffixes = ", ".join(suffix for suffix, reader in READERS.items() if option in reader[1])
        raise InputError(f'The option "{option}" does not apply to {what}. It is for {suffixes}.')


def _check_readable(path: Path, suffix: str) -> None:
    """Whatever is written in a format that holds a whole structure must load again."""
    try:
        data = function_at(EXCERPTS[suffix])(path, None) or read_bytes(path, suffix, None)
        _checked(function_at(READERS[suffix][0])(data, path.name), path.name)
    except InputError as error:
        raise InputError(
            error.notice.within(f"{path.name} was not written, since it would not load")
        ) from None


def read_bytes(path: Path, suffix: str, frame: int | None, known: Collection[str] = READERS) -> bytes:
    try:
        if not path.exists():
            raise InputError(f"There is no file {path}. Check its name and folder.")
        if not path.is_file():
            raise InputError(f"{path} is {'a folder' if path.is_dir() else 'not a file'}. Name a file.")
        if suffix not in known:
            raise InputError(
                f"{path.name} has an extension that cannot be read. Use one of {', '.join(known)}."
            )
        limit = MAX_ANIMATION_BYTES if suffix in EXCERPTS else MAX_FILE_BYTES
        is_long_motion = suffix in EXCERPTS and path.stat().st_size > limit
        if is_long_motion and (excerpt := function_at(EXCERPTS[suffix])(path, frame)):
            return excerpt
        check_limit(path.stat().st_size, limit, "bytes", path.name)
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from None
    if not data or data.isspace():
        raise InputError(f"{path.name} is empty. Copy or save it again.")
    return data


def _checked(structure: Structure, name: str) -> Structure:
    """Hold whatever a reader makes to the limits and the schema."""
    facets = [facet for sheet in structure.sheets for facet in sheet.facets]
    check_mesh(sum(len(sheet.vertices) for sheet in structure.sheets), facets, name)
    check_structure(structure)
    return structure

"""``save``: a structure or a motion, in the format that the extension names."""

import os
from collections.abc import Collection
from importlib import import_module
from numbers import Integral
from pathlib import Path
from typing import Any

from ..base.errors import InputError, LockedError
from ..kinematics.motion import Motion
from ..schema.structure import Structure
from .atomic import atomic_path, check_writable

# Each suffix with its module and function. Writers load on first use.
_STRUCTURE_WRITERS = {
    ".fold": ("fold.writing", "write_structure"),
    ".npz": ("schema_writing", "write_schema"),
    ".svg": ("saving", "_write_crease_pattern"),
    ".obj": ("pose_writing", "write_obj"),
    ".stl": ("pose_writing", "write_stl"),
    ".mat": ("results.matrix", "write_matrix"),
}
_MOTION_WRITERS = {
    **_STRUCTURE_WRITERS,
    ".fold": ("fold.writing", "write_animation"),
    ".npz": ("results.arrays", "write_arrays"),
    ".svg": ("results.plot", "write_plot"),
    ".csv": ("results.history", "write_history"),
    ".pvd": ("results.series", "write_series"),
}
STRUCTURE_SUFFIXES = tuple(_STRUCTURE_WRITERS)
MOTION_SUFFIXES = tuple(_MOTION_WRITERS)
FRAME_SUFFIXES = (".obj", ".stl", ".mat")
"""The formats that hold one pose."""


def save(subject: Structure | Motion, path: str | os.PathLike[str], *, frame: int | None = None) -> None:
    """Write a structure or a motion. The file is either whole or as it was before.

    A Structure gives .fold, .npz (the schema of the paper's authors), .svg (its crease pattern), .obj and
    .stl (its home pose) or .mat (A(θ) at home). A Motion gives .fold (an animation), .npz (arrays), .svg
    (a plot of its angles), .csv, .pvd (for ParaView), or the .obj, .stl or .mat of one ``frame``, by
    default the last. Raises a LockedError for a locked motion, and an InputError for any other fault.
    """
    if not isinstance(subject, Structure | Motion):
        raise InputError(
            f"Cannot save a {type(subject).__name__}. Give a Structure or a Motion, then the path."
        )
    writers = _MOTION_WRITERS if isinstance(subject, Motion) else _STRUCTURE_WRITERS
    suffix = check_output(path, writers, frame=frame)
    options: dict[str, Any] = {}
    if isinstance(subject, Motion):
        if subject.status == "locked":
            raise LockedError(
                f"The structure is locked, so {Path(path).name} was not written. {subject.reason}"
            )
        if suffix in FRAME_SUFFIXES:
            options["frame"] = _frame_number(frame, len(subject.positions))
    elif frame is not None:
        raise InputError('A structure has only its home pose. Fold it first, or leave out "frame".')
    module, function = writers[suffix]
    write = getattr(import_module(f".{module}", __package__), function)
    with atomic_path(path) as temporary:
        write(subject, temporary, **options)


def check_output(path: str | os.PathLike[str], suffixes: Collection[str], *, frame: int | None = None) -> str:
    """Return the path's suffix, or raise now the InputError that saving would raise after a long solve."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Cannot save to a {type(path).__name__}. Give a path.")
    suffix = Path(path).suffix.lower()
    if suffix not in suffixes:
        fault = (
            "holds a motion, so fold the structure first"
            if suffix in MOTION_SUFFIXES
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


def _frame_number(frame: Any, count: int) -> int:
    if frame is None:
        return count - 1
    if not (isinstance(frame, Integral) and -count <= int(frame) < count):
        raise InputError(f"There is no frame {frame!r}. Use 0 to {count - 1}, or -1 for the last.")
    return int(frame) % count


def _write_crease_pattern(structure: Structure, path: Path) -> None:
    from .drawings.svg_writing import svg_text

    path.write_text(svg_text(structure), encoding="utf-8", newline="\n")

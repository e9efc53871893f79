"""The files that hold forces."""

import os
from pathlib import Path

from ...analysis.forces.force_results import Forces
from ...base.errors import InputError
from ..common.atomic import atomic_path, check_writable
from ..common.completeness import check_complete
from ..formats import function_at

_WRITERS = {".csv": "results.force_table:write_force_table", ".svg": "results.force_plot:write_force_plot"}


def check_force_output(path: str | os.PathLike[str], frame: int | None = None) -> str:
    """Return the path's suffix, or raise now the InputError that saving would raise."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Cannot save to a {type(path).__name__}. Give a path.")
    if (suffix := Path(path).suffix.lower()) not in _WRITERS:
        raise InputError(
            f"Cannot write forces to {Path(path).name}. Use .csv for a table, or .svg for a plot."
        )
    if frame is not None:
        raise InputError('Forces are written for all frames. Leave out "frame".')
    check_writable(path)
    return suffix


def write_forces(forces: Forces, path: str | os.PathLike[str], frame: int | None = None) -> None:
    write = function_at(_WRITERS[check_force_output(path, frame)])
    with atomic_path(path) as temporary:
        write(forces, temporary)
        check_complete(temporary)

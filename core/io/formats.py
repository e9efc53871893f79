"""The table of formats. A reader or writer is imported on first use."""

import os
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

READERS = {
    ".fold": ("fold.fold_reader:read_fold", ("frame", "tolerance", "unfold")),
    ".svg": ("svg.svg_reader:read_svg", ("tolerance", "lines")),
    ".cp": ("cp:read_cp", ("tolerance", "lines")),
    ".ori": ("ori:read_ori", ("tolerance", "lines")),
    ".opx": ("opx:read_opx", ("tolerance", "lines")),
    ".dxf": ("dxf.dxf_reader:read_dxf", ("tolerance", "lines")),
    ".pdf": ("pdf.pdf_reader:read_pdf", ("tolerance", "lines", "page")),
    ".ai": ("pdf.pdf_reader:read_pdf", ("tolerance", "lines", "page")),
    ".obj": ("obj.obj_reader:read_obj", ("tolerance", "unfold")),
    ".npz": ("npz.npz_reader:read_schema", ()),
}
"""Each suffix with its function of (data, name), and the options that it takes."""
EXCERPTS = {".fold": "fold.excerpt:fold_excerpt", ".npz": "npz.archive:npz_excerpt"}
"""The formats that hold a motion of any length, with the function that cuts out what a reader needs."""
STRUCTURE_WRITERS = {
    ".fold": "fold.fold_writer:write_structure",
    ".npz": "npz.npz_writer:write_schema",
    ".svg": "svg.svg_writer:write_svg",
    ".dxf": "pages.dxf_writer:write_dxf",
    ".pdf": "pages.pdf_writer:write_pdf",
    ".obj": "obj.obj_writer:write_obj",
    ".stl": "stl:write_stl",
    ".mat": "results.matrix:write_matrix",
}
MOTION_WRITERS = {
    **{suffix: writer for suffix, writer in STRUCTURE_WRITERS.items() if suffix not in (".dxf", ".pdf")},
    ".fold": "fold.fold_writer:write_animation",
    ".npz": "results.motion_arrays:write_arrays",
    ".svg": "results.plot:write_plot",
    ".csv": "results.history:write_history",
    ".pvd": "results.series:write_series",
}
INPUT_SUFFIXES = tuple(READERS)
STRUCTURE_SUFFIXES, MOTION_SUFFIXES = tuple(STRUCTURE_WRITERS), tuple(MOTION_WRITERS)
FRAME_SUFFIXES = (".obj", ".stl", ".mat")
"""The formats that hold one pose."""


def function_at(address: str) -> Callable[..., Any]:
    module, _, function = address.partition(":")
    return getattr(import_module(f".{module}", __package__), function)


def load_options(path: str | os.PathLike[str]) -> tuple[str, ...]:
    """Return the names of the options that apply to a file."""
    return READERS.get(Path(path).suffix.lower(), ("", ()))[1]

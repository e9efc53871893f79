"""A structure from any FOLD file."""

from dataclasses import replace
from pathlib import PurePath
from typing import Any

from ...base.errors import InputError
from ...base.messages import Notice
from ...base.phrases import counted
from ...base.units import METRES
from ...schema.structure import Structure
from ..common.json_document import read_json
from ..common.marked_mesh import MarkedMesh, check_unfoldable, sheet_from_mesh
from ..common.text import decode, encodable, encoding_notices
from ..drawings.wireframes import plane_of, structure_from_edges
from ..record.record_reader import STALE, has_record
from . import native
from .fold_writer import TEXT_KEYS
from .frame_mesh import read_mesh, trace_faces
from .frames import choose_frame, list_frames, resolve_frame
from .odd_faces import tidy_faces, top_seed
from .oriedita import as_on_screen, is_from_oriedita

_UNITS = ("unit", *METRES)


def read_fold(
    data: bytes, name: str, *, frame: int | None = None, tolerance: float | None = None, unfold: bool = False
) -> Structure:
    """Return the structure whose home pose is one frame of the file."""
    document = read_json(decode(data, name), name)
    recorded = has_record(document, name)
    frames = list_frames(document, name)
    number = choose_frame(frames, frame)
    keys = resolve_frame(frames, number)
    mesh, notices = read_mesh(keys, name)
    notices += encoding_notices(data)
    if recorded and native.record_fits(document, mesh):
        structure, sources = native.restore(document, mesh, name)
        if number or unfold:
            structure = native.as_folded_form(structure, mesh, sources, unfold)
        else:
            structure = native.follow_edits(structure, mesh, sources)
        title = _text(document, "file_title")
    else:
        notices += [STALE] * recorded
        if frame is None and len(frames) > 1:
            others = counted(len(frames) - 1, "other frame")
            notices.append(
                Notice(
                    "other-frames", f'Read frame {number} and ignored {others}. Load with "frame" to choose.'
                )
            )
        if is_from_oriedita(document):
            mesh, found = as_on_screen(mesh)
            notices += found
        structure = _plain(keys, mesh, name, tolerance, unfold)
        title = _text(document, "file_title") or _text(keys, "frame_title") or PurePath(name).stem
    if unfold:
        check_unfoldable(structure)
    unit = _text(keys, "frame_unit") or _text(document, "frame_unit") or "unit"
    if unit.lower() not in _UNITS:
        notices.append(
            Notice("unknown-unit", f"The unit {unit!r:.30} is ignored: FOLD knows {', '.join(_UNITS)}.")
        )
    return replace(
        structure,
        name=title,
        unit=unit.lower() if unit.lower() in _UNITS else "unit",
        metadata={
            **structure.metadata,
            **{w: _text(document, k) for w, k in TEXT_KEYS.items() if _text(document, k)},
        },
        notices=(*notices, *structure.notices),
    )


def _plain(
    keys: dict[str, Any], mesh: MarkedMesh, name: str, tolerance: float | None, unfold: bool
) -> Structure:
    if not mesh.faces:
        if not len(mesh.edges):
            raise InputError(f"{name} has neither faces nor edges. Export it with its geometry.")
        folded, flat = mesh.posed, plane_of(mesh) is not None
        if "vertices_vertices" in keys and (folded or not flat) and "B" in mesh.letters:
            mesh = replace(mesh, faces=trace_faces(keys, mesh))
        elif folded and flat and ("M" in mesh.letters or "V" in mesh.letters):
            raise InputError(
                f"{name} is folded flat and has no faces, so its layers cannot be told apart. "
                "Export it with faces, or export its crease pattern."
            )
        else:
            return structure_from_edges(mesh, name, tolerance, unfold)
    mesh, notices = tidy_faces(mesh)
    sheet, found = sheet_from_mesh(mesh, seed=top_seed(mesh), unfold=unfold)
    return Structure((sheet,), notices=(*notices, *found))


def _text(keys: dict[str, Any], key: str) -> str:
    """Titles and the like do not bear on the motion, so one that is not text counts as left out."""
    return encodable(keys[key]) if isinstance(keys.get(key), str) else ""

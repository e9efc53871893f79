"""Choose seeds, and what is held still, from the selection."""

from collections import Counter

import bpy  # isort: skip  (the bpy wheel provides bmesh only once it is loaded)
import bmesh

from ....core.base.errors import InputError
from ....core.schema.structure import Anchor
from ..anchors import write_anchor, write_seed
from ..selection import selected_parts
from ..sheets import Sheets


def set_seeds(sheets: Sheets) -> int:
    """Make the selected face of each sheet its seed. Returns how many seeds were set."""
    faces = selected_parts(sheets, "FACE")
    if not faces:
        raise InputError("No face is selected. Select the face whose normal points to the sheet's top side.")
    for sheet, count in Counter(sheet for sheet, _ in faces).items():
        if count > 1:
            name = sheets.objects[sheet].name
            raise InputError(
                f'{count} faces of "{name}" are selected. A sheet has one seed: select one face.'
            )
    sheets.prepare_marks()
    for sheet, face in faces:
        write_seed(sheets, sheet, face)
    return len(faces)


def hold_selected(sheets: Sheets) -> Anchor:
    """Hold the selected face still, or the frame of three vertices in the order in which they were picked."""
    faces, vertices = selected_parts(sheets, "FACE"), selected_parts(sheets, "POINT")
    if len(vertices) == 3 and (not faces or bpy.context.tool_settings.mesh_select_mode[0]):
        picked = [
            (sheet, element.index)
            for sheet, data in enumerate(sheets.meshes)
            for element in (() if data.edited is None else data.edited.select_history)
            if isinstance(element, bmesh.types.BMVert)
        ]
        anchor = Anchor(frame=tuple(picked if sorted(picked) == vertices else vertices))
    elif len(faces) == 1:
        anchor = Anchor(facet=faces[0])
    else:
        raise InputError(
            "Select one face to hold it still, or three vertices to hold the frame that they span."
        )
    sheets.prepare_marks()
    write_anchor(sheets, anchor)
    return anchor

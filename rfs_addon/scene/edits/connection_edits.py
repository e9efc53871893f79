"""Add, change and remove the connections between sheets."""

from dataclasses import replace
from typing import Any, Literal

from .... import core
from ....core.base.errors import InputError
from ....core.base.messages import Notice
from ....core.schema.structure import Connection, Structure
from ..connections import Link, link_from, read_links, write_links
from ..scene_structure import read_structure
from ..selection import selected_parts
from ..sheets import Sheets
from .crease_edits import check_limits
from .stage_edits import follow_marks


def connect_selected(sheets: Sheets, kind: Literal["hinge", "solder"], *, edge: int = 0) -> list[Notice]:
    """Connect the two selected faces, or those of a larger selection that touch.

    ``edge`` chooses among several coincident edges of two faces. Returns what the user should know.
    """
    from ....core.design.connection_search import coincident_edges, find_connections

    faces = selected_parts(sheets, "FACE")
    if len({sheet for sheet, _ in faces}) < 2:
        raise InputError(
            "Select a face on each of two sheets. To edit several sheets at once, select them in object "
            "mode, use Make Structure, and press Tab."
        )
    structure = read_structure(sheets.owner, modifiers=False).structure
    notices = []
    if len(faces) == 2:
        edges = coincident_edges(structure, *faces) if kind == "hinge" else []
        chosen = edges[edge % len(edges)] if len(edges) > 1 else None
        added = [Connection(faces[0], faces[1], kind, edge=chosen)]
        if chosen is not None:
            message = f"The faces share {len(edges)} edges. Choose the hinge with Edge in the redo panel."
            notices.append(Notice("several-hinge-edges", message))
        if any({c.first, c.second} == set(faces) for c in structure.connections):
            raise InputError(
                "These faces are connected already. Change or remove that connection in the list."
            )
    else:
        added = find_connections(structure, hinges=kind == "hinge", solders=kind == "solder", among=faces)
        if not added:
            contact = "share an edge" if kind == "hinge" else "lie on one another"
            raise InputError(f"No unconnected faces in the selection {contact}. Select just two faces.")
    return notices + add_connections(sheets, structure, added)


def connect_automatically(sheets: Sheets, **options: Any) -> tuple[list[Connection], list[Notice]]:
    """Add the connections that ``find_connections`` finds with these options."""
    from ....core.design.connection_search import find_connections

    structure = read_structure(sheets.owner, modifiers=False).structure
    added = find_connections(structure, **options)
    return added, add_connections(sheets, structure, added) if added else []


def add_connections(sheets: Sheets, structure: Structure, added: list[Connection]) -> list[Notice]:
    """Store more connections, if the structure is valid with them. Returns the notices about them."""
    mechanism = core.Mechanism(replace(structure, connections=(*structure.connections, *added)))
    sheets.prepare_marks()
    write_links(sheets, [*read_links(sheets), *(link_from(sheets, connection) for connection in added)])
    old = len(structure.connections)
    return [notice for notice in mechanism.notices if any(n >= old for n in notice.place.connections)]


def change_connection(sheets: Sheets, number: int, **values: float) -> list[Notice]:
    """Change some of a connection's hinge settings. Angles are radians, and NaN lifts a limit."""
    links = _links_with(sheets, number)
    before = links[number].values()
    after = check_limits(before | values)
    links[number].store(after)
    write_links(sheets, links)
    return follow_marks(sheets, {number: before["target"]}, after["target"] if after["stiffness"] else None)


def remove_connection(sheets: Sheets, number: int) -> None:
    """Remove one connection, even a stale one."""
    links = _links_with(sheets, number)
    write_links(sheets, links[:number] + links[number + 1 :])


def _links_with(sheets: Sheets, number: int) -> list[Link]:
    links = read_links(sheets)
    if not 0 <= number < len(links):
        raise InputError(f'"{sheets.name}" has {len(links)} connections, so none has the number {number}.')
    return links

"""Connections between sheets, as the entries of each object's ``rfs_connections``."""

import math
from dataclasses import dataclass
from typing import Any

import bpy

from ...core.base.errors import InputError
from ...core.schema.hinge_settings import HINGE_SETTINGS, connection_fields
from ...core.schema.structure import Connection
from .sheets import Sheets, whole_number

CONNECTIONS = "rfs_connections"
_REQUIRED = ("face", "sheet", "other_face", "type")
_NUMBERS = (*(setting.name for setting in HINGE_SETTINGS), "order")
_KEYS = {*_REQUIRED, *_NUMBERS, "edge", "stages", "marks"}
_FIX = "Remove the connection and connect the faces again."


@dataclass(eq=False)
class Link:
    """A copy of one stored entry. ``sheet`` is the place, among the sheets, of the object that has it."""

    sheet: int
    entry: dict[str, Any]

    def values(self) -> dict[str, float]:
        """Return the hinge settings as the core has them. A target alone implies a stiffness of 1."""
        entry = {"stiffness": float("target" in self.entry), **self.entry}
        convert = {s.name: math.radians if s.is_angle else float for s in HINGE_SETTINGS}
        return {
            s.name: convert[s.name](entry[s.name]) if s.name in entry else s.unmarked for s in HINGE_SETTINGS
        }

    def store(self, values: dict[str, float]) -> None:
        """Keep the hinge settings that differ from a free hinge's. Target and stiffness go together."""
        driven = ("target", "stiffness") if values["target"] or values["stiffness"] else ()
        for setting in HINGE_SETTINGS:
            value = float(values[setting.name])
            self.entry.pop(setting.name, None)
            if setting.name in driven or not (value == setting.unmarked or math.isnan(value)):
                self.entry[setting.name] = round(math.degrees(value), 12) if setting.is_angle else value


def read_links(sheets: Sheets) -> list[Link]:
    """Return the entries of all sheets, in the order in which connections are numbered."""
    links = [Link(sheet, entry) for sheet, obj in enumerate(sheets.objects) for entry in entries_of(obj)]
    if sheets.is_copy:
        # What was duplicated without its partner is no longer joined to it.
        links = [link for link in links if link.entry.get("sheet") in sheets.numbers]
    return sorted(links, key=_order)


def write_links(sheets: Sheets, links: list[Link]) -> None:
    """Replace all connections. They are numbered in the order given."""
    in_sheet_order = [link.sheet for link in links] == sorted(link.sheet for link in links)
    entries: list[list[dict[str, Any]]] = [[] for _ in sheets.objects]
    for order, link in enumerate(links):
        entry = {key: value for key, value in link.entry.items() if key != "order"}
        entries[link.sheet].append(entry if in_sheet_order else {**entry, "order": order})
    for obj, own in zip(sheets.objects, entries, strict=True):
        if own != entries_of(obj):
            obj.pop(CONNECTIONS, None)
            if own:
                obj[CONNECTIONS] = own
            obj.update_tag()


def entries_of(obj: bpy.types.Object) -> list[dict[str, Any]]:
    """Return plain copies of an object's entries."""
    stored = obj.get(CONNECTIONS, ())
    try:
        if not isinstance(stored, str) and not hasattr(stored, "keys"):
            return [entry.to_dict() for entry in stored]
    except (TypeError, AttributeError):
        pass
    raise InputError(
        f'The {CONNECTIONS} of "{obj.name}" must be a list of dictionaries, such as '
        '[{"face": 0, "sheet": 1, "other_face": 0, "type": "hinge"}].'
    )


def follow_link(sheets: Sheets, link: Link, number: int) -> Connection:
    """Return a link's connection, and bring the numbers and marks of the link (a copy) up to date."""
    entry = link.entry
    user = f'Connection {number} (on "{sheets.objects[link.sheet].name}")'
    _check_entry(entry, user)
    face, sheet, other_face = (whole_number(entry[key], f'{user}: "{key}"') for key in _REQUIRED[:3])
    other = sheets.index_of(sheet, user)
    ends = _edge_ends(sheets, link, user)
    parts = [(link.sheet, "FACE", face), (other, "FACE", other_face)]
    parts += [(link.sheet, "POINT", vertex) for vertex in ends]
    made_for, *marks = str(entry.get("marks", "")).split() or [""]
    marks += [""] * len(parts)
    if made_for != str(sheet):
        marks[1] = ""
    followed = [
        sheets.marks[at].follow(domain, index, mark, user, _FIX)
        for (at, domain, index), mark in zip(parts, marks, strict=False)
    ]
    face, other_face, *ends = (index for index, _ in followed)
    entry.update(face=face, other_face=other_face, marks=" ".join([str(sheet), *(m for _, m in followed)]))
    if ends:
        entry["edge"] = ends
    edge, settings = (ends[0], ends[1]) if ends else None, connection_fields(link.values())
    return Connection((link.sheet, face), (other, other_face), entry["type"], edge=edge, **settings)


def link_from(sheets: Sheets, connection: Connection) -> Link:
    """Return the marked entry that stores a connection."""
    entry: dict[str, Any] = {
        "face": int(connection.first[1]),
        "sheet": sheets.numbers[connection.second[0]],
        "other_face": int(connection.second[1]),
        "type": connection.type,
    }
    if connection.edge is not None:
        entry["edge"] = [int(vertex) for vertex in connection.edge]
    link = Link(int(connection.first[0]), entry)
    link.store({setting.name: setting.of_connection(connection) for setting in HINGE_SETTINGS})
    follow_link(sheets, link, 0)
    return link


def _order(link: Link) -> float:
    return link.entry["order"] if _is_number(link.entry.get("order")) else math.inf


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float)


def _check_entry(entry: dict[str, Any], user: str) -> None:
    for key in (key for key in entry if key not in _KEYS):
        choices = ", ".join((*_REQUIRED, "edge", *_NUMBERS[:-1]))
        raise InputError(f'{user} has the unknown key "{key}". Use {choices}.')
    for key in (key for key in _REQUIRED if key not in entry):
        raise InputError(f'{user} has no "{key}". Give it {", ".join(_REQUIRED)}.')
    for key in (key for key in _NUMBERS if key in entry and not _is_number(entry[key])):
        raise InputError(f'{user} has the "{key}" {entry[key]!r}. Give it a number.')


def _edge_ends(sheets: Sheets, link: Link, user: str) -> list[int]:
    """The chosen edge is two vertices, or an edge number, of the first sheet."""
    edge, data = link.entry.get("edge"), sheets.meshes[link.sheet]
    if edge is None:
        return []
    if isinstance(edge, int) and 0 <= edge < len(data.edges):
        return data.edges[edge].tolist()
    if isinstance(edge, list) and len(edge) == 2:
        return [whole_number(vertex, f'{user}: a vertex of "edge"') for vertex in edge]
    raise InputError(f'{user} has the "edge" {edge!r}. Give the two vertices of an edge of its face.')

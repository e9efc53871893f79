"""Make objects the sheets of a structure, and release them again."""

from collections.abc import Sequence
from typing import Any

import bpy

from ....core.base.errors import InputError
from ..anchors import SEED, SEED_MARK
from ..connections import CONNECTIONS, entries_of, read_links, write_links
from ..properties import settings_of
from ..sheets import COPY, SHEET, SOURCE, Sheets, check_version, find_sheets, is_sheet, sheet_number


def make_structure(objects: Sequence[bpy.types.Object], context: bpy.types.Context) -> Sheets:
    """Make meshes the sheets of one structure, in a collection of its own.

    If the first of them is a sheet already and the others are not, they join its structure. Sheets keep
    their seeds and connections, so this also turns duplicated sheets into a structure of their own.
    """
    meshes = [obj for obj in objects if obj.type == "MESH" and obj.get(SOURCE) is None]
    if not meshes:
        raise InputError("No mesh is selected. Select the meshes that are to be the sheets.")
    for obj in meshes:
        check_version(obj)
        if obj.library:
            raise InputError(f'"{obj.name}" is linked from another file. Make it local first.')
    host = _host(meshes)
    members = list(dict.fromkeys([*(host.objects if host else ()), *meshes]))
    groups = _groups(members)
    owners = [obj for obj in members if settings_of(obj).is_owner]
    staged = [obj for obj in owners if settings_of(obj).stages]
    if len(staged) > 1:
        raise InputError(
            f'The structures of "{staged[0].name}" and "{staged[1].name}" both have stages, and only one '
            "sequence can stay. Remove the stages of one of them."
        )
    for sheets in [sheets for group in groups if (sheets := find_sheets(group[0])).is_copy]:
        write_links(sheets, read_links(sheets))
    for obj in members:
        obj.pop(COPY, None)
    for obj in owners:
        settings_of(obj).is_owner = obj == (staged or owners)[0]
    _number(sorted(groups, key=lambda group: not any(settings_of(obj).is_owner for obj in group)))
    collection = host.collection if host else bpy.data.collections.new(f"{meshes[0].name} Structure")
    if host is None:
        context.scene.collection.children.link(collection)
    for obj in members:
        if collection not in obj.users_collection:
            homes = obj.users_collection
            collection.objects.link(obj)
            for home in homes:
                home.objects.unlink(obj)
    sheets = find_sheets(members[0])
    sheets.claim()
    return sheets


def release_sheet(obj: Any) -> None:
    """Take a sheet out of its structure, with the connections to it. Its creases stay marked."""
    sheets = find_sheets(obj)
    if obj == sheets.owner and len(sheets.objects) > 1 and sheets.settings.stages:
        raise InputError(f'"{obj.name}" keeps the stages of its structure. Remove the stages first.')
    index, number = sheets.objects.index(obj), sheet_number(obj)
    links = [link for link in read_links(sheets) if link.sheet != index and link.entry.get("sheet") != number]
    write_links(sheets, links)
    for key in (SHEET, COPY, SEED, SEED_MARK):
        obj.pop(key, None)
    if len(sheets.objects) > 1:
        settings_of(obj).anchor = "SEED"
    obj.update_tag()


def _host(meshes: list[bpy.types.Object]) -> Sheets | None:
    """Return the structure that the meshes join, if they are not to make a new one."""
    numbered = [obj for obj in meshes if is_sheet(obj)]
    try:
        host = find_sheets(numbered[0]) if numbered else None
    except InputError:
        return None
    return host if host and not host.is_copy and set(numbered) <= set(host.objects) else None


def _groups(objects: list[bpy.types.Object]) -> list[list[bpy.types.Object]]:
    """Group the objects whose sheet numbers refer to one another. A plain mesh is a group of its own."""
    groups: dict[object, list[bpy.types.Object]] = {}
    for obj in objects:
        entries_of(obj)
        groups.setdefault(find_sheets(obj).objects, []).append(obj)
    return sorted(groups.values(), key=lambda group: not is_sheet(group[0]))


def _number(groups: list[list[bpy.types.Object]]) -> None:
    """Shift each group's numbers past all that earlier groups have or name."""
    unused = None
    for group in groups:
        entries = [entries_of(obj) for obj in group]
        named = [entry["sheet"] for own in entries for entry in own if isinstance(entry.get("sheet"), int)]
        numbers = [*map(sheet_number, group), *named]
        shift = 0 if unused is None else unused - min(numbers)
        unused = max(numbers) + shift + 1
        for obj, own in zip(group, entries, strict=True):
            obj[SHEET] = sheet_number(obj) + shift
            if shift and own:
                obj[CONNECTIONS] = [_shifted(entry, shift) for entry in own]


def _shifted(entry: dict, shift: int) -> dict:
    if not isinstance(entry.get("sheet"), int):
        return entry
    shifted = {**entry, "sheet": entry["sheet"] + shift}
    made_for, _, marks = str(entry.get("marks", "")).partition(" ")
    if made_for == str(entry["sheet"]):
        shifted["marks"] = f"{shifted['sheet']} {marks}"
    return shifted

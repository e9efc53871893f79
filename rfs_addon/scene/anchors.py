"""The single faces and vertices that a structure names: seeds, and what is held still."""

from typing import Any

from ...core.base.errors import InputError
from ...core.schema.structure import Anchor
from .sheets import Sheets, whole_number

SEED, SEED_MARK = "rfs_seed", "rfs_seed_mark"
_HELD = {
    "FACET": ("held_facet", "FACE", "The held facet", "a face"),
    "FRAME": ("held_vertices", "POINT", "The held frame", "three vertices"),
}


def read_seed(sheets: Sheets, sheet: int, remember: bool) -> int:
    """Return the present number of a sheet's seed. ``remember`` stores it, with a fresh mark."""
    obj = sheets.objects[sheet]
    if obj.get(SEED) is None:
        return 0
    stored = whole_number(obj[SEED], f'The {SEED} of "{obj.name}"'), obj.get(SEED_MARK)
    fix = f"Select a face and use Set Seed, or assign {SEED} and delete {SEED_MARK}."
    present = sheets.marks[sheet].follow("FACE", *stored, "The seed", fix)
    if remember and present != stored:
        obj[SEED], obj[SEED_MARK] = present
    return present[0]


def write_seed(sheets: Sheets, sheet: int, face: int) -> None:
    obj = sheets.objects[sheet]
    obj[SEED], obj[SEED_MARK] = int(face), sheets.marks[sheet].make("FACE", int(face))
    obj.update_tag()


def read_anchor(sheets: Sheets, remember: bool) -> Anchor:
    settings = sheets.settings
    if settings.anchor not in _HELD:
        return Anchor(centered=settings.anchor == "CENTERED")
    field, domain, user, choice = _HELD[settings.anchor]
    fix = f"Select {choice} and use Hold Selected."
    parts = [read_part(sheets, part, domain, user, fix, remember) for part in getattr(settings, field)]
    if not parts:
        raise InputError(f"{user} has not been chosen. {fix}")
    return Anchor(facet=parts[0]) if domain == "FACE" else Anchor(frame=tuple(parts))


def write_anchor(sheets: Sheets, anchor: Anchor) -> None:
    settings = sheets.claim()
    settings.held_facet.clear()
    settings.held_vertices.clear()
    settings.anchor = "CENTERED" if anchor.centered else "SEED"
    if anchor.facet is not None:
        settings.anchor = "FACET"
        write_part(sheets, settings.held_facet.add(), "FACE", anchor.facet)
    for vertex in anchor.frame or ():
        settings.anchor = "FRAME"
        write_part(sheets, settings.held_vertices.add(), "POINT", vertex)
    sheets.owner.update_tag()


def read_part(sheets: Sheets, part: Any, domain: str, user: str, fix: str, remember: bool) -> tuple[int, int]:
    """Return the present (sheet, index) of a stored ``RFS_Part``."""
    sheet = sheets.index_of(part.sheet, user)
    present = sheets.marks[sheet].follow(domain, part.index, part.mark, user, fix)
    if remember and present != (part.index, part.mark):
        part.index, part.mark = present
    return sheet, present[0]


def write_part(sheets: Sheets, part: Any, domain: str, place: tuple[int, int]) -> None:
    sheet, index = map(int, place)
    part.sheet, part.index, part.mark = sheets.numbers[sheet], index, sheets.marks[sheet].make(domain, index)

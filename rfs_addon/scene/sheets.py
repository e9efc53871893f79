"""Which objects are the sheets of a structure."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import bpy

from ...core.base.errors import InputError
from .marks import Marks, give_identities
from .meshes import MeshData
from .properties import settings_of

SHEET = "rfs_sheet"
SOURCE = "rfs_source"
"""On an object made from a structure, such as a bake: a pointer to one of its sheets."""
COPY = "rfs_copy"
"""On a duplicated sheet: the number of its copy of the structure, then the sheet number that this is for."""
VERSION = "rfs_version"
FORMAT_VERSION = 1


@dataclass(frozen=True, eq=False)
class Sheets:
    """The objects of one structure, in sheet order. Do not keep it beyond an edit or an undo."""

    objects: tuple[bpy.types.Object, ...]
    collection: bpy.types.Collection
    is_copy: bool = field(default=False, kw_only=True)
    """Its sheets are duplicates of others in the collection."""

    @cached_property
    def owner(self) -> bpy.types.Object:
        """The sheet that keeps the settings of the whole structure, and so identifies it."""
        return next((obj for obj in self.objects if settings_of(obj).is_owner), self.objects[0])

    @property
    def settings(self) -> Any:
        return settings_of(self.owner)

    @property
    def name(self) -> str:
        is_own_collection = is_sheet(self.objects[0]) and not (
            self.is_copy or self.collection.is_embedded_data
        )
        return self.collection.name if is_own_collection else self.objects[0].name

    @cached_property
    def numbers(self) -> list[int]:
        """The ``rfs_sheet`` of each object."""
        return [sheet_number(obj) for obj in self.objects]

    @cached_property
    def meshes(self) -> list[MeshData]:
        return [MeshData(obj) for obj in self.objects]

    @cached_property
    def marks(self) -> list[Marks]:
        return [Marks(mesh) for mesh in self.meshes]

    def index_of(self, number: int, user: str) -> int:
        """Return the place in ``objects`` of the sheet with a number, which ``user`` names."""
        if number not in self.numbers:
            raise InputError(
                f'{user} names sheet {number}, but "{self.name}" has only the sheets {self.numbers}. '
                "Put that sheet back into the collection, or remove what names it."
            )
        return self.numbers.index(number)

    def prepare_marks(self) -> None:
        """Call before marking a face or a vertex, so that the mark can follow it through any edit."""
        for data in self.meshes:
            give_identities(data)
        self.claim()

    def claim(self) -> Any:
        """Return the settings in order to change them, and record the format on every sheet."""
        self.settings.modifier_choice = 1 if self.settings.use_modifiers else -1
        for obj in self.objects:
            obj[VERSION] = FORMAT_VERSION
        self.settings.is_owner = True
        return self.settings


def is_sheet(obj: bpy.types.Object | None) -> bool:
    return obj.get(SHEET) is not None


def source_of(obj: bpy.types.Object | None) -> bpy.types.Object | None:
    """Return the mesh that stands for an object: itself, or the sheet that it was made from."""
    if obj is None:
        return None
    for made in (obj, obj.parent):
        source = None if made is None or is_sheet(obj) else made.get(SOURCE)
        if isinstance(source, bpy.types.Object) and source.type == "MESH" and source.users_collection:
            return source
    return obj if obj.type == "MESH" else None


def active_sheet(context: bpy.types.Context) -> bpy.types.Object | None:
    """Return the mesh that stands for the active object, even while that is hidden."""
    return source_of(getattr(context, "active_object", None) or context.view_layer.objects.active)


def find_sheets(obj: bpy.types.Object | None) -> Sheets:
    """Return the structure that an object belongs to, without reading its meshes."""
    source = source_of(obj)
    if source is None:
        subject = "No object is active" if obj is None else f'"{obj.name}" is not a mesh'
        raise InputError(f"{subject}. Select a mesh, or a sheet of a structure.")
    homes = source.users_collection or (bpy.context.scene.collection,)
    objects, collection, is_copy = [source], homes[0], False
    if is_sheet(source) and source.users_collection:
        # Of several collections, the structure's is one whose sheet numbers do not clash.
        collection = max(homes, key=_fitness)
        key, objects = next(item for item in families(collection).items() if source in item[1])
        is_copy = key != (0, 0)
    for member in objects:
        check_version(member)
    return Sheets(tuple(sorted(objects, key=sheet_number)), collection, is_copy=is_copy)


def families(collection: bpy.types.Collection) -> dict[tuple[int, int], list[bpy.types.Object]]:
    """Return the structures in a collection, by their ``rfs_copy`` and their rank among those that share it.

    A duplicate has its original's sheet number and comes later in the collection. So the second of each
    number are a structure of their own, and so on.
    """
    found: dict[tuple[int, int], list[bpy.types.Object]] = {}
    seen: Counter[tuple[int, int]] = Counter()
    for obj in _members(collection):
        copy, _, made_for = str(obj.get(COPY, "")).partition(" ")
        key = int(copy) if copy.isdecimal() and made_for == str(sheet_number(obj)) else 0, sheet_number(obj)
        found.setdefault((key[0], seen[key]), []).append(obj)
        seen[key] += 1
    return found


def settle_copies(collection: bpy.types.Collection) -> None:
    """Note which duplicates belong together, so that later ones are not mixed up with them."""
    found = families(collection)
    fresh = [objects for (_, rank), objects in found.items() if rank]
    for copy, objects in enumerate(fresh, 1 + max((copy for copy, _ in found), default=0)):
        for obj in (obj for obj in objects if not obj.library):
            obj[COPY] = f"{copy} {sheet_number(obj)}"


def active_sheets(context: bpy.types.Context) -> Sheets | None:
    """Return the active structure's objects, or None. It is cheap enough for drawing."""
    try:
        return find_sheets(active_sheet(context))
    except InputError:
        return None


def sheet_number(obj: bpy.types.Object) -> int:
    return whole_number(obj.get(SHEET, 0), f'The {SHEET} of "{obj.name}"')


def whole_number(value: Any, subject: str) -> int:
    """Return a custom property as an int. Blender's own editor makes floats, so 2.0 is taken too."""
    if isinstance(value, int) or (isinstance(value, float) and value.is_integer() and abs(value) < 2**31):
        return int(value)
    raise InputError(f"{subject} is {value!r}. Give it a whole number.")


def check_version(obj: bpy.types.Object) -> None:
    version = whole_number(obj.get(VERSION, FORMAT_VERSION), f'The {VERSION} of "{obj.name}"')
    if version > FORMAT_VERSION:
        raise InputError(
            f'"{obj.name}" was set up by a newer Rigid Fold (format {version}; this one reads up to '
            f"{FORMAT_VERSION}). Update the add-on."
        )


def _members(collection: bpy.types.Collection) -> list[bpy.types.Object]:
    return [obj for obj in collection.objects if obj.type == "MESH" and is_sheet(obj)]


def _fitness(collection: bpy.types.Collection) -> tuple[bool, int, bool]:
    numbers = [str(obj[SHEET]) for obj in _members(collection)]
    return len(set(numbers)) == len(numbers), len(numbers), not collection.is_embedded_data

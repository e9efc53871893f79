"""Which objects are the sheets of a structure."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import bpy

from ...core.base.errors import InputError
from .marks import Marks, give_identities
from .meshes import MeshData
from .properties import settings_of

SHEET = "rfs_sheet"
SOURCE = "rfs_source"
"""On an object made from a structure, such as a bake: a pointer to one of its sheets."""
VERSION = "rfs_version"
FORMAT_VERSION = 1


@dataclass(frozen=True, eq=False)
class Sheets:
    """The objects of one structure, in sheet order. Do not keep it beyond an edit or an undo."""

    objects: tuple[bpy.types.Object, ...]
    collection: bpy.types.Collection

    @cached_property
    def owner(self) -> bpy.types.Object:
        """The sheet that keeps the settings of the whole structure, and so identifies it."""
        return next((obj for obj in self.objects if settings_of(obj).is_owner), self.objects[0])

    @property
    def settings(self) -> Any:
        return settings_of(self.owner)

    @property
    def name(self) -> str:
        is_own_collection = is_sheet(self.objects[0]) and not self.collection.is_embedded_data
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
    objects, collection = [source], homes[0]
    if is_sheet(source) and source.users_collection:
        # Of several collections, the structure's is one whose sheet numbers do not clash.
        collection = max(homes, key=_fitness)
        objects = sorted(_members(collection), key=sheet_number)
    for member in objects:
        check_version(member)
    for first, second in pairwise(objects):
        if sheet_number(first) == sheet_number(second):
            raise InputError(
                f'"{first.name}" and "{second.name}" are both sheet {sheet_number(first)} of '
                f'"{collection.name}". Select the sheets that belong together and use Make Structure, '
                f"or give one another {SHEET}."
            )
    return Sheets(tuple(objects), collection)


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

"""Which objects are the bake of which sheets.

The scene keeps the list, by pointers. So it survives renaming, and a copy that the user makes of a bake
or of a sheet is not on it and is never replaced.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

import bpy

from ...core.base.errors import InputError
from .fingerprint import fingerprint
from .sheets import find_sheets
from .workspace import remove_unused

FOLD = "Fold"
"""The custom property that poses a shape-key bake."""
FOLD_PATH = f'["{FOLD}"]'
VERSION = 1
_RECORDS = "rfs_bakes"


def _fact(name: str) -> Any:
    return property(lambda bake: bake._record[name])


@dataclass(frozen=True)
class Bake:
    """A bake in a scene. It is valid until it is cleared or replaced, or the user undoes a step."""

    scene: Any
    key: str

    mode = _fact("mode")
    gap = _fact("gap")
    """The widest opening of a hinge in a baked frame, over the median edge length."""
    error = _fact("error")
    """Halfway between frames: how far an edge shrinks or a hinge opens, over the median edge length."""
    bend = _fact("bend")
    """The largest angle by which a panel bends, in degrees. It is 0 for a rigid motion."""

    @property
    def _record(self) -> Any:
        return self.scene[_RECORDS][self.key]

    @property
    def objects(self) -> list[Any]:
        """The baked objects that the user has not deleted, a parent before its children."""
        # A deleted object lingers, outside the scene, for as long as the record points to it.
        present = set(self.scene.objects)
        return [obj for obj in self._record["objects"] if obj in present]

    @property
    def root(self) -> Any:
        """The mesh with the shape keys or the bodies' parent, or None once the user has deleted it."""
        root = self._record["objects"][0]
        return root if root is not None and root.name in self.scene.objects else None

    @property
    def sources(self) -> list[Any]:
        return [entry["object"] for entry in self._record["sources"] if entry.get("object") is not None]

    @property
    def frames(self) -> range:
        """The scene's frames on which the poses were keyed."""
        return range(self._record["start"], self._record["start"] + self._record["frames"])

    @property
    def is_stale(self) -> bool:
        """Whether the structure has changed since it was baked."""
        return _fingerprint(self.sources) != self._record["fingerprint"]

    @property
    def in_shot(self) -> bool:
        """Whether a shot has given it paper and separated its layers."""
        return bool(self._record.get("in_shot"))

    def mark_in_shot(self) -> None:
        self._record["in_shot"] = True

    def summary(self) -> str:
        """Return how exact the bake is, in a sentence or two."""
        fault = "edges shrink" if self.mode == "SHAPE_KEYS" else "hinges open"
        bent = f"Not rigid: panels bend by up to {self.bend:.3g}°. " if self.bend else ""
        return f"{bent}Between frames, {fault} by up to {100 * self.error:.2g}% of the median edge."

    def clear(self) -> None:
        """Remove the baked objects, and show the sheets as they were."""
        record = self._record
        for entry in record["sources"]:
            if (source := entry.get("object")) is not None:
                if source.display_type == "WIRE":
                    source.display_type = entry["display_type"]
                source.hide_render = source.hide_render and bool(entry["hide_render"])
        objects = {obj for obj in record["objects"] if obj is not None}
        collection = record.get("collection")
        del self.scene[_RECORDS][self.key]
        if not self.scene[_RECORDS]:
            del self.scene[_RECORDS]
        _remove_objects(objects)
        if collection is not None and not collection.objects and not collection.children:
            bpy.data.collections.remove(collection)


def add_record(scene: Any, objects: Sequence[Any], sources: Sequence[Any], **facts: Any) -> Bake:
    """List a new bake in the scene. Its sheets step back: wireframes that do not render."""
    if _RECORDS not in scene:
        scene[_RECORDS] = {}
    key = next(key for key in map(str, count()) if key not in scene[_RECORDS])
    shown = [{"object": s, "display_type": s.display_type, "hide_render": s.hide_render} for s in sources]
    facts["fingerprint"] = _fingerprint(sources)
    scene[_RECORDS][key] = {"version": VERSION, "objects": list(objects), "sources": shown, **facts}
    for source in sources:
        if source.library is None:
            source.display_type, source.hide_render = "WIRE", True
    return Bake(scene, key)


def bakes(scene: Any) -> list[Bake]:
    """Return the scene's bakes, but for those that a newer Rigid Fold made."""
    records = scene.get(_RECORDS, {})
    return [Bake(scene, key) for key, record in records.items() if record["version"] <= VERSION]


def bakes_at(scene: Any, objects: Sequence[Any]) -> list[Bake]:
    """Return the bakes that any of some objects is a sheet or a part of."""
    chosen = set(objects)
    return [bake for bake in bakes(scene) if not chosen.isdisjoint(bake.sources + bake.objects)]


def check_replaceable(scene: Any, earlier: Sequence[Bake]) -> None:
    """Raise an InputError if some earlier bake cannot be removed safely."""
    if len(bakes(scene)) < len(scene.get(_RECORDS, {})):
        raise InputError("This scene holds a bake from a newer Rigid Fold. Update the add-on to bake here.")
    check_object_mode(earlier)


def check_object_mode(chosen: Sequence[Bake]) -> None:
    """Raise an InputError if the user is editing a baked object."""
    for obj in (obj for bake in chosen for obj in bake.objects if obj.mode != "OBJECT"):
        raise InputError(f'The baked object "{obj.name}" is being edited. Switch it to Object Mode first.')


def _fingerprint(sources: Sequence[Any]) -> str:
    try:
        return str(fingerprint(find_sheets(sources[0]))) if sources else ""
    except InputError:
        return ""


def _remove_objects(objects: set[Any]) -> None:
    """Remove objects with the meshes and actions that only they use. What hangs on them stays in place."""
    for child in bpy.data.objects:
        if child.parent in objects and child not in objects:
            place = child.matrix_world.copy()
            child.parent = None
            child.matrix_world = place
    data = [obj.data for obj in objects] + [
        obj.animation_data.action for obj in objects if obj.animation_data
    ]
    bpy.data.batch_remove(objects)
    remove_unused(data)

"""Which objects are the bake of which sheets.

A bake's root keeps its record, so the record goes wherever the bake is appended or copied. The root and
its sheets point to each other. Where only one of them points, that one is a copy that the user made, and
it is never replaced.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import bpy
import numpy as np

from ...core.base.errors import InputError
from .fingerprint import fingerprint, placement
from .sheets import SOURCE, find_sheets
from .stage_records import TIMING
from .workspace import remove_unused

FOLD = "Fold"
"""The custom property that poses a shape-key bake."""
FOLD_PATH = f'["{FOLD}"]'
MODES = ("SHAPE_KEYS", "OBJECTS", "ARMATURE")
SHEET_ATTRIBUTE, BODY_ATTRIBUTE = "rfs_face_sheet", "rfs_face_body"
"""On the faces of a bake: the sheet that each came from, and on a skin the body that it moves with."""
BONE = "Body "
"""With a body's number, it names its bone and its vertex group."""
VERSION = 2
RECORD = "rfs_bake"
"""On a root: the record. On a collection: that it was made for a bake."""
_ROOT = "rfs_part_of"
BAKED = "rfs_baked"
"""On a sheet: its bake's root, and how the sheet was shown before."""
_SCENE_RECORDS = "rfs_bakes"
"""Version 1 kept its records in the scene."""
_MOVED = 1e-4


def _fact(name: str) -> Any:
    return property(lambda bake: bake.record[name])


@dataclass(frozen=True, eq=False)
class Bake:
    """A bake in a scene. It is valid until it is cleared or replaced, or the user undoes a step."""

    scene: Any
    root: Any
    """The mesh with the shape keys, the bodies' parent or the armature."""
    record: Any

    mode = _fact("mode")
    gap = _fact("gap")
    """The widest opening of a hinge in a baked frame, over the median edge length."""
    error = _fact("error")
    """Halfway between frames: how far an edge changes or a hinge opens, over the median edge length."""
    bend = _fact("bend")
    """The largest angle by which a panel bends, in degrees. It is 0 for a rigid motion."""

    @cached_property
    def parts(self) -> list[Any]:
        """The bodies or the skin, with those that the user has deleted."""
        if self.record["version"] == 1:
            return [obj for obj in self.record["objects"][1:] if obj is not None]
        return [
            obj for obj in self.record.get("parts", ()) if obj is not None and obj.get(_ROOT) == self.root
        ]

    @cached_property
    def objects(self) -> list[Any]:
        """The root, and the parts that are in the scene."""
        present = set(self.scene.objects) if self.parts else set()
        return [self.root, *(obj for obj in self.parts if obj in present)]

    @property
    def meshes(self) -> list[Any]:
        return [obj for obj in self.objects if obj.type == "MESH"]

    @property
    def sources(self) -> list[Any]:
        """The sheets whose next bake updates this one. A copy has none."""
        sheets = [
            entry["object"] for entry in self.record.get("sources", ()) if entry.get("object") is not None
        ]
        if self.record["version"] == 1:
            return sheets
        return [sheet for sheet in sheets if sheet.library or _root_of(sheet) == self.root]

    @property
    def frames(self) -> range:
        """The scene's frames on which the poses were keyed."""
        return range(self.record["start"], self.record["start"] + self.record["frames"])

    @property
    def played_frames(self) -> range:
        """From its first keyframe to its last, wherever the animator has moved them."""
        actions = {obj.animation_data.action for obj in self.objects if obj.animation_data} - {None}
        ends = [frame for action in actions for frame in action.frame_range]
        ends = ends or [self.scene.frame_start, self.scene.frame_end]
        return range(int(np.floor(min(ends))), int(np.ceil(max(ends))) + 1)

    @property
    def is_stale(self) -> bool:
        """Whether the structure has changed since it was baked. Moving it as a whole is no change."""
        if not self.sources or "fingerprint" not in self.record:
            return False
        now = _state(self.sources, placed=self.record["version"] == 1)
        then = np.array(self.record.get("placement", now["placement"]))
        is_moved = len(then) != len(now["placement"]) or not np.allclose(
            now["placement"], then, _MOVED, _MOVED
        )
        return is_moved or now["fingerprint"] != self.record["fingerprint"]

    @property
    def in_shot(self) -> bool:
        """Whether a shot has given it paper and separated its layers."""
        return bool(self.record.get("in_shot"))

    def summary(self) -> str:
        """Return how exact the bake is, in a sentence or two."""
        fault = {"SHAPE_KEYS": "edges shrink", "OBJECTS": "hinges open", "ARMATURE": "edges change"}[
            self.mode
        ]
        bent = f"Not rigid: panels bend by up to {self.bend:.3g}°. " if self.bend else ""
        if strain := self.record.get("strain"):
            bent = f"Paper, not rigid: its strain is {strain[0]:.2%} on average and {strain[1]:.0%} at most. "
        percent = float(f"{100 * self.error:.2g}")
        between = f"Between frames, {fault} by up to {percent:g}% of the median edge."
        return bent + (between if np.isfinite(self.error) else "Bake again to measure it.")

    def release(self) -> None:
        """Part the bake from its sheets, and show those as they were."""
        for sheet in self.sources:
            shown = next(entry for entry in self.record["sources"] if entry.get("object") == sheet)
            _show_again(sheet, shown)
        records = self.scene.get(_SCENE_RECORDS, {})
        for key in [key for key, record in records.items() if record["objects"][0] == self.root]:
            del records[key]
        if _SCENE_RECORDS in self.scene and not records:
            del self.scene[_SCENE_RECORDS]

    def clear(self) -> None:
        """Remove the baked objects, and show the sheets as they were."""
        objects = {self.root, *self.parts} - {None}
        homes = {home for home in getattr(self.root, "users_collection", ()) if RECORD in home}
        homes |= {self.record.get("collection")} - {None}
        self.release()
        remove_objects(objects)
        bpy.data.batch_remove([home for home in homes if not home.objects and not home.children])


def add_record(scene: Any, root: Any, parts: Sequence[Any], sources: Sequence[Any], **facts: Any) -> Bake:
    """Make objects a bake. Its sheets step back: wireframes that do not render."""
    sheets = [{"object": sheet} for sheet in sources]
    root[RECORD] = {"version": VERSION, "parts": list(parts), "sources": sheets, **_state(sources), **facts}
    for part in parts:
        part[_ROOT] = root
    if sources:
        root[SOURCE] = sources[0]
    for sheet in (sheet for sheet in sources if sheet.library is None):
        _show_again(sheet)
        sheet[BAKED] = {"root": root, "display_type": sheet.display_type, "hide_render": sheet.hide_render}
        sheet.display_type, sheet.hide_render = "WIRE", True
    return Bake(scene, root, root[RECORD])


def bakes(scene: Any) -> list[Bake]:
    """Return the scene's bakes, but for those that a newer Rigid Fold made."""
    present = set(scene.objects)
    return [bake for bake in _recorded(scene) if bake.root in present and bake.record["version"] <= VERSION]


def bakes_at(scene: Any, objects: Sequence[Any]) -> list[Bake]:
    """Return the bakes that any of some objects is a sheet or a part of."""
    chosen = set(objects)
    return [bake for bake in bakes(scene) if not chosen.isdisjoint([bake.root, *bake.sources, *bake.parts])]


def earlier_bakes(scene: Any, sheets: Sequence[Any]) -> list[Bake]:
    """Return the bakes that a new one of some sheets replaces, even deleted ones. Raises if it cannot."""
    found = [bake for bake in _recorded(scene, bpy.data.objects) if not set(sheets).isdisjoint(bake.sources)]
    for bake in found:
        if bake.record["version"] > VERSION:
            raise InputError(
                "This structure has a bake from a newer Rigid Fold. Update the add-on to bake it."
            )
        if bake.root is not None and (bake.root.library or bake.root.override_library):
            raise InputError(f'The bake "{bake.root.name}" is linked from another file. Make it local first.')
    check_object_mode([bake for bake in found if bake.root is not None])
    return found


def check_object_mode(chosen: Sequence[Bake]) -> None:
    """Raise an InputError if the user is editing a baked object."""
    for obj in (obj for bake in chosen for obj in bake.objects if obj.mode != "OBJECT"):
        raise InputError(f'The baked object "{obj.name}" is being edited. Switch it to Object Mode first.')


def show_unbaked(scene: Any) -> None:
    """Show again the sheets whose bake was deleted, and the copies of baked sheets."""
    for bake in [
        bake for bake in _recorded(scene, ()) if bake.root is None or not bake.root.users_collection
    ]:
        bake.release()
    baked = {sheet for bake in bakes(scene) for sheet in bake.sources}
    for sheet in [obj for obj in scene.objects if BAKED in obj and obj not in baked and not obj.library]:
        root = _root_of(sheet)
        owners = [entry.get("object") for entry in root.get(RECORD, {}).get("sources", ())] if root else []
        if sheet not in owners:
            _show_again(sheet)
        elif not root.users_collection and not sheet[BAKED].get("is_shown"):
            # The pointer stays, so that the next bake removes what is left of this one.
            _show_again(sheet)
            sheet[BAKED] = {"root": root, "is_shown": True}


def show_as(sheet: Any, display_type: str) -> None:
    """Set how a sheet is displayed: now, or once its bake no longer stands in for it."""
    if "display_type" in sheet.get(BAKED, ()):
        sheet[BAKED]["display_type"] = display_type
    else:
        sheet.display_type = display_type


def remove_objects(objects: set[Any], others: Sequence[Any] = ()) -> None:
    """Remove objects, and their data and ``others`` if unused. What hangs on them stays in place."""
    for child in bpy.data.objects:
        if child.parent in objects and child not in objects:
            place = child.matrix_world.copy()
            child.parent = None
            child.matrix_world = place
    blocks = {*others, *(block for obj in objects for block in owned_blocks(obj))}
    actions = {block for block in blocks if isinstance(block, bpy.types.Action)}
    data = blocks - actions
    bpy.data.batch_remove(objects)
    # Shape keys use an action until their mesh is gone.
    remove_unused(data)
    remove_unused(actions)


def owned_blocks(obj: Any) -> list[Any]:
    """Return an object's data and the actions of both."""
    animated = [
        block for block in (obj, getattr(obj.data, "shape_keys", None)) if block and block.animation_data
    ]
    return [obj.data, *(block.animation_data.action for block in animated)]


def _recorded(scene: Any, objects: Any = None) -> Iterator[Bake]:
    listed = [Bake(scene, record["objects"][0], record) for record in scene.get(_SCENE_RECORDS, {}).values()]
    yield from listed
    taken = {obj for bake in listed for obj in (bake.root, *bake.sources)}
    for obj in scene.objects if objects is None else objects:
        if RECORD in obj:
            yield Bake(scene, obj, obj[RECORD])
        elif SOURCE in obj and obj not in taken and (record := _appended_record(scene, obj, taken)):
            taken.add(obj[SOURCE])
            yield Bake(scene, obj, record)


def _appended_record(scene: Any, root: Any, taken: set[Any]) -> dict[str, Any] | None:
    """A bake of version 1 left its record behind when it was appended. Its sheet still stands back."""
    sheet = root[SOURCE]
    is_free = isinstance(sheet, bpy.types.Object) and sheet not in taken and sheet.get(BAKED) is None
    if not (is_free and sheet.hide_render and sheet.display_type == "WIRE" and root.name in scene.objects):
        return None
    parts = [obj for obj in root.children if obj.type == "MESH" and SHEET_ATTRIBUTE in obj.data.attributes]
    is_keyed = root.type == "MESH" and FOLD in root
    timed = root if is_keyed else next(iter(parts), None)
    if not (timed and timed.animation_data and timed.animation_data.action):
        return None
    start, end = map(round, timed.animation_data.action.frame_range)
    shown = {"object": sheet, "display_type": "TEXTURED", "hide_render": False}
    facts = {
        "mode": MODES[not is_keyed],
        "start": start,
        "frames": end - start + 1,
        "bend": root.get("rfs_bent", 0),
    }
    return {
        "version": 1,
        "objects": [root, *parts],
        "sources": [shown],
        "gap": np.nan,
        "error": np.nan,
        **facts,
    }


def _root_of(sheet: Any) -> Any:
    return sheet.get(BAKED, {}).get("root")


def _show_again(sheet: Any, recorded: Any = None) -> None:
    if sheet.library is not None:
        return
    shown = sheet.get(BAKED, recorded)
    if shown is not None and "display_type" in shown:
        if sheet.display_type == "WIRE":
            sheet.display_type = shown["display_type"]
        sheet.hide_render = sheet.hide_render and bool(shown["hide_render"])
    if BAKED in sheet:
        del sheet[BAKED]


def _state(sources: Sequence[Any], *, placed: bool = False) -> dict[str, Any]:
    try:
        sheets = find_sheets(sources[0] if sources else None)
        timed = () if placed else (sheets.settings, *sheets.settings.stages)
        timing = "".join(f" {getattr(stored, key, 0)}" for stored in timed for key in TIMING)
        return {
            "fingerprint": f"{fingerprint(sheets, placed=placed)}{timing}",
            "placement": placement(sheets).tolist(),
        }
    except InputError:
        return {"fingerprint": "", "placement": [0.0]}

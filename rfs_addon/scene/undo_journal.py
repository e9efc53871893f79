"""Undo in edit mode, for the settings that are kept on objects.

Blender's undo steps in edit mode hold the meshes and nothing else. So a change of the settings writes a
revision number into the edited meshes, and after an undo the settings of that revision are put back.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import bpy
import numpy as np
from bpy.app.handlers import persistent

from ...core.base.errors import InputError
from .anchors import SEED, SEED_MARK
from .connections import CONNECTIONS, entries_of
from .meshes import MeshData
from .properties import settings_of
from .sheets import SHEET, SOURCE, VERSION, find_sheets
from .stage_records import goals_of, new_goal

_REVISION = ".rfs_revision"
_KEYS = (SHEET, SEED, SEED_MARK, VERSION)
_UNRECORDED = ("rna_type", "preview", "fold", "use_modifiers")
_journal: dict[frozenset[int], dict[int, Any]] = {}
"""For each set of objects that was edited together, and each revision: the settings by object."""


@contextmanager
def journalled(context: Any) -> Iterator[None]:
    """Let an undo in edit mode take back what is done to the settings within."""
    edited = _edited(context)
    before = _snapshot(edited) if edited else None
    yield
    if edited and (after := _snapshot(edited)) != before:
        revisions, number = _journal.setdefault(_uids(edited), {}), _revision(edited)
        revisions[number], revisions[number + 1] = before, after
        for data in map(MeshData, edited):
            data.set(_REVISION, np.full(data.count("POINT"), number + 1), "POINT")


@persistent
def before_undo(*arguments: Any) -> None:
    """Keep what was typed into the sidebar since the last revision."""
    objects = _by_uid() if _journal else {}
    for uids, revisions in _journal.items():
        if uids <= objects.keys():
            edited = [objects[uid] for uid in uids]
            revisions[_revision(edited)] = _snapshot(edited)


@persistent
def after_undo(*arguments: Any) -> None:
    edited = _edited(bpy.context)
    revisions = _journal.get(_uids(edited))
    wanted = revisions and revisions.get(_revision(edited))
    if not wanted or wanted == _snapshot(edited):
        return
    objects, goals = _by_uid(), {goal for obj in edited for goal in goals_of(find_sheets(obj))}
    for uid, (values, connections, settings) in wanted.items():
        if (obj := objects.get(uid)) is not None:
            for key, value in (*values.items(), (CONNECTIONS, connections or None)):
                obj.pop(key, None)
                if value is not None:
                    obj[key] = value
            _restore(settings_of(obj), settings)
            obj.update_tag()
    made_for_steers = [goal for goal in goals if goal.get(SOURCE) is not None]
    bpy.data.batch_remove([goal for goal in made_for_steers if goal.users <= len(goal.users_collection)])


def forget_journal() -> None:
    _journal.clear()


def _edited(context: Any) -> list[Any]:
    active = context.view_layer.objects.active
    is_editing = active is not None and active.type == "MESH" and active.mode == "EDIT"
    return [obj for obj in context.view_layer.objects if obj.mode == "EDIT"] if is_editing else []


def _uids(objects: list[Any]) -> frozenset[int]:
    return frozenset(obj.session_uid for obj in objects)


def _by_uid() -> dict[int, Any]:
    return {obj.session_uid: obj for obj in bpy.data.objects}


def _revision(edited: list[Any]) -> int:
    return int(max(MeshData(obj).values(_REVISION, "POINT").max(initial=0) for obj in edited))


def _snapshot(edited: list[Any]) -> dict[int, Any]:
    state = {}
    with suppress(InputError):
        for obj in {sheet for one in edited for sheet in find_sheets(one).objects}:
            state[obj.session_uid] = (
                {key: obj.get(key) for key in _KEYS},
                entries_of(obj),
                _plain(settings_of(obj)),
            )
    return state


def _plain(value: Any) -> Any:
    if isinstance(value, bpy.types.Object):
        place = value.matrix_basis.copy(), value.matrix_parent_inverse.copy()
        return value.name, value.empty_display_size, *place
    if isinstance(value, bpy.types.PropertyGroup):
        names = [name for name in value.bl_rna.properties.keys() if name not in _UNRECORDED]  # noqa: SIM118
        return {name: _plain(getattr(value, name)) for name in names}
    return list(map(_plain, value)) if isinstance(value, bpy.types.bpy_prop_collection) else value


def _restore(group: Any, values: dict[str, Any]) -> None:
    for name, value in values.items():
        if isinstance(value, dict):
            _restore(getattr(group, name), value)
        elif isinstance(value, list):
            getattr(group, name).clear()
            for item in value:
                _restore(getattr(group, name).add(), item)
        elif isinstance(value, tuple):
            setattr(group, name, bpy.data.objects.get(value[0]) or _lost_goal(group.id_data, *value))
        else:
            setattr(group, name, value)


def _lost_goal(owner: Any, name: str, size: float, basis: Any, parent_inverse: Any) -> Any:
    goal = new_goal(find_sheets(owner), name, size)
    goal.matrix_basis, goal.matrix_parent_inverse = basis, parent_inverse
    return goal

"""Keep the scene's records true as objects are duplicated and deleted, files opened and steps undone."""

from contextlib import ExitStack, suppress
from typing import Any

import bpy
from bpy.app.handlers import persistent

from ...core.base.errors import InputError
from ..bake.fold_value import span_weights
from ..registration import enlist
from ..scene import undo_journal
from ..scene.bake_records import BAKED, FOLD, RECORD, show_unbaked
from ..scene.curves import IS_LAYERED
from ..scene.evaluation import update_transforms
from ..scene.sheets import is_sheet, settle_copies

_counts: dict[int, int] = {}
"""How many objects each scene had when it was last looked at."""


@persistent
def _on_change(scene: Any, graph: Any) -> None:
    scene = scene.original
    if _counts.get(scene.session_uid) != (count := len(scene.objects)):
        _counts[scene.session_uid] = count
        show_unbaked(scene)
        for collection in (scene.collection, *scene.collection.children_recursive):
            with suppress(InputError):
                settle_copies(collection)
    # With layered actions, the shape keys share the Fold value's action and so its length.
    if not IS_LAYERED and graph.id_type_updated("ACTION"):
        for obj in (obj for obj in scene.objects if RECORD in obj and FOLD in obj and not obj.library):
            span_weights(obj)


@persistent
def _on_load(*arguments: Any) -> None:
    _counts.clear()
    undo_journal.forget_journal()
    update_transforms(obj for obj in bpy.context.scene.objects if is_sheet(obj) or obj.get(BAKED))


def register(undo: ExitStack) -> None:
    handlers = bpy.app.handlers
    enlist(undo, handlers.depsgraph_update_post, _on_change)
    enlist(undo, handlers.load_post, _on_load)
    for before, after in ((handlers.undo_pre, handlers.undo_post), (handlers.redo_pre, handlers.redo_post)):
        enlist(undo, before, undo_journal.before_undo)
        enlist(undo, after, undo_journal.after_undo)

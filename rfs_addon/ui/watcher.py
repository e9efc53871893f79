"""Keep the overlay, the analysis and the preview in step with the scene as it is edited."""

import time
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

import bpy
from bpy.app.handlers import persistent

from ...core.base.errors import Cancelled
from .. import jobs
from ..operators.base_operators import redraw
from ..preview import slider
from ..preview.analyses import (
    analysis_work,
    current_analysis,
    forget_analyses,
    keep,
    last_analysis,
    safe_fingerprint,
)
from ..preview.findings import current_findings, forget_findings, last_findings
from ..registration import enlist
from ..scene.evaluation import has_shaping
from ..scene.properties import slide_listeners
from ..scene.sheets import Sheets, active_sheets
from . import overlay

_LIVE = 0.3
"""Seconds within which a changed structure must solve for its preview to follow by itself."""


@dataclass
class _State:
    drawing: overlay.Drawing | None = None
    drawn: Any = None
    """What the drawing was made from."""
    tried: Any = None
    """The last structure for which the preview tried to follow."""
    cost: float = 0.0


_state = _State()


@persistent
def poke(*arguments: Any) -> None:
    """Catch up soon. The wait grows with the last cost, so that editing a large mesh stays fluid."""
    if not bpy.app.background and not bpy.app.timers.is_registered(catch_up):
        bpy.app.timers.register(catch_up, first_interval=min(0.02 + 4 * _state.cost, 1.0))


def catch_up() -> float | None:
    """Bring all up to date for the active structure. Returns the time after which to try again, if any."""
    context: Any = bpy.context
    started, sheets = time.perf_counter(), active_sheets(context)
    is_busy = bool(jobs.running) or any(window.modal_operators for window in context.window_manager.windows)
    if not is_busy:
        slider.end_all_previews(only_orphans=True)
        slider.end_copied_previews(context.scene)
    if sheets is None:
        return None
    options = context.window_manager.rigid_fold
    source = sheets.owner.session_uid, safe_fingerprint(sheets)
    layers = [getattr(options, f"show_{layer}") for layer in overlay.LAYERS]
    wanted = source, sheets.settings.active_stage, layers
    changed = wanted != _state.drawn
    # What modifiers make is read through objects of our own, which must not come and go under a running tool.
    must_wait = is_busy and changed and has_shaping(sheets)
    if options.show_overlay and changed and not must_wait:
        _state.drawing, _state.drawn = overlay.make_drawing(sheets, options), wanted
    if not is_busy and last_findings(sheets).fingerprint not in (None, source[1]):
        current_findings(sheets)
        changed = True
    analysis = last_analysis(sheets)
    if analysis is not None:
        analysis.is_outdated = analysis.fingerprint != source[1]
    _state.cost = time.perf_counter() - started
    is_behind = sheets.settings.fold > 0 and not slider.is_current(sheets)
    is_behind = is_behind and (
        source != _state.tried
        or (analysis is not None and slider.preview_of(sheets) is not None and not analysis.is_outdated)
    )
    if is_behind and not is_busy:
        _state.tried = source
        _follow(sheets)
    if changed or is_behind or not options.show_overlay:
        redraw(context)
    return 0.25 if must_wait or (is_behind and is_busy) else None


def _follow(sheets: Sheets) -> None:
    analysis = current_analysis(sheets)
    if analysis is None:
        deadline = time.perf_counter() + _LIVE
        try:
            found = analysis_work(sheets.owner, thorough=False)(cancel=lambda: time.perf_counter() > deadline)
        except Cancelled:
            return
        analysis = keep(sheets.owner, found)
    slider.refresh(sheets, analysis)


def _draw() -> None:
    context: Any = bpy.context
    if not (context.window_manager.rigid_fold.show_overlay and context.space_data.overlay.show_overlays):
        return
    sheets = active_sheets(context)
    if sheets is None or not any(obj.visible_get(viewport=context.space_data) for obj in sheets.objects):
        return
    if _state.drawing is None or _state.drawing.owner != sheets.owner.session_uid:
        poke()
    else:
        overlay.draw(_state.drawing, sheets, context)


@persistent
def _on_load(*arguments: Any) -> None:
    forget_analyses()
    forget_findings()
    _state.drawing = _state.drawn = _state.tried = None


def _shut_down() -> None:
    if hasattr(bpy.data, "objects"):
        slider.end_all_previews()
    if bpy.app.timers.is_registered(catch_up):
        bpy.app.timers.unregister(catch_up)
    _on_load()


def register(undo: ExitStack) -> None:
    handlers = bpy.app.handlers
    undo.callback(_shut_down)
    enlist(undo, slide_listeners, slider.slide)
    enlist(undo, handlers.load_post, _on_load)
    for handler in (handlers.depsgraph_update_post, handlers.undo_post, handlers.redo_post):
        enlist(undo, handler, poke)
    # Without a window nothing is drawn, and the bpy module of Blender 4 crashes at exit over the handler.
    if not bpy.app.background:
        handle = bpy.types.SpaceView3D.draw_handler_add(_draw, (), "WINDOW", "POST_VIEW")
        undo.callback(bpy.types.SpaceView3D.draw_handler_remove, handle, "WINDOW")

"""Keep the overlay, the analysis and the preview in step with the scene as it is edited."""

import time
from dataclasses import dataclass
from typing import Any

import bpy
from bpy.app.handlers import persistent

from ..core.base.errors import InputError
from . import jobs, overlay, slider
from .analysis import analysis_work, current_analysis, forget_analyses, keep, last_analysis, safe_fingerprint
from .operators.base import redraw
from .scene.sheets import Sheets, active_sheet, find_sheets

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
    handle: Any = None


_state = _State()


def poke() -> None:
    """Catch up soon. The wait grows with the last cost, so that editing a large mesh stays fluid."""
    if not bpy.app.background and not bpy.app.timers.is_registered(catch_up):
        bpy.app.timers.register(catch_up, first_interval=min(0.02 + 4 * _state.cost, 1.0))


def catch_up() -> float | None:
    """Bring all up to date for the active structure. Returns the time after which to try again, if any."""
    context: Any = bpy.context
    started, sheets = time.perf_counter(), _active(context)
    is_busy = bool(jobs.running) or any(window.modal_operators for window in context.window_manager.windows)
    if not is_busy:
        slider.end_all_previews(only_orphans=True)
    if sheets is None:
        return None
    options = context.window_manager.rigid_fold
    source = sheets.owner.session_uid, safe_fingerprint(sheets)
    wanted = (
        source,
        sheets.settings.active_stage,
        [getattr(options, f"show_{layer}") for layer in overlay.LAYERS],
    )
    changed = wanted != _state.drawn
    if options.show_overlay and changed:
        _state.drawing, _state.drawn = overlay.make_drawing(sheets, options), wanted
    analysis = last_analysis(sheets)
    if analysis is not None:
        analysis.is_outdated = analysis.fingerprint != source[1]
    _state.cost = time.perf_counter() - started
    is_behind = sheets.settings.fold > 0 and not slider.is_current(sheets) and source != _state.tried
    if is_behind and not is_busy:
        _state.tried = source
        _follow(sheets)
    if changed or is_behind or not options.show_overlay:
        redraw(context)
    return 0.25 if is_behind and is_busy else None


def _follow(sheets: Sheets) -> None:
    analysis = current_analysis(sheets)
    if analysis is None:
        job = jobs.Job("Solve", analysis_work(sheets.owner, thorough=False))
        is_done = job.wait(_LIVE)
        job.close()
        if not is_done:
            return
        analysis = keep(sheets.owner, job.result())
    slider.refresh(sheets, analysis)


def _active(context: bpy.types.Context) -> Sheets | None:
    try:
        return find_sheets(active_sheet(context))
    except InputError:
        return None


def _draw() -> None:
    context: Any = bpy.context
    if not (context.window_manager.rigid_fold.show_overlay and context.space_data.overlay.show_overlays):
        return
    sheets = _active(context)
    if sheets is None or not any(obj.visible_get(viewport=context.space_data) for obj in sheets.objects):
        return
    if _state.drawing is None or _state.drawing.owner != sheets.owner.session_uid:
        poke()
    else:
        overlay.draw(_state.drawing, sheets, context)


@persistent
def _on_change(*arguments: Any) -> None:
    poke()


@persistent
def _on_load(*arguments: Any) -> None:
    forget_analyses()
    _state.drawing = _state.drawn = _state.tried = None


def _handlers() -> list[tuple[Any, Any]]:
    handlers = bpy.app.handlers
    changes = (handlers.depsgraph_update_post, handlers.undo_post, handlers.redo_post)
    return [(handlers.load_post, _on_load), *((handler, _on_change) for handler in changes)]


def register() -> None:
    for handler, function in _handlers():
        handler.append(function)
    # Without a window nothing is drawn, and the bpy module of Blender 4 crashes at exit over the handler.
    if not bpy.app.background:
        _state.handle = bpy.types.SpaceView3D.draw_handler_add(_draw, (), "WINDOW", "POST_VIEW")


def unregister() -> None:
    if not bpy.app.background:
        bpy.types.SpaceView3D.draw_handler_remove(_state.handle, "WINDOW")
    for handler, function in _handlers():
        if function in handler:
            handler.remove(function)
    if hasattr(bpy.data, "objects"):
        slider.end_all_previews()
    if bpy.app.timers.is_registered(catch_up):
        bpy.app.timers.unregister(catch_up)
    _on_load()

"""What all operators share: errors become reports, polls say why, and long work can be stopped."""

import re
import time
from collections.abc import Callable, Iterable
from contextlib import ExitStack, nullcontext
from typing import Any

import bpy

from ...core.base.errors import Cancelled, RigidFoldError
from ...core.base.messages import Notice
from .. import jobs
from ..registration import enlist
from ..scene.scene_structure import SceneStructure, read_structure
from ..scene.sheets import Sheets, active_sheet, find_sheets
from ..scene.undo_journal import journalled
from ..sidebar_wording import WORDING

_PATIENCE = 0.1
"""Seconds for which work may block Blender before it shows its progress instead."""
_BUSY = "Wait for the running solve, or stop it with Esc"
_TICK = 0.05
_NAVIGATION = re.compile("MOUSEMOVE|INBETWEEN|MIDDLEMOUSE|WHEEL|TRACKPAD|NDOF|NUMPAD_|TIMER|WINDOW")


class Operator(bpy.types.Operator):
    """Implement ``run``. A RigidFoldError becomes an error report, which raises in a script."""

    bl_options = {"REGISTER", "UNDO"}

    def __init_subclass__(cls) -> None:
        """``RFS_OT_add_stage`` is ``rfs.add_stage``, labelled "Add Stage" unless it says otherwise."""
        if (name := cls.__name__.removeprefix("RFS_OT_")) != cls.__name__:
            cls.bl_idname = f"rfs.{name}"
            cls.bl_label = vars(cls).get("bl_label", name.replace("_", " ").title())

    @classmethod
    def why_not(cls, context: bpy.types.Context) -> str | None:
        """Return the reason why the operator cannot run now, for its tooltip."""
        # In a window, ``begin`` refuses instead: a button that is greyed under the pointer stays grey.
        return _BUSY if jobs.running and bpy.app.background else None

    def run(self, context: bpy.types.Context) -> None:
        raise NotImplementedError

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        reason = cls.why_not(context)
        if reason:
            cls.poll_message_set(reason)
        return not reason

    def execute(self, context: bpy.types.Context) -> set[str]:
        return self.begin(context, lambda: self.run(context))

    def begin(self, context: bpy.types.Context, action: Callable[[], Any]) -> set[str]:
        """Attempt an action, unless a job is at work on the scene."""
        if jobs.running:
            self.report({"WARNING"}, _BUSY)
            return {"CANCELLED"}
        return self.attempt(context, action)

    def attempt(self, context: bpy.types.Context, action: Callable[[], Any]) -> set[str]:
        """Run an action and return the operator's result."""
        try:
            with journalled(context) if "UNDO" in type(self).bl_options else nullcontext():
                action()
        except Cancelled:
            self.report({"INFO"}, "Stopped. Nothing was changed")
        except RigidFoldError as error:
            self.report({"ERROR"}, error.notice.worded(WORDING))
        except OSError as error:
            self.report({"ERROR"}, str(error))
        else:
            return {"FINISHED"}
        finally:
            redraw(context)
        return {"CANCELLED"}

    def warn(self, notices: Iterable[Notice | str]) -> None:
        for notice in notices:
            self.report({"WARNING"}, notice if isinstance(notice, str) else notice.worded(WORDING))


class StructureOperator(Operator):
    """An operator on the active object's structure."""

    @classmethod
    def why_not(cls, context: bpy.types.Context) -> str | None:
        if active_sheet(context) is None:
            return "Select a mesh, or a sheet of a structure"
        return super().why_not(context)

    @staticmethod
    def read(context: bpy.types.Context) -> SceneStructure:
        return read_structure(active_sheet(context))

    @staticmethod
    def sheets(context: bpy.types.Context) -> Sheets:
        return find_sheets(active_sheet(context))


class SelectionOperator(StructureOperator):
    """An operator on what is selected in edit mode."""

    @classmethod
    def why_not(cls, context: bpy.types.Context) -> str | None:
        if reason := super().why_not(context):
            return reason
        if context.mode != "EDIT_MESH":
            return "Enter edit mode and select part of a sheet"
        if not any(obj.data.total_vert_sel for obj in context.objects_in_mode):
            return "Select part of a sheet"
        return None


class JobOperator(StructureOperator):
    """Implement ``prepare`` and ``finish``. Only ``finish`` may change the scene, so Esc leaves it as it was.

    From a button, the work runs in another process while the view can still be moved. From a script it just
    runs. ``finish`` may be a generator of slices, which changes the scene only after its last ``yield``.
    """

    adds_objects = False
    with_blender = False
    """Its work needs a Blender of its own."""

    def prepare(self, context: bpy.types.Context) -> jobs.Work:
        """Read the scene, and return the work to do."""
        raise NotImplementedError

    def finish(self, context: bpy.types.Context, result: Any) -> Any:
        """Put what the work returned into the scene."""
        raise NotImplementedError

    def run(self, context: bpy.types.Context) -> None:
        work = self.prepare(context)
        try:
            result = (
                jobs.run_apart(self.bl_label, work) if self.with_blender else work(progress=None, cancel=None)
            )
            for _ in self.finish(context, result) or ():
                pass
        finally:
            self.tidy()

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        # Edit mode's undo steps know nothing of new objects.
        if self.adds_objects and not jobs.running and context.mode != "OBJECT":
            bpy.ops.object.mode_set(mode="OBJECT")
        return self.start(context)

    def start(self, context: bpy.types.Context) -> set[str]:
        """Begin the work, in another process if there is a window to keep alive."""
        if bpy.app.background or context.window is None:
            return self.begin(context, lambda: self.run(context))

        def launch() -> None:
            self._job = jobs.Job(self.bl_label, self.prepare(context), with_blender=self.with_blender)

        if self.begin(context, launch) == {"CANCELLED"}:
            return {"CANCELLED"}
        self._slices: Any = None
        self._timer = context.window_manager.event_timer_add(_TICK, window=context.window)
        self._job.wait(_PATIENCE)
        if (result := self._advance(context)) == {"RUNNING_MODAL"}:
            context.window_manager.modal_handler_add(self)
        return result

    def modal(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        if event.type == "ESC" or self._job not in jobs.running:
            self.cancel(context)
            self.report({"INFO"}, "Stopped. Nothing was changed")
            return {"CANCELLED"}
        if event.type == "TIMER" and (result := self._advance(context)) != {"RUNNING_MODAL"}:
            return result
        # Edits and undo have to wait, since the result is for the scene as it was read.
        is_harmless = _NAVIGATION.match(event.type) or event.value == "RELEASE"
        return {"PASS_THROUGH"} if is_harmless else {"RUNNING_MODAL"}

    def cancel(self, context: bpy.types.Context) -> None:
        self._job.close()
        self.tidy()
        context.window_manager.event_timer_remove(self._timer)
        _show_status(context, None)

    def tidy(self) -> None:
        """Drop whatever ``prepare`` set aside, however the work ended."""

    def _advance(self, context: bpy.types.Context) -> set[str]:
        """Take the result when it is there, and put it into the scene a slice at a time."""
        job, is_done = self._job, False

        def work_on() -> None:
            nonlocal is_done
            if self._slices is None:
                self._slices = self.finish(bpy.context, job.result())
                job.on_close = getattr(self._slices, "close", None)
            deadline = time.perf_counter() + _PATIENCE
            for job.fraction in self._slices or ():
                job.label = "Writing"
                if time.perf_counter() > deadline:
                    return
            is_done = True

        shown = job.label, round(job.fraction, 2)
        if self._slices is not None or job.wait(0):
            result = {"CANCELLED"}
            try:
                result = self.attempt(context, work_on)
            finally:
                if is_done or result == {"CANCELLED"}:
                    self.cancel(context)
            if is_done or result == {"CANCELLED"}:
                return result
        if shown != (job.label, round(job.fraction, 2)) or not job.fraction:
            _show_status(context, f"{job.label}: {job.fraction:.0%}    Esc to stop")
        return {"RUNNING_MODAL"}


def _show_status(context: bpy.types.Context, text: str | None) -> None:
    if context.workspace is not None:
        context.workspace.status_text_set(text)
    redraw(context)


def redraw(context: bpy.types.Context) -> None:
    """Redraw every 3D viewport with its sidebar."""
    for window in context.window_manager.windows:
        for area in window.screen.areas:
            if area.type == "VIEW_3D":
                area.tag_redraw()


@bpy.app.handlers.persistent
def _drop_jobs(*arguments: Any) -> None:
    """A menu can still undo or open a file, and would take a half-written bake's data from under it."""
    for job in list(jobs.running):
        job.close()


def register(undo: ExitStack) -> None:
    undo.callback(jobs.end_all)
    for handler in (bpy.app.handlers.undo_pre, bpy.app.handlers.redo_pre, bpy.app.handlers.load_pre):
        enlist(undo, handler, _drop_jobs)

"""Work that runs beside Blender's interface, with progress and a way to stop.

Blender does not support a Python thread that outlives its operator, and a thread cannot be ended from
outside. So work goes to another process. A solver's process is kept for the next job, since it takes a
while to start.
"""

import atexit
import os
import pickle
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from ..core.base.errors import RigidFoldError

Work = Callable[..., Any]
"""``work(progress=…, cancel=…)``. It is pickled, so it is a function of a module or a partial of one."""
Result = TypeVar("Result")

running: list["Job"] = []
_idle: list["_Worker"] = []
_POLL = 0.005
_LIBRARIES = "libx11-6 libxrender1 libxxf86vm1 libxfixes3 libxi6 libxkbcommon0 libsm6 libgl1 libgomp1"


class _Worker:
    """A process that runs ``job_loop.py``, and the private folder through which it is spoken to."""

    def __init__(self, with_blender: bool) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="rfs-", ignore_cleanup_errors=True)
        self.folder, script = Path(self._folder.name), str(Path(__file__).with_name("job_loop.py"))
        program = getattr(getattr(sys.modules.get("bpy"), "app", None), "binary_path", "")
        command = [sys.executable, "-P", script]
        environment = {**os.environ, "RFS_JOB_FOLDER": str(self.folder)}
        if with_blender:
            environment |= dict.fromkeys(("BLENDER_USER_RESOURCES", "TMPDIR", "TEMP"), str(self.folder))
            command = (
                [program, "--background", "--factory-startup", "--python", script] if program else command
            )
        root = (__package__ or "").rpartition(".")[0]
        (self.folder / "setup").write_bytes(
            pickle.dumps((root, str(Path(__file__).parents[1]), _search_path()))
        )
        with (self.folder / "log").open("wb") as log:
            self.process = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                env=environment,
                bufsize=0,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )

    def send(self, work: Work) -> None:
        for name in ("answer", "progress"):
            (self.folder / name).unlink(missing_ok=True)
        (self.folder / "request").write_bytes(pickle.dumps(work, pickle.HIGHEST_PROTOCOL))
        # A process that has died is reported when its answer is asked for.
        with suppress(BrokenPipeError):
            self.process.stdin.write(b"\n")

    def end(self) -> None:
        self.process.kill()
        self.process.wait()
        self.process.stdin.close()
        self._folder.cleanup()


class Job:
    """Starts its work at once. ``with_blender``, the work may use a Blender of its own, and empty it."""

    def __init__(self, label: str, work: Work, *, with_blender: bool = False) -> None:
        self.label, self.fraction, self._with_blender = label, 0.0, with_blender
        self.on_close: Callable[[], None] | None = None
        is_ready = not with_blender and _idle and _idle[-1].process.poll() is None
        self._worker, self._is_answered = _idle.pop() if is_ready else _Worker(with_blender), False
        running.append(self)
        try:
            self._worker.send(work)
        except BaseException:
            self.close()
            raise

    def wait(self, seconds: float) -> bool:
        """Tell whether the work has ended, after waiting for that at most so long."""
        deadline, worker = time.monotonic() + seconds, self._worker
        while worker.process.poll() is None and not (worker.folder / "answer").exists():
            if time.monotonic() >= deadline:
                self._read_progress()
                return False
            time.sleep(_POLL)
        self._read_progress()
        return True

    def result(self) -> Any:
        """Return what the ended work returned, or raise what it raised."""
        answer = self._worker.folder / "answer"
        if not answer.exists():
            log = (self._worker.folder / "log").read_text(errors="replace").strip().rpartition("\n")[2]
            raise RigidFoldError(
                f"{self.label} stopped with code {self._worker.process.returncode}, and changed nothing. "
                f"Check that there is free memory, and room in {tempfile.gettempdir()}. {log}".strip()
            )
        is_error, value = pickle.loads(answer.read_bytes())
        answer.unlink()
        self._is_answered = True
        if is_error and isinstance(value, ImportError) and self._with_blender:
            raise RigidFoldError(
                f"Blender cannot start: {value}. It needs `pip install bpy` and a few system libraries. "
                f"On Debian or Ubuntu run `sudo apt-get install {_LIBRARIES}`."
            )
        if is_error:
            raise value
        return value

    def close(self) -> None:
        """End the work at once, if it has not ended."""
        if self in running:
            running.remove(self)
            if self.on_close is not None:
                self.on_close()
            if self._is_answered and not self._with_blender:
                _idle.append(self._worker)
            else:
                self._worker.end()

    def _read_progress(self) -> None:
        with suppress(OSError, ValueError):
            self.fraction = float((self._worker.folder / "progress").read_bytes())


def run_apart(label: str, work: Work, progress: Callable[[float], None] | None = None) -> Any:
    """Do work in a Blender of its own, wait for it, and return its result."""
    job, told, is_done = Job(label, work, with_blender=True), 0.0, False
    try:
        while not is_done:
            is_done = job.wait(_POLL)
            if progress is not None and job.fraction != told:
                progress(told := job.fraction)
        return job.result()
    finally:
        job.close()


@atexit.register
def end_all() -> None:
    for job in list(running):
        job.close()
    while _idle:
        _idle.pop().end()


def run_steps(steps: Generator[float, None, Result]) -> Result:
    """Do all slices of some work at once."""
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value


def scaled_steps(steps: Iterator[float], start: float, end: float) -> Generator[float, None, Any]:
    """Pass on the slices of some work as a part of a larger one, and return its result."""
    while True:
        try:
            done = next(steps)
        except StopIteration as finished:
            return finished.value
        yield start + done * (end - start)


def _search_path() -> list[str]:
    """Return where this process finds modules, less the bpy module's own folders, which would hide it."""
    folders, bpy = [Path(entry).resolve() for entry in sys.path], sys.modules.get("bpy")
    own = None if bpy is None or bpy.app.binary_path else Path(bpy.utils.resource_path("LOCAL")).resolve()
    return [str(folder) for folder in folders if own is None or not folder.is_relative_to(own)]

"""Work that runs beside Blender's interface, with progress and a way to stop."""

from collections.abc import Callable
from concurrent.futures import Future, wait
from threading import Event, Thread
from typing import Any

Work = Callable[..., Any]
"""``work(progress=…, cancel=…)``. It runs in another thread, so it must not touch bpy."""

running: list["Job"] = []


class Job:
    """Starts its work at once."""

    def __init__(self, label: str, work: Work) -> None:
        self.label, self.fraction = label, 0.0
        self._future: Future[Any] = Future()
        self._stop = Event()
        running.append(self)
        Thread(target=self._run, args=(work,), name=f"Rigid Fold: {label}", daemon=True).start()

    def wait(self, seconds: float) -> bool:
        """Tell whether the work has ended, after waiting for that at most so long."""
        return bool(wait([self._future], seconds).done)

    def result(self) -> Any:
        """Return what the ended work returned, or raise what it raised."""
        return self._future.result()

    def close(self) -> None:
        """Ask the work to stop, if it has not ended, without waiting for it."""
        self._stop.set()
        if self in running:
            running.remove(self)

    def _run(self, work: Work) -> None:
        try:
            result = work(progress=lambda part: setattr(self, "fraction", part), cancel=self._stop.is_set)
            self._future.set_result(result)
        except Exception as error:
            self._future.set_exception(error)

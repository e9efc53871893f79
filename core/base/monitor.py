"""Progress and cancellation for a long computation."""

from collections.abc import Callable

from .errors import Cancelled

Progress = Callable[[float], None]
Cancel = Callable[[], bool]


class Monitor:
    """Passes on progress that never goes back, from 0 to 1, and asks whether to stop."""

    def __init__(self, progress: Progress | None = None, cancel: Cancel | None = None) -> None:
        self._progress, self._cancel = progress, cancel
        self._done = 0.0

    def pulse(self) -> None:
        if self._cancel is not None and self._cancel():
            raise Cancelled("Cancelled.")

    def advance(self, fraction: float) -> None:
        self._done = max(self._done, min(float(fraction), 1.0))
        if self._progress is not None:
            self._progress(self._done)
        self.pulse()

    def part(self, start: float, end: float) -> "Monitor":
        """Return a monitor whose whole range is a part of this one's."""
        return Monitor(lambda fraction: self.advance(start + fraction * (end - start)), self._cancel)
